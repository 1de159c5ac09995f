"""An offer to the table that an input declares: columns, ids, the night's times and the order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.cells import as_list, convert_cells, convert_lists, fill_value, items_of
from heurdsl.data.conversion.dates import on_one_clock, without_spreadsheet_dates
from heurdsl.data.conversion.numerals import is_number
from heurdsl.data.conversion.scalars import is_blank
from heurdsl.data.conversion.times import DAY
from heurdsl.data.matching.frames import to_frame
from heurdsl.data.matching.names import (
    column_option,
    fold,
    match_headers,
    missing_column,
    warn_of_lookalikes,
    with_unit,
)
from heurdsl.data.matching.things import depth
from heurdsl.data.request import Frame, Offer, Request, is_optional
from heurdsl.data.sizes import Sizes
from heurdsl.data.wording import quoted, show
from heurdsl.model.inputs import Column, TableInput
from heurdsl.model.values import Table

_ROW_NAMES = ("name", "names", "label", "名前", "名称", "氏名")


@dataclass(frozen=True)
class _Places:
    """A table's `place`, as plain data so that a table can be sent to another process."""

    texts: list[str]

    def __call__(self, row: int) -> str:
        return self.texts[row]


def bind_table(
    item: TableInput, offer: Offer, sizes: Sizes, request: Request, day_starts: int | None
) -> Table:
    whole = f"{offer.source}: `{item.name}`"
    frame = to_frame(_merge_groups(item, offer.value, sizes, whole), whole, item)
    found = _find_columns(item, frame, request)
    cells = {name: frame.columns[at] for name, at in found.items()}
    clocks = [c.name for c in item.columns if c.kind == "time" and not c.lists and c.name in found]
    times, places = (
        [cells[name] for name in clocks],
        [frame.places_in(frame.headers[found[n]]) for n in clocks],
    )
    several_days = on_one_clock(times, places, request)
    cells |= dict(zip(clocks, times, strict=True))
    columns = {
        column.name: _convert(column, cells[column.name], frame, frame.headers[found[column.name]], request)
        if column.name in found
        else _absent(column, frame.length)
        for column in item.columns
    }
    if "id" in found and not any(c.lists for c in item.columns if c.name == "id"):
        _check_ids(columns["id"], frame, frame.headers[found["id"]])
    if day_starts and not (frame.service_day or several_days):
        _move_night([columns[name] for name in clocks], times, day_starts)
    if item.rows:
        sizes.observe(item.rows, frame.length, whole, "row")
    order = list(range(frame.length))
    for name in reversed(item.sorted_by):
        keys = [(isinstance(value, str), value) for value in columns[name]]  # labels may mix the two
        order.sort(key=keys.__getitem__)
    ordered = {name: [values[row] for row in order] for name, values in columns.items()}
    headers = {name: frame.headers[at] for name, at in found.items()}
    return Table(ordered, order, _Places([frame.place(row) for row in order]), headers)


def _merge_groups(item: TableInput, value: Any, sizes: Sizes, whole: str) -> Any:
    """`table[jobs * machines]` may come as a list of rows for each job."""
    groups = items_of(value) if item.rows and len(item.rows) == 2 else None
    if not item.rows or not groups or items_of(groups[0]) is None or depth(groups[0]) == 1:
        return value
    sizes.observe(item.rows[:1], len(groups), whole, "group")
    rows: list[Any] = []
    for index, group in enumerate(groups):
        members = as_list(group, f"{whole}[{index}]")
        sizes.observe(item.rows[1:], len(members), f"{whole}[{index}]", "row")
        rows.extend(members)
    return rows


def _find_columns(item: TableInput, frame: Frame, request: Request) -> dict[str, int]:
    found = match_headers([c.name for c in item.columns], frame.headers, frame.source, request, item.name)
    if "id" not in found and (at := _naming_column(item, frame, found, request)) is not None:
        found["id"] = at
    spare = [header for at, header in enumerate(frame.headers) if header and at not in found.values()]
    absent = [column for column in item.columns if column.name not in found]
    for column in absent:
        if not is_optional(column):
            raise DataError(missing_column(column.name, frame, spare, request))
    warn_of_lookalikes([column.name for column in absent], spare, frame.source, request)
    return found


def _naming_column(item: TableInput, frame: Frame, found: dict[str, int], request: Request) -> int | None:
    """An unread column to stand for a missing `id`, so that rows are not numbered in silence."""
    id_ = next((column for column in item.columns if column.name == "id"), None)
    if id_ is None or id_.kind not in ("text", "label") or not frame.length:
        return None
    spare = [at for at, header in enumerate(frame.headers) if header and at not in found.values()]
    names = [*_ROW_NAMES, *(fold(item.name).removesuffix("s") + end for end in ("", "id", "name"))]
    for at in (at for name in names for at in spare if fold(frame.headers[at]) == name):
        if not is_optional(id_) or _are_distinct(frame.columns[at]):
            return at
        request.warn(
            f"{frame.source}: the rows of `{item.name}` are numbered from 0: there is no column `id`, "
            f"and {quoted(frame.headers[at])} has blank or repeated values"
        )
        return None
    for at in spare[:1] if is_optional(id_) else ():
        cells, header = frame.columns[at], frame.headers[at]
        if all(isinstance(cell, str) and not is_number(cell) for cell in cells) and _are_distinct(cells):
            request.warn(
                f"{frame.source}: the rows of `{item.name}` are numbered from 0: there is no column `id`; "
                f"if {quoted(header)} names them, add {column_option(f'{item.name}.id', header)}"
            )
    return None


def _are_distinct(cells: Sequence[Any]) -> bool:
    filled = {cell if isinstance(cell, str) else show(cell) for cell in cells if not is_blank(cell)}
    return len(filled) == len(cells)


def _convert(column: Column, cells: Sequence[Any], frame: Frame, header: str, request: Request) -> list[Any]:
    cells, style = with_unit(column.kind, cells, header, frame.style)
    place = frame.places_in(header)
    if column.kind == "duration":
        cells = without_spreadsheet_dates(cells, among_times=True)
    if column.lists:
        return [
            _listed(column.items)
            if is_blank(cell)
            else convert_lists(column.kind, column.lists, cell, style, place(row), request)
            for row, cell in enumerate(cells)
        ]
    return convert_cells(column.kind, cells, style, place, request, column.default, column.name)


def _absent(column: Column, length: int) -> list[Any]:
    if column.lists:
        return [_listed(column.items) for _ in range(length)]
    if column.default is None:
        return list(range(length))
    return [fill_value(column.kind, column.default)] * length


def _listed(items: tuple[object, ...]) -> list[object]:
    return [_listed(item) if isinstance(item, tuple) else item for item in items]


def _check_ids(ids: Sequence[Any], frame: Frame, header: str) -> None:
    place = frame.places_in(header)
    seen: dict[str, int] = {}
    for row, value in enumerate(ids):
        if is_blank(value):
            raise DataError(f"{place(row)}: the value is missing")
        first = seen.setdefault(str(value), row)
        if first != row:
            other = frame.place(first).rpartition(": ")[2]
            raise DataError(f"{place(row)}: the id {show(value)} is already used by {other}")


def _move_night(columns: Sequence[list[int]], cells: Sequence[Sequence[Any]], day_starts: int) -> None:
    for row in range(len(columns[0]) if columns else 0):
        before = day_starts
        for at, column in enumerate(columns):
            if column[row] < before and not is_blank(cells[at][row]):
                column[row] += DAY
                if at == 0:  # a trip from 2:50 to 3:10 must move as a whole
                    before = max(day_starts, DAY // 2)
