"""The many ways in which Python and JSON hold a table, as one `Frame`."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.cells import items_of
from heurdsl.data.conversion.scalars import plain
from heurdsl.data.request import Frame, check_cells, check_rows, is_optional
from heurdsl.data.wording import counted, listed, quoted, show
from heurdsl.model.inputs import TableInput


def is_frame(value: Any) -> bool:
    """pandas or polars, without importing either."""
    return hasattr(type(value), "columns") and hasattr(type(value), "to_numpy")


def frame_rows(frame: Any, dimensions: int) -> Any:
    """A pandas or polars frame as an array's rows."""
    if hasattr(frame, "index") and frame.index.is_unique and frame.columns.is_unique:
        same_labels = set(frame.index) == set(frame.columns)
        frame = frame[list(frame.index)] if same_labels else frame
    rows = frame.to_numpy()
    return rows[:, 0] if dimensions == 1 and rows.shape[1] == 1 else rows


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
    columns = [[record.get(key) for record in records] for key in keys]
    return Frame(source, list(map(str, keys)), columns, len(records), lambda row: f"{source}[{row}]")


def _series(frame: Any) -> list[tuple[Any, Any]]:
    if not hasattr(frame, "iloc"):
        return [(name, frame[name]) for name in frame.columns]
    index = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return [(name, frame.index.get_level_values(name)) for name in index] + list(frame.items())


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
        columns.append(cells)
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
