"""Putting lists, matrices and tables from different sources in one order, by the names of their items."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.cells import items_of
from heurdsl.data.conversion.numerals import is_number
from heurdsl.data.matching.labels import spelling
from heurdsl.data.matching.names import aliases, fold
from heurdsl.data.request import Frame, Offer, Request, check_rows, is_labels, is_optional, rank, shape_of
from heurdsl.data.wording import listed, quoted, show
from heurdsl.model.inputs import Input, Size, TableInput
from heurdsl.model.values import Distances

_NAMING = aliases("name") | aliases("id")
Order = list[int | None]  # for each place, where its item was; None if there is none


@dataclass(frozen=True)
class _Axis:
    item: Input
    axis: int
    keys: Frame  # one of its columns may name the items along this axis


@dataclass(frozen=True)
class _Names:
    cells: Sequence[object]
    sure: bool  # they are meant as names, so it matters if they do not fit

    def spelt(self, same: Callable[[object], str]) -> list[str]:
        return list(map(same, self.cells))


def join_by_name(request: Request) -> None:
    for axes in _axes(request):
        # Names given by themselves set the order; failing that, a table does, or else a matrix.
        axes.sort(
            key=lambda axis: (
                not _stands_alone(axis, request),
                rank(axis.item) is not None,
                -(rank(axis.item) or 0),
            )
        )
        named = [(axis, each) for axis in axes if (each := _candidates(axis.keys, request))]
        if not named:
            continue
        leader, (names, *_) = max(named, key=lambda pair: pair[1][0].sure)
        source = request.given[leader.item.name].source
        for axis, candidates in named:
            if axis.keys is not leader.keys and (order := _order(axis, candidates, names, source, request)):
                request.given[axis.item.name] = _reordered(request.given[axis.item.name], axis, order)
        _warn_of_sorting(leader, axes, request)


def _axes(request: Request) -> list[list[_Axis]]:
    """Those that may have names, in groups of one size."""
    groups: dict[Size, list[_Axis]] = defaultdict(list)
    unsized = []
    for item in request.inputs:
        if offer := request.given.get(item.name):
            keys = (offer.value,) if isinstance(offer.value, Frame) else offer.keys
            if is_labels(item) and not keys and (cells := items_of(offer.value)):
                check_rows(len(cells), f"{offer.source}: `{item.name}`", "labels")
                keys = (Frame.of_names(cells),)
            for axis, (size, frame) in enumerate(zip(shape_of(item), keys, strict=False)):
                if frame and any(isinstance(factor, str) for factor in size):
                    groups[size].append(_Axis(item, axis, frame))
            if isinstance(item, TableInput) and not item.rows and keys and keys[0]:
                unsized.append(_Axis(item, 0, keys[0]))
    for table in unsized:  # it belongs with a matrix that has just its names
        own = (
            [set(names.spelt(spelling)) for names in _candidates(table.keys, request)[:1] if names.sure]
            if groups
            else []
        )
        for axes in groups.values():
            matrices = (axis.keys for axis in axes if rank(axis.item) == 2)
            if any(set(map(spelling, keys.columns[0])) in own for keys in matrices if keys.columns):
                axes.append(table)
                break
    return [axes for axes in groups.values() if len({id(axis.keys) for axis in axes}) > 1]


def _stands_alone(axis: _Axis, request: Request) -> bool:
    return is_labels(axis.item) and not request.given[axis.item.name].keys


def _candidates(keys: Frame, request: Request) -> list[_Names]:
    """The columns that may hold names, the likeliest first. Numbers do only under a header that says so,
    or in a first column that nothing reads."""
    naming = _NAMING | {
        fold(header) for name, header in request.reading.columns.items() if name.rpartition(".")[2] in _NAMING
    }
    read = {
        name
        for item in request.inputs
        for each in getattr(item, "columns", [item])
        for name in aliases(each.name)
    }
    found = []
    for at, (header, cells) in enumerate(zip(map(fold, keys.headers), keys.columns, strict=True)):
        words = any(isinstance(cell, str) and not is_number(cell) for cell in cells)
        if header in naming or ((words or at == 0) and header not in read):
            found.append((header not in naming, not words, at, _Names(cells, header in naming)))
    return [names for *_, names in sorted(found, key=lambda each: each[:3])]


def _order(axis: _Axis, candidates: list[_Names], leading: _Names, source: str, request: Request) -> Order:
    """Nothing if the items stay where they are."""
    best: tuple[int, _Names, list[str], list[str]] | None = None
    for same in (_exactly, spelling):
        wanted = leading.spelt(same)
        for names in candidates if len(set(wanted)) == len(wanted) else ():
            own = names.spelt(same)
            shared = len(set(own) & set(wanted))
            if best is None or shared > best[0]:
                best = shared, names, own, wanted
    if best is None:
        return []
    shared, names, own, wanted = best
    if own == wanted:
        return []
    where = {name: at for at, name in enumerate(own)}
    order = [where.get(name) for name in wanted]
    if shared == len(own) == len(wanted):
        return order
    offer, what = request.given[axis.item.name], f"`{axis.item.name}`"
    numbers = all(map(is_number, own))
    if (numbers and (not names.sure or _counts(own, wanted))) or not (names.sure or 2 * shared >= len(own)):
        return []
    if not shared and not (leading.sure and numbers == all(map(is_number, wanted))):
        return []
    extra = set(own) - set(wanted)
    unknown = [
        "(blank)" if cell is None else cell
        for cell, name in zip(names.cells, own, strict=True)
        if name in extra
    ]
    absent = [cell for cell, at in zip(leading.cells, order, strict=True) if at is None]
    if len(own) == len(wanted) and all(at in (None, place) for place, at in enumerate(order)):
        request.warn(
            f"{offer.source}: {what} is matched with {source} by position, as the names differ: "
            f"{quoted(names.cells[order.index(None)])} is taken for {quoted(absent[0])}"
        )
        return []
    if len(where) < len(own):
        twice = next(cell for at, cell in enumerate(names.cells) if where[own[at]] != at)
        raise DataError(f"{offer.source}: {what} has {show(twice)} twice")
    if not unknown and rank(axis.item) == 1 and is_optional(axis.item):
        if not is_labels(axis.item):
            request.warn(
                f"{offer.source}: {what} has its default for {listed(absent, 5)}, which only {source} has"
            )
        return order
    faults = [
        f"{listed(cells, 5)} only in {place}"
        for cells, place in ((unknown, offer.source), (absent, source))
        if cells
    ]
    raise DataError(
        f"{offer.source}: {what} is joined with {source} by name, but the names differ: {'; '.join(faults)}"
    )


def _exactly(cell: object) -> str:
    return cell if isinstance(cell, str) else spelling(cell)


def _counts(own: list[str], wanted: list[str]) -> bool:
    """One source counts from 0 and the other from 1."""
    return len(own) == len(wanted) and own in ([str(base + at) for at in range(len(own))] for base in (0, 1))


def _reordered(offer: Offer, axis: _Axis, order: Order) -> Offer:
    def pick(cells: Sequence[object]) -> list[object]:
        return [None if at is None else cells[at] for at in order]

    value, old = offer.value, [at or 0 for at in order]
    if isinstance(value, Frame):
        columns = list(map(pick, value.columns))
        return replace(
            offer, value=replace(value, columns=columns, place=lambda row: offer.value.place(old[row]))
        )
    if isinstance(value, Distances):
        return offer if axis.axis else replace(offer, value=replace(value, points=value.points[old]))
    if isinstance(value, np.ndarray) and None not in order:
        value = value.take(old, axis.axis)
    else:
        value = [pick(row) for row in value] if axis.axis else pick(value)

    def place(index: tuple[int, ...]) -> str:
        assert offer.place
        return offer.place(tuple(old[at] if along == axis.axis else at for along, at in enumerate(index)))

    return replace(offer, value=value, place=place if offer.place else None)


def _warn_of_sorting(leader: _Axis, axes: list[_Axis], request: Request) -> None:
    if isinstance(leader.item, TableInput) and leader.item.sorted_by:
        for name in {axis.item.name for axis in axes if rank(axis.item) and axis.keys is not leader.keys}:
            request.warn(
                f"`{name}` is in the order of the rows of `{leader.item.name}` before they are sorted"
            )
