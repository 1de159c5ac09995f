"""Columns that name rows of a table: from the ids in the data to the rows' positions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from heurdsl.base.errors import DataError, nearest
from heurdsl.data.wording import listed, quoted, show
from heurdsl.model.inputs import Input, TableInput
from heurdsl.model.values import Bound

_COMPARED = 10_000  # ids; looking for the nearest is slow


def resolve_references(inputs: Sequence[Input], bound: Bound, sifted: bool) -> None:
    """Every table must have been bound, as sorting decides the positions."""
    for item in inputs:
        for column in item.columns if isinstance(item, TableInput) else ():
            if column.refers:
                table, target = bound.values[item.name], _Target(column.refers, bound)
                cells = table.columns[column.name]
                for row, cell in enumerate(cells):
                    try:
                        cells[row] = target.position(cell)
                    except ValueError as error:
                        header = quoted(table.headers[column.name])
                        note = "\nIf `--where` left that row out, leave this one out too." * sifted
                        raise DataError(f"{table.place(row)}, column {header}: {error}{note}") from None


class _Target:
    def __init__(self, name: str, bound: Bound) -> None:
        self.name, self.source = name, bound.sources[name]
        self.rows = {str(id_): row for row, id_ in enumerate(bound.values[name].columns["id"])}
        self.numbered = all(isinstance(id_, int) for id_ in bound.values[name].columns["id"])

    def position(self, cell: Any) -> Any:
        if isinstance(cell, list):
            return [self.position(each) for each in cell]
        # Numeric ids have lost their leading zeros.
        key = (cell.lstrip("0") or "0") if self.numbered and cell.isdigit() else cell
        if key in self.rows:
            return self.rows[key]
        close = nearest(cell, list(self.rows)[:_COMPARED])
        hint = f"did you mean {show(close)}?" if close else f"its ids are {listed(self.rows, 5) or 'none'}"
        raise ValueError(f"{show(cell)} is not an id of `{self.name}` ({self.source}); {hint}")
