"""Rows of cells, from a CSV file or a sheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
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


def trimmed(cells: Sequence[Any]) -> list[Any]:
    row = [cell.strip() or None if isinstance(cell, str) else cell for cell in cells]
    while row and row[-1] is None:
        row.pop()
    return row


def texts(row: Sequence[Any]) -> list[str]:
    return ["" if cell is None else str(cell) for cell in row]
