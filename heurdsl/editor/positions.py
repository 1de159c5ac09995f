"""Between offsets in a spec's text and an editor's lines and columns."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Callable

from lsprotocol.types import Position, Range

from heurdsl.model.source import Source, Span


class Positions:
    """An editor counts columns in code units, most often of UTF-16. pygls converts them too, but it also
    ends a line at a form feed or U+2028, as no editor does."""

    def __init__(self, text: str, units: Callable[[str], int]) -> None:
        self.text = Source(text, "").text
        self._lines = self.text.split("\n")
        self._starts = [0, *itertools.accumulate(len(line) + 1 for line in self._lines)]
        self._units = units
        self._mark = units("\ufeff") if text.startswith("\ufeff") else 0  # `Source` drops it

    def offset(self, position: Position) -> int:
        if position.line >= len(self._lines):
            return self._starts[-1] - 1
        ends = [*itertools.accumulate(map(self._units, self._lines[position.line]))]
        column = position.character - (0 if position.line else self._mark)
        return self._starts[position.line] + bisect.bisect_right(ends, column)

    def offset_of(self, line: int, column: int) -> int:
        """Both count from 1, as in a `Diagnostic`."""
        return self._starts[min(line, len(self._lines)) - 1] + column - 1

    def position(self, offset: int) -> Position:
        line = min(bisect.bisect_right(self._starts, offset), len(self._lines)) - 1
        before = self._lines[line][: offset - self._starts[line]]
        return Position(line, self._units(before) + (0 if line else self._mark))

    def range(self, span: Span) -> Range:
        return Range(self.position(span.start), self.position(span.end))
