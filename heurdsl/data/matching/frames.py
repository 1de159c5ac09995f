"""The many ways in which Python and JSON hold a table, as one `Frame`."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.cells import items_of, without_gaps
from heurdsl.data.conversion.numerals import is_number
from heurdsl.data.conversion.scalars import plain
from heurdsl.data.matching.labels import column_order, spelling
from heurdsl.data.matching.names import match_headers, missing_column
from heurdsl.data.matching.rows import keep_rows
from heurdsl.data.matching.things import depth
from heurdsl.data.request import Frame, Offer, Request, check_cells, check_rows, is_labels, is_optional, rank
from heurdsl.data.wording import counted, listed, quoted, show
from heurdsl.model.inputs import Input, TableInput


def is_frame(value: Any) -> bool:
    """pandas or polars, without importing either."""
    return hasattr(type(value), "columns") and hasattr(type(value), "to_numpy")


def unpacked(item: Input, offer: Offer, request: Request) -> Offer:
    """A Python or JSON value as plain rows or cells, with the names that it has for them."""
    value, whole = offer.value, f"{offer.source}: `{item.name}`"
    if isinstance(value, Frame) or rank(item) == 0:
        return offer
    if isinstance(item, TableInput):
        if len(item.rows or ()) == 2:  # it may come in groups
            return offer
        return replace(offer, value=keep_rows(to_frame(value, whole, item), item.name, request))
    if rank(item) != 1:
        return _matrix(value, offer) if is_frame(value) else offer
    if is_frame(value):
        frame = keep_rows(to_frame(value, whole), "", request)
        only = {item.name: len(frame.columns) - 1} if len(value.columns) == 1 else {}
        found = only or match_headers([item.name], frame.headers, whole, request)
        if not found:
            raise DataError(missing_column(item.name, frame, frame.headers, request))
        return replace(offer, value=frame.columns[found[item.name]], keys=(frame,))
    if hasattr(value, "iloc") and not is_labels(item):  # labels name themselves
        return replace(offer, value=items_of(value), keys=(_index(value.index),))
    if isinstance(value, Mapping) and items_of(value) is None and all(depth(v) == 0 for v in value.values()):
        return replace(offer, value=list(value.values()), keys=(Frame.of_names(list(value)),))
    return offer


def _matrix(frame: Any, offer: Offer) -> Offer:
    """Rows and columns that have the same names are paired by them."""
    across, labelled = list(frame.columns), hasattr(frame, "iloc")
    down = _index(frame.index) if labelled else None
    rows = frame.to_numpy()
    if len(across) == len(rows) + 1 and not down and column_order(across[1:], list(rows[:, 0])):
        down = Frame.of_names(list(rows[:, 0]))  # the names are its first column
        across, rows = across[1:], (frame.iloc[:, 1:] if labelled else frame[across[1:]]).to_numpy()
    names = down.columns[0] if down else range(len(rows)) if labelled else ()
    if order := column_order(across, names):
        return replace(offer, value=rows[:, order], keys=(down, down))
    top = _index(frame.columns) if labelled else Frame.of_names(across, "")
    square = len(across) == len(rows)
    if square and down and top and 2 * len({*map(spelling, names)} & {*map(spelling, across)}) >= len(across):
        pairs = [(a, b) for a, b in zip(names, across, strict=True) if spelling(a) != spelling(b)]
        if any(spelling(a) in map(spelling, across) for a, _ in pairs) and not all(map(is_number, names)):
            odd = listed(pairs[0])
            raise DataError(
                f"{offer.source}: the matrix's rows and columns have different names, such as {odd}"
            )
    return replace(
        offer, value=rows, keys=(down or (top if square else None), top or (down if square else None))
    )


def _index(index: Any) -> Frame | None:
    """The labels of a pandas axis. Numbers may be left over from sorting, so they get no header."""
    if type(index).__name__ == "RangeIndex" and index.start == 0:
        return None
    names = index.to_list()
    return Frame.of_names(names, "" if all(map(is_number, names)) else "name")


def to_frame(value: Any, source: str, table: TableInput | None = None) -> Frame:
    """Rows without names of their own take the `table`'s columns in order."""
    if isinstance(value, Frame):
        return value
    if is_frame(value):
        return _from_columns(_series(value), source)
    if isinstance(value, np.ndarray) and value.dtype.names:
        return _from_columns([(name, value[name]) for name in value.dtype.names], source)
    rows = items_of(value)
    if rows is None and isinstance(value, Mapping):
        if not all(isinstance(row, Mapping) and items_of(row) is None for row in value.values()):
            return _from_columns(list(value.items()), source)
        rows = [{"id": key, **row} for key, row in value.items()]
    if rows is None:
        raise DataError(f"{source}: expected a table, not {show(plain(value))}")
    check_rows(len(rows), source)
    records = [_record(row, i, source, table) for i, row in enumerate(rows)]
    keys = list(dict.fromkeys(key for record in records for key in record))
    if not records and table:
        keys = [column.name for column in table.columns]
    check_cells(len(keys) * len(records), source)
    columns = [without_gaps([record.get(key) for record in records]) for key in keys]
    return Frame(source, list(map(str, keys)), columns, len(records), lambda row: f"{source}[{row}]")


def _series(frame: Any) -> list[tuple[Any, Any]]:
    if not hasattr(frame, "iloc"):
        return [(name, frame[name]) for name in frame.columns]
    index = [name for name in frame.index.names if name is not None and name not in frame.columns]
    levels = [(name, frame.index.get_level_values(name)) for name in index]
    if not levels and len(frame) and isinstance(frame.index[0], str):
        levels = [("", frame.index)]  # no input reads it, but it may name the rows for a join
    return levels + list(frame.items())


def _from_columns(named: Sequence[tuple[Any, Any]], source: str) -> Frame:
    columns: list[Sequence[Any]] = []
    for name, column in named:
        cells = items_of(column)
        if cells is None:
            raise DataError(f"{source}: the column {quoted(name)} should be a list, not {show(column)}")
        check_rows(len(cells), source)
        if columns and len(cells) != len(columns[0]):
            raise DataError(
                f"{source}: the column {quoted(name)} has {counted(len(cells), 'value')}, "
                f"but {quoted(named[0][0])} has {len(columns[0])}"
            )
        columns.append(without_gaps(cells))
    headers = [str(name) for name, _ in named]
    return Frame(source, headers, columns, len(columns[0]) if columns else 0, lambda row: f"{source}[{row}]")


def _record(row: Any, index: int, source: str, table: TableInput | None) -> Mapping[Any, Any]:
    if isinstance(row, Mapping):
        return row
    if isinstance(row, tuple) and hasattr(row, "_fields"):
        return dict(zip(row._fields, row, strict=True))
    if dataclasses.is_dataclass(row):
        return {field.name: getattr(row, field.name, None) for field in dataclasses.fields(row)}
    if table is None:
        raise DataError(f"{source}[{index}]: expected a row with named columns, not {show(row)}")
    cells = items_of(row)
    if cells is None:
        cells = [row]
    every = [column.name for column in table.columns]
    for names in (every, [column.name for column in table.columns if not is_optional(column)]):
        if len(names) == len(cells):
            return dict(zip(names, cells, strict=True))
    raise DataError(f"{source}[{index}]: {show(row)} is not a row of {listed(every)}")
