"""Rows of cells, from a CSV file or a sheet."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from heurdsl.data.request import Style


@dataclass(frozen=True)
class Grid:
    """No row is empty or ends in an empty cell. An empty cell is None."""

    source: str
    rows: list[list[Any]]
    numbers: list[int]  # as a spreadsheet counts its rows
    style: Style
    widths: list[int] | None = None  # in text, where a stray separator shifts cells: each row untrimmed
    spans: dict[int, list[list[int]]] = field(default_factory=dict)  # by row number: columns merged into one

    def spread(self, at: int) -> list[Any]:
        """A row in which a merged cell has its value in each of its columns."""
        row = self.rows[at]
        for columns in self.spans.get(self.numbers[at], ()):
            row = row + [None] * (columns[-1] + 1 - len(row))
            for column in columns:
                row[column] = row[columns[0]]
        return row

    def without(self, rows: Iterable[int]) -> Grid:
        gone = set(rows)
        kept = [at for at in range(len(self.rows)) if at not in gone]
        widths = [self.widths[at] for at in kept] if self.widths else None
        numbers = [self.numbers[at] for at in kept]
        return replace(self, rows=[self.rows[at] for at in kept], numbers=numbers, widths=widths)

    def numbers_in(self, span: range) -> list[int]:
        return self.numbers[bisect_left(self.numbers, span.start) : bisect_left(self.numbers, span.stop)]


def trimmed(cells: Sequence[Any]) -> list[Any]:
    row = [cell.strip() or None if isinstance(cell, str) else cell for cell in cells]
    while row and row[-1] is None:
        row.pop()
    return row


def texts(row: Sequence[Any]) -> list[str]:
    return ["" if cell is None else str(cell) for cell in row]
