"""A sheet as every kind of workbook gives it, and as rows of the cells that its user sees."""

from __future__ import annotations

import bisect
import datetime as dt
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from heurdsl.base.errors import DataError
from heurdsl.data.matching.grids import Grid, trimmed
from heurdsl.data.request import Style, Unreadable, check_cells

LAST_ROW, LAST_COLUMN = 1 << 20, 1 << 14  # Excel's own limits
RECALCULATE = "open the workbook in a spreadsheet program, recalculate it and save it"
# Formats that a workbook gives by number alone. From 27 to 36 and from 50 they are East Asian or Thai.
_BUILT_IN = dict.fromkeys((*range(14, 23), *range(27, 37), 45, 47, *range(50, 59), *range(71, 82)), "d")
_BUILT_IN |= {46: "[h]", 79: "[h]"}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?!h+\]|m+\]|s+\])[^\]]*\]|general|standard')


@dataclass(frozen=True)
class Failed:
    """A formula's error, which must not pass for text."""

    code: str

    def __str__(self) -> str:
        return f"the error {self.code}"


class Area(NamedTuple):
    rows: range
    columns: range


@dataclass
class Cells:
    """Rows count from 1 and columns from 0."""

    source: str
    rows: dict[int, list[object]] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    uncomputed: list[str] = field(default_factory=list)  # formulas without a result, such as B2
    unconfirmed: list[str] = field(default_factory=list)  # formulas whose results await recalculation
    _count: int = 0

    def put(self, number: int, column: int, value: object) -> None:
        if not (0 < number <= LAST_ROW and 0 <= column < LAST_COLUMN):
            raise DataError(f"{self.source}: it has more rows or columns than a sheet can have")
        row = self.rows.setdefault(number, [])
        if column >= len(row):
            self._count += column + 1 - len(row)
            check_cells(self._count, self.source)
            row += [None] * (column + 1 - len(row))
        row[column] = value

    def put_uncomputed(self, number: int, column: int) -> None:
        name = cell_name(number, column)
        self.put(number, column, Unreadable(f"the formula in {name} has never been computed; {RECALCULATE}"))
        self.uncomputed.append(name)

    def doubt(self, formulas: list[tuple[int, int]]) -> None:
        """The workbook asks for these to be recalculated. Programs that cannot compute save 0 for a result,
        so a column of formulas with no other result holds placeholders."""

        def is_placeholder(number: int, column: int) -> bool:
            row = self.rows.get(number, [])
            value = row[column] if column < len(row) else None
            return value in (None, 0, dt.time()) or (isinstance(value, str) and not value.strip("0"))

        computed = {column for number, column in formulas if not is_placeholder(number, column)}
        for number, column in formulas:
            if column in computed:
                self.unconfirmed.append(cell_name(number, column))
            else:
                self.put_uncomputed(number, column)

    def grid(self, decimal: str | None) -> Grid:
        """A merged value holds for all its cells, except in rows and columns that have no others."""
        rows = {number: row for number in sorted(self.rows) if (row := trimmed(self.rows[number]))}
        numbers, spans = list(rows), dict[int, list[list[int]]]()
        filled = {at for row in rows.values() for at, cell in enumerate(row) if cell is not None}
        self.rows, used = rows, sorted(filled)
        for area in self.merged:
            top, left = rows.get(area.rows.start, []), area.columns.start
            if left < len(top) and top[left] is not None:
                columns = _within(used, area.columns)
                for number in _within(numbers, area.rows):
                    self._count += len(columns)
                    check_cells(self._count, self.source)
                    self.put(number, left, top[left])
                    if len(columns) > 1:
                        spans.setdefault(number, []).append(columns)
        return Grid(
            self.source, list(rows.values()), numbers, Style(typed=False, decimal=decimal), spans=spans
        )


class Sheet(NamedTuple):
    title: str
    visible: bool
    fill: Callable[[Cells], None]  # reads it


def cell_name(number: int, column: int) -> str:
    return f"{column_name(column)}{number}"


def column_name(column: int) -> str:
    return (column_name(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def format_code(number: int, own: str | None) -> str:
    """Enough of a number format for `shown`."""
    return own or _BUILT_IN.get(number, "")


def shown(number: int | float, code: str, from_1904: bool) -> object:
    """What Excel means by a number under a format."""
    kind = _kind(code)
    if kind == "number":
        nearest = float(f"{number:.15g}")  # Excel shows 15 digits, so a sum of tenths may look whole
        if isinstance(number, float) and nearest.is_integer() and abs(nearest) < 1e15:
            number = int(nearest)
        if isinstance(number, int) and number >= 0 and re.fullmatch("00+", code):
            return str(number).zfill(len(code))  # the user sees 007
        return number
    try:
        elapsed = dt.timedelta(milliseconds=round(number * 86_400_000))
        if kind == "elapsed" or number < 10:  # 25:10 under a clock format is a day and a bit
            return clock_or_span(elapsed)
        return (dt.datetime(1904, 1, 1) if from_1904 else dt.datetime(1899, 12, 30)) + elapsed
    except (OverflowError, ValueError):
        return Failed("#VALUE!")


def clock_or_span(elapsed: dt.timedelta) -> dt.time | dt.timedelta:
    return elapsed if elapsed.days else (dt.datetime.min + elapsed).time()


def dated(text: str) -> object:
    """A date that the file spells out. One in the calendar's first days is a time."""
    if "-" not in text:
        return dt.time.fromisoformat(text)
    moment = dt.datetime.fromisoformat(text).replace(tzinfo=None)
    elapsed = moment - dt.datetime(1899, 12, 30)
    return clock_or_span(elapsed) if 0 <= elapsed.days < 10 else moment


@lru_cache(256)
def _kind(code: str) -> str:
    signs = _LITERAL.sub("", code.lower()).partition(";")[0]
    return "elapsed" if "[" in signs else "date" if re.search("[dmyhs]", signs) else "number"


def _within(ordered: list[int], span: range) -> list[int]:
    return ordered[bisect.bisect_left(ordered, span.start) : bisect.bisect_left(ordered, span.stop)]
