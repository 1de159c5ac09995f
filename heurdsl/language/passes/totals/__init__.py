"""Keeps totals up to date. Afterwards a sum in an objective, a `prefer` or a `require` is, where that can be
proved right, a hidden state variable, which `apply` corrects around each write to a cell that the sum reads.

paths      names the parts of the state, and tells which lists keep their shape
writes     finds what `apply` changes, and puts code around it
footprint  finds what one round of a sum reads
index      lists, for each cell, the rounds that read it
ledger     decides whether a sum can be kept, and writes the code that keeps it
keep       applies all this to a model
"""

from heurdsl.language.passes.totals.keep import keep_totals

__all__ = ["keep_totals"]
