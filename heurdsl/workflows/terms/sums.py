"""Heuristics as weighted sums, and the spec's text with other sums in their places."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from heurdsl.model.source import Source, Span


@dataclass(frozen=True)
class Term:
    text: str  # can follow `2 * ` without brackets; empty for a constant
    weight: float = 0.0  # in the spec as it stands
    is_product: bool = False  # of two other terms


@dataclass(frozen=True)
class Sum:
    """A heuristic, or one part of a tuple: the terms that it has, and then those that it could have."""

    written: str
    terms: Sequence[Term]

    def text(self, weights: Sequence[float]) -> str:
        """Gives the very floats that `trial_text` does, as it has the same operations in the same order."""
        if [*weights] == [term.weight for term in self.terms]:
            return self.written
        text = ""
        for term, weight in zip(self.terms, weights, strict=True):
            if weight:
                factors = [term.text] if abs(weight) == 1 and term.text else [_number(abs(weight)), term.text]
                product = " * ".join(filter(None, factors))
                text += f" {'-' if weight < 0 else '+'} {product}" if text else "-" * (weight < 0) + product
        return text or "0"

    def trial_text(self, names: Sequence[str]) -> str:
        """With params as weights. A term that is not in use costs little, and cannot fail."""
        products = (
            f"({name} * {term.text} if {name} != 0 else 0.0)" if term.text else name
            for term, name in zip(self.terms, names, strict=True)
        )
        return " + ".join(products) or "0"


@dataclass(frozen=True)
class Line:
    """The `heuristic` line in force in one alphabet."""

    span: Span  # of the line to replace; an empty one is where to add a line
    head: str  # such as `scaled heuristic near: `
    sums: Sequence[Sum]
    tail: str  # such as ` phase b`

    @property
    def terms(self) -> list[Term]:
        return [term for part in self.sums for term in part.terms]

    def text(self, parts: Sequence[str]) -> str:
        return self.head + (parts[0] if len(parts) == 1 else f"({', '.join(parts)})") + self.tail


def rewritten(source: Source, lines: Iterable[tuple[Line, str]], own_lines: bool = False) -> str:
    """Unless additions get `own_lines`, all else stays on its line, so that faults name the right one."""
    text = source.text
    for line, new in sorted(lines, key=lambda pair: pair[0].span, reverse=True):
        start, end = line.span
        rest = text[end:].partition("\n")[0]
        if start == end and own_lines and rest.lstrip()[:1] in ("", "#"):
            new, start, end = f"\n    {new}", end + len(rest), end + len(rest)
        elif start == end:
            new = f"; {new};"
        elif not own_lines:
            new += "\n" * text.count("\n", start, end)
        text = text[:start] + new + text[end:]
    return text


def fresh_name(source: Source, name: str) -> str:
    while name in source.text:
        name += "_"
    return name


def _number(value: float) -> str:
    return np.format_float_positional(value, trim="-") if 1e-6 <= value < 1e15 else repr(float(value))
