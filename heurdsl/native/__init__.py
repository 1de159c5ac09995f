"""Typed model to machine code, and the search that runs it."""

from heurdsl.native.program import GENE, Flag, Genes, Instance, Processor, Program, Stopped

__all__ = ["GENE", "Flag", "Genes", "Instance", "Processor", "Program", "Stopped"]
