"""Checks a whole spec. Afterwards every name is resolved, every type agrees, and only `apply`, with the
functions that it calls, changes the state."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import PurePath

from heurdsl.base.errors import Diagnostic, SpecError
from heurdsl.language import syntax
from heurdsl.language.checker import declarations, definitions, expressions, statements
from heurdsl.language.checker.context import Context, Notes
from heurdsl.language.checker.scope import Grammar, Scope
from heurdsl.language.errors import Fault
from heurdsl.language.syntax.nodes import Declaration
from heurdsl.language.syntax.parser import MOST_ERRORS
from heurdsl.model.source import Source
from heurdsl.model.spec import Model

_GRAMMAR = Grammar(expressions.check, statements.check_block, definitions.variable)


@dataclass
class Analysis:
    source: Source
    declarations: list[Declaration]  # those that can be read
    model: Model  # as far as it got
    errors: list[Diagnostic]
    warnings: list[Diagnostic]
    notes: Notes


def check(text: str, file: str) -> Model:
    source = Source(text, file)
    found = _analysed(source, syntax.parse(source))
    if found.errors:
        raise SpecError(*found.errors)
    return found.model


def analyse(text: str, file: str) -> Analysis:
    """All that is known of a spec, however wrong it is. With syntax errors, only those are told."""
    source = Source(text, file)
    nodes, errors = syntax.parse_leniently(source)
    found = _analysed(source, nodes)
    found.errors = errors or found.errors
    return found


def _analysed(source: Source, nodes: list[Declaration]) -> Analysis:
    model = Model(source, PurePath(source.file).stem)
    top = Context(model, nodes)
    declarations.check_all(Scope(top, _GRAMMAR), nodes)
    model.warnings = _told(source, top.warnings, "warning")
    return Analysis(source, nodes, model, _told(source, top.faults, "error"), model.warnings, top.notes)


def _told(source: Source, faults: list[Fault], severity: str) -> list[Diagnostic]:
    told = sorted({(fault.span, fault.message, fault.hint) for fault in faults if fault.message})
    return [source.diagnostic(*each, severity) for each in told[:MOST_ERRORS]]
