"""An offer to the scalar, array or lists that an input declares."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurdsl.base import limits
from heurdsl.base.errors import DataError
from heurdsl.data.conversion.cells import as_list, convert_cells, convert_lists, fill_value, without_gaps
from heurdsl.data.conversion.dates import without_spreadsheet_dates
from heurdsl.data.request import Offer, Request, check_cells, check_rows
from heurdsl.data.sizes import Sizes
from heurdsl.data.wording import counted
from heurdsl.model import metrics
from heurdsl.model.inputs import Kind, ValueInput
from heurdsl.model.values import METRICS, Distances

Place = Callable[[tuple[int, ...]], str]
_DTYPES: dict[Kind, Any] = {"float": np.float64, "bool": np.bool_, "text": object, "label": object}


def bind_value(item: ValueInput, offer: Offer, sizes: Sizes, request: Request) -> Any:
    whole = f"{offer.source}: `{item.name}`"

    def place(index: tuple[int, ...]) -> str:
        if offer.place and len(index) == len(item.shape):
            return offer.place(index)
        return f"{offer.source}: `{item.name}{''.join(f'[{i}]' for i in index)}`"

    value = offer.value
    if isinstance(value, Distances):
        value = _distances(item, value, whole)
    if isinstance(value, Distances):
        shape: tuple[int, ...] = (len(value), len(value))
    elif item.lists:
        shape, _ = _flatten(value, len(item.shape), place)
        value = convert_lists(item.kind, len(shape) + item.lists, value, offer.style, whole, request)
    elif not item.shape:
        return convert_cells(item.kind, [value], offer.style, lambda _: place(()), request, item.default)[0]
    else:
        value = _array(item, value, offer, place, request)
        shape = value.shape
    nouns = ("row", "column") if len(shape) == 2 else ("item",) * len(shape)
    for size, length, noun in zip(item.shape, shape, nouns, strict=True):
        sizes.observe(size, length, whole, noun)
        if length == 0:
            break  # no rows say nothing of the columns
    return value


def default_value(item: ValueInput, sizes: Sizes) -> Any:
    """For an input that the data leaves out."""
    shape = tuple(map(sizes.product, item.shape))
    check_cells(math.prod(max(1, length) for length in shape), f"`{item.name}`")
    if item.lists:
        check_rows(math.prod(shape), f"`{item.name}`")
        return np.empty((*shape, *[0] * item.lists)).tolist()
    if 0 in shape:
        return np.empty(shape, _DTYPES.get(item.kind, np.int64))
    if item.default is None:
        check_rows(shape[0], f"`{item.name}`", "labels")
        return np.arange(shape[0]).astype(object)
    fill = fill_value(item.kind, item.default)
    return np.full(shape, fill, _DTYPES.get(item.kind, np.int64)) if shape else fill


def _distances(item: ValueInput, points: Distances, whole: str) -> Any:
    if item.kind in ("bool", "text", "label") or len(item.shape) + item.lists != 2:
        raise DataError(f"{whole} cannot hold distances: it is not a matrix of numbers")
    rounded = item.kind != "float"
    if len(points) > limits.STORED_DISTANCES and points.metric in METRICS and not item.lists:
        return Distances(points.metric, points.points, rounded)
    check_cells(len(points) ** 2, whole)
    return metrics.matrix(points.metric, points.points, rounded)


def _array(item: ValueInput, value: Any, offer: Offer, place: Place, request: Request) -> NDArray[Any]:
    dtype = _DTYPES.get(item.kind, np.int64)
    if isinstance(value, np.ndarray) and value.size:
        if value.ndim != len(item.shape):
            has = counted(value.ndim, "dimension")
            raise DataError(f"{offer.source}: `{item.name}` has {has}, but the spec says {len(item.shape)}")
        check_cells(value.size, place(()))
        if _casts_exactly(value, item.kind):
            return np.array(value, dtype, order="C")
    shape, cells = _flatten(value, len(item.shape), place)

    def place_of(flat: int) -> str:
        return place(tuple(map(int, np.unravel_index(flat, shape))))

    if len(shape) == 1 and item.default is not None:
        cells = without_gaps(cells)
    if item.kind in ("time", "duration"):
        cells = without_spreadsheet_dates(cells)
    values = convert_cells(item.kind, cells, offer.style, place_of, request, item.default, item.name)
    return np.array(values, dtype).reshape(shape)


def _casts_exactly(array: NDArray[Any], kind: Kind) -> bool:
    if array.dtype.kind not in "biuf" or kind in ("text", "label") or type(array) is not np.ndarray:
        return False
    if kind == "bool":
        return bool(((array == 0) | (array == 1)).all())
    low, high = float(array.min()), float(array.max())  # NaN fails both comparisons
    if kind == "float":
        return -math.inf < low and high < math.inf
    whole = array.dtype.kind != "f" or bool((array == np.trunc(array)).all())
    return whole and low > -(2.0**63) and high < 2.0**63


def _flatten(value: Any, dimensions: int, place: Place) -> tuple[tuple[int, ...], Sequence[Any]]:
    shape: tuple[int, ...] = ()
    level: list[Any] = [value]
    for _ in range(dimensions):
        below: list[Any] = []
        length = 0
        for part, index in zip(level, np.ndindex(shape), strict=True):
            items = as_list(part, place(index))
            if not any(index):
                length = len(items)
                check_cells(len(level) * length, place(()))
            elif len(items) != length:
                first = place((0,) * len(index)).rpartition(": ")[2]
                raise DataError(f"{place(index)} has {counted(len(items), 'item')}, but {first} has {length}")
            below.extend(items)
        shape, level = (*shape, length), below
    return shape, level
