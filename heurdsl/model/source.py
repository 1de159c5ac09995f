"""A spec's text, and places in it."""

from __future__ import annotations

from typing import NamedTuple

from lark import Token, Tree

from heurdsl.base.errors import Diagnostic

Node = Tree[Token]


class Span(NamedTuple):
    start: int
    end: int


def span_of(at: Node | Token | Span) -> Span:
    if isinstance(at, Span):
        return at
    place = at if isinstance(at, Token) else at.meta
    return Span(getattr(place, "start_pos", 0) or 0, getattr(place, "end_pos", 0) or 0)


class Fault(Exception):
    """Abandons the check of one statement or declaration. With no message, the cause is already told."""

    def __init__(self, at: Node | Token | Span, message: str, hint: str = "") -> None:
        self.span, self.message, self.hint = span_of(at), message, hint


class Source:
    def __init__(self, text: str, file: str) -> None:
        self.text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        self.file = file

    def quote(self, span: Span) -> str:
        return " ".join(self.text[span.start : span.end].split())

    def diagnostic(self, span: Span, message: str, hint: str = "") -> Diagnostic:
        first = self.text.rfind("\n", 0, span.start) + 1
        line = self.text[first:].partition("\n")[0]
        number = self.text.count("\n", 0, first) + 1
        length = span.end - span.start
        return Diagnostic(self.file, number, span.start - first + 1, message, line, length, hint)
