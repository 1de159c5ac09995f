"""The rows of a table, laid out by the values of their columns."""

from __future__ import annotations

import itertools
import re
from typing import NamedTuple

from heurdsl.model.results import Picture, Rows
from heurdsl.model.wording import value_text
from heurdsl.report.words import minutes

_WIDEST_GAP = 7  # whole numbers this close are days or seats, and one that nobody has is shown empty


class Grid(NamedTuple):
    columns: list[str]
    cells: dict[str, dict[str, list[int]]]  # row -> column -> positions in the table


def groups(rows: Rows, column: str) -> dict[str, list[int]]:
    """The positions of the rows with each value: numbers and times in order, others as they first appear."""
    values = [row[column] for row in rows]
    places = [value if isinstance(value, int | float) else minutes(value) for value in values]
    order: range | list[int] = range(len(rows))
    if None not in places:
        order = sorted(order, key=lambda at: places[at] or 0)
    found: dict[str, list[int]] = {}
    for at in order:
        value = values[at]
        found.setdefault(str(value) if isinstance(value, float) else value_text(value), []).append(at)
    return found


def grid(picture: Picture, rows: Rows) -> Grid:
    across = picture.roles["column"]
    by_column = groups(rows, across)
    columns = list(by_column)
    if all(type(row[across]) is int for row in rows):
        columns = _without_gaps([int(name) for name in columns])
    column_of = {at: name for name, positions in by_column.items() for at in positions}
    cells: dict[str, dict[str, list[int]]] = {}
    for name, positions in groups(rows, picture.roles["row"]).items():
        line = cells[name] = {}
        for at in positions:
            line.setdefault(column_of[at], []).append(at)
    return Grid(columns, cells)


def in_reading_order(name: str) -> list[str]:
    """A key that sorts route 9 before route 10."""
    return [part.zfill(20) if part.isdigit() else part.casefold() for part in re.split(r"(\d+)", name)]


def _without_gaps(numbers: list[int]) -> list[str]:
    gaps = [after - before for before, after in itertools.pairwise(numbers)]
    is_a_count = 1 in gaps and max(gaps) <= _WIDEST_GAP
    return [str(number) for number in (range(numbers[0], numbers[-1] + 1) if is_a_count else numbers)]
