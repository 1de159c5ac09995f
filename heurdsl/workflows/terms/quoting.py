"""Expressions of a spec as text that means the same inside another expression."""

from __future__ import annotations

import re
from collections.abc import Iterator

from heurdsl.language.syntax import nodes as s
from heurdsl.model.source import Source, Span
from heurdsl.workflows.terms.sums import Term

_TEXT_OR_GAP = re.compile(r"""("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')|(?:\s|\\|#.*)+""")
_WHOLE = (s.Name, s.Literal, s.Attribute, s.Index, s.Call)


def quoted(source: Source, span: Span) -> str:
    """On one line, and so without comments."""
    return _TEXT_OR_GAP.sub(lambda found: found[1] or " ", source.text[span.start : span.end]).strip()


def operand(source: Source, node: s.Expr) -> str:
    text = quoted(source, node.span)
    return text if isinstance(node, _WHOLE) else f"({text})"


def factor(source: Source, node: s.Expr) -> str:
    """Fit to follow `2 * `."""
    first = node
    while isinstance(first, s.Binary) and first.operator in ("*", "/"):
        first = first.left
    is_safe = first is not node and (isinstance(first, _WHOLE) or first.span.start > node.span.start)
    return quoted(source, node.span) if is_safe else operand(source, node)


def summands(source: Source, node: s.Expr) -> list[Term]:
    """A sum in brackets stays whole, as floats that are added in another order can give another total."""
    found = []
    while isinstance(node, s.Binary) and node.operator in ("+", "-"):
        found.append(_term(source, node.right, -1 if node.operator == "-" else 1))
        node = node.left
    return [_term(source, node, 1), *reversed(found)]


def _term(source: Source, node: s.Expr, sign: int) -> Term:
    if isinstance(node, s.Unary) and node.operator == "-":
        return _term(source, node.operand, -sign)
    if (number := _number(node)) is not None:
        return Term("", sign * number)
    if isinstance(node, s.Binary) and node.operator == "*":
        for weight, rest in ((node.left, node.right), (node.right, node.left)):
            if number := _number(weight):
                return Term(operand(source, rest), sign * number)
    return Term(factor(source, node), sign)


def _number(node: s.Expr) -> float | None:
    if isinstance(node, s.Unary) and node.operator == "-" and (number := _number(node.operand)):
        return -number
    return float(node.text) if isinstance(node, s.Literal) and node.kind in ("int", "float") else None


def limits_of(condition: s.Expr) -> Iterator[tuple[s.Expr, s.Expr]]:
    """The smaller and the larger side of each comparison that a condition needs."""
    if isinstance(condition, s.Logic) and condition.operator == "and":
        for each in condition.operands:
            yield from limits_of(each)
    elif isinstance(condition, s.Compare):
        for left, operator, right in zip(
            condition.operands, condition.operators, condition.operands[1:], strict=False
        ):
            if operator in ("<", "<=", ">", ">="):
                yield (left, right) if "<" in operator else (right, left)
