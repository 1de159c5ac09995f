"""A run of cells to one kind, with what only the whole run can tell, such as its decimal mark."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.numerals import decimal_mark
from heurdsl.data.conversion.scalars import NotWhole, convert, is_blank, plain, to_seconds
from heurdsl.data.request import Request, Style, Unreadable, check_cells
from heurdsl.data.wording import show
from heurdsl.model.inputs import Kind, Scalar

_DIGITS = re.compile(r"[0-9]{1,18}")
_CANONICAL = re.compile(r"0|-?[1-9][0-9]{0,17}")


def convert_cells(
    kind: Kind,
    cells: Sequence[Any],
    style: Style,
    place: Callable[[int], str],
    request: Request,
    default: Scalar | None = None,
    name: str = "",
) -> list[Any]:
    """`name` is that of the array or column, for advice."""
    if kind == "int" and (quick := _plain_ints(cells)) is not None:
        return quick
    if style.decimal is None and kind in ("int", "float", "duration"):
        style = replace(style, decimal=request.reading.decimal or decimal_mark(cells))
    values: list[Any] = []
    try:
        for cell in cells:
            if is_blank(cell) and not (kind == "text" and style.typed and cell is not None):
                if default is None:
                    raise ValueError("the value is missing")
                values.append(fill_value(kind, default))
            elif kind in ("time", "duration"):
                seconds = to_seconds(kind, cell, style)
                if seconds % 60 and "seconds" not in request.warnings:
                    note = f"{show(cell)} has seconds; times are rounded to the nearest minute"
                    request.warn(f"{place(len(values))}: {note}", "seconds")
                values.append((seconds + 30) // 60)
            else:
                values.append(convert(kind, cell, style))
    except ValueError as error:
        remedy = f"; declare `{name}` as float in the spec, or give it in a smaller unit"
        advice = remedy if name and isinstance(error, NotWhole) else ""
        raise DataError(f"{place(len(values))}: {error}{advice}") from None
    if kind == "label" and not style.typed:
        # One `007` or `A1` shows that the whole column is text.
        texts = list(map(str, values))
        return list(map(int, texts)) if all(map(_CANONICAL.fullmatch, texts)) else texts
    return values


def convert_lists(kind: Kind, depth: int, value: Any, style: Style, place: str, request: Request) -> Any:
    """Lists of free length, `depth` deep. Text may hold one: `1 2 3`, `1;2;3` or `[1, 2, 3]`."""
    if is_blank(value):
        return []
    if isinstance(value, Unreadable):
        raise DataError(f"{place}: {value.cause}")
    if isinstance(value, str):
        items = _split(value, kind, place)
    elif not style.typed and items_of(value) is None:
        items = [value]
    else:
        items = as_list(value, place)
    if depth == 1:
        return convert_cells(kind, items, style, lambda _: place, request)
    return [convert_lists(kind, depth - 1, v, style, f"{place}[{i}]", request) for i, v in enumerate(items)]


def fill_value(kind: Kind, default: Scalar) -> Scalar:
    return float(default) if kind == "float" else default


def as_list(value: Any, place: str) -> Sequence[Any]:
    items = items_of(value)
    if items is None:
        raise DataError(f"{place}: expected a list, not {show(plain(value))}")
    check_cells(len(items), place)
    return items


def items_of(value: Any) -> Sequence[Any] | None:
    """The items of anything ordered. A mapping keyed 0, 1, … stands for a list."""
    if isinstance(value, str | bytes):
        return None
    if isinstance(value, range):
        return value if abs((value.stop - value.start) // value.step) < 1 << 62 else None
    if isinstance(value, Sequence):
        return value
    if isinstance(value, np.ndarray):
        return None if value.ndim == 0 else list(value) if value.dtype.kind in "mM" else value.tolist()
    if isinstance(value, Mapping):
        by_text = {str(key): item for key, item in value.items()}
        keys = list(map(str, range(len(value))))
        return [by_text[key] for key in keys] if by_text.keys() == set(keys) else None
    if hasattr(value, "to_list"):  # a pandas or polars series
        return without_gaps(value.to_list())
    return None


def without_gaps(cells: Sequence[Any]) -> list[Any]:
    """pandas and numpy mark a missing value with NaN, NaT or NA."""
    return [None if _is_gap(cell) else cell for cell in cells]


def _is_gap(cell: object) -> bool:
    if isinstance(cell, float | np.floating | np.datetime64 | np.timedelta64):
        return bool(cell != cell)
    return type(cell).__name__ in ("NAType", "NaTType")


def _plain_ints(cells: Sequence[Any]) -> list[int] | None:
    """The common case, without a Python call per cell."""
    types = set(map(type, cells))
    if types == {int} and min(cells) >= -(1 << 63) and max(cells) < 1 << 63:
        return list(cells)
    if types == {str} and all(map(_DIGITS.fullmatch, cells)):
        return list(map(int, cells))
    return None


def _split(text: str, kind: Kind, place: str) -> Sequence[Any]:
    if text.lstrip().startswith("["):
        try:
            return as_list(json.loads(text), place)
        except (ValueError, RecursionError):
            raise DataError(f"{place}: {show(text)} is not a list") from None
    if re.search("[;|]", text):
        separator = "[;|]"
    elif kind in ("text", "label", "time"):
        separator = "[,、]" if re.search("[,、]", text) else r"\s"
    elif kind == "float" and re.search(r"\d,\d", text) and "." not in text:
        raise DataError(f"{place}: a comma in {show(text)} may be a decimal mark; separate items with `;`")
    else:
        separator = r"[,\s]"
    return [item.strip() for item in re.split(separator, text) if item.strip()]
