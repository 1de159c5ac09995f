"""A spec's text, and places in it."""

from __future__ import annotations

from typing import NamedTuple

from heurdsl.base.errors import Diagnostic


class Span(NamedTuple):
    start: int
    end: int


class Source:
    def __init__(self, text: str, file: str) -> None:
        self.text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        self.file = file

    def quote(self, span: Span) -> str:
        return " ".join(self.text[span.start : span.end].split())

    def line(self, span: Span) -> int:
        return self.text.count("\n", 0, span.start) + 1

    def diagnostic(self, span: Span, message: str, hint: str = "", severity: str = "error") -> Diagnostic:
        first = self.text.rfind("\n", 0, span.start) + 1
        line = self.text[first:].partition("\n")[0]
        length = span.end - span.start
        return Diagnostic(
            self.file, self.line(span), span.start - first + 1, message, line, length, hint, severity
        )
