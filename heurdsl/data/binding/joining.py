"""Putting lists, matrices and tables from different sources in one order, by the names of their items."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.cells import items_of
from heurdsl.data.conversion.numerals import is_number
from heurdsl.data.matching.columns import COORDINATES
from heurdsl.data.matching.labels import spelling
from heurdsl.data.matching.names import aliases, fold
from heurdsl.data.request import Frame, Offer, Request, check_rows, is_labels, is_optional, rank, shape_of
from heurdsl.data.wording import listed, quoted, show
from heurdsl.model.inputs import Input, Size, TableInput
from heurdsl.model.values import Distances

_NAMING = aliases("name") | aliases("id")
_COMPARED = 8  # columns of each side
Order = list[int | None]  # for each place, where its item was; None if there is none


@dataclass(frozen=True)
class _Axis:
    item: Input
    axis: int
    keys: Frame  # one of its columns may name the items along this axis


@dataclass(frozen=True)
class _Names:
    header: str
    cells: Sequence[object]
    sure: bool  # they are meant as names, so it matters if they do not fit


class _Pairing(NamedTuple):
    """A column of each side, and their cells as they are compared."""

    names: _Names
    leading: _Names
    own: list[str]
    wanted: list[str]

    def shared(self) -> int:
        return len(set(self.own) & set(self.wanted))

    def order(self) -> Order:
        where = {name: at for at, name in enumerate(self.own)}
        return [where.get(name) for name in self.wanted]

    def is_unrelated(self) -> bool:
        """Whether names that differ were never meant to agree, as when one side only counts its rows."""
        own, numbers = self.own, all(map(is_number, self.own))
        counts = len(own) == len(self.wanted) and own in (
            [str(base + at) for at in range(len(own))] for base in (0, 1)
        )
        if not self.names.sure:
            return numbers or 2 * self.shared() < len(own)
        alike = self.leading.sure and numbers == all(map(is_number, self.wanted))
        return counts or not (self.shared() or alike)


def join_by_name(request: Request) -> None:
    for axes in _axes(request):
        axes.sort(key=lambda axis: _precedence(axis, request))
        named = [(axis, each) for axis in axes if (each := _candidates(axis.keys, request))]
        if not named:
            continue
        leader, leading = max(named, key=lambda pair: pair[1][0].sure)
        source = request.given[leader.item.name].source
        for axis, candidates in named:
            pairing = None if axis.keys is leader.keys else _best_pairing(candidates, leading)
            if pairing and (order := _order(axis.item, pairing, source, request)):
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
    for table in unsized if groups else ():  # it belongs with a matrix that has just its names
        own = [set(map(spelling, names.cells)) for names in _candidates(table.keys, request) if names.sure]
        for axes in groups.values():
            matrices = (axis.keys for axis in axes if rank(axis.item) == 2)
            if any(set(map(spelling, keys.columns[0])) in own for keys in matrices if keys.columns):
                axes.append(table)
                break
    return [axes for axes in groups.values() if len({id(axis.keys) for axis in axes}) > 1]


def _precedence(axis: _Axis, request: Request) -> int:
    """Names given by themselves set the order; failing that, a table does, or else a matrix."""
    if is_labels(axis.item) and not request.given[axis.item.name].keys:
        return 0
    return {None: 1, 2: 2}.get(rank(axis.item), 3)


def _candidates(keys: Frame, request: Request) -> list[_Names]:
    """The columns that may hold names, the likeliest first. Numbers do only under a header that says so,
    or in a first column that nothing reads."""
    naming = _NAMING | {
        fold(header) for name, header in request.reading.columns.items() if name.rpartition(".")[2] in _NAMING
    }
    declared = [each.name for item in request.inputs for each in getattr(item, "columns", [item])]
    read = set[str]().union(*map(aliases, (*declared, *COORDINATES)))
    found = []
    for at, (header, cells) in enumerate(zip(map(fold, keys.headers), keys.columns, strict=True)):
        words = any(isinstance(cell, str) and not is_number(cell) for cell in cells)
        if header in naming or ((words or at == 0) and header not in read):
            found.append(
                (header not in naming, not words, at, _Names(keys.headers[at], cells, header in naming))
            )
    return [names for *_, names in sorted(found, key=lambda each: each[:3])]


def _best_pairing(candidates: list[_Names], leading: list[_Names]) -> _Pairing | None:
    pairings = (
        _Pairing(names, leader, list(map(same, names.cells)), wanted)
        for same in (_exactly, spelling)
        for leader in leading[:_COMPARED]
        if len(set(wanted := list(map(same, leader.cells)))) == len(wanted)
        for names in candidates[:_COMPARED]
    )
    return max(pairings, key=_Pairing.shared, default=None)


def _order(item: Input, pairing: _Pairing, source: str, request: Request) -> Order:
    """Nothing if the items stay where they are. `source` is that of the leading names."""
    names, leading, own, wanted = pairing
    here, order = request.given[item.name].source, pairing.order()
    what = f"{here}: `{item.name}`"
    if own == wanted:
        return []
    if pairing.shared() == len(own) == len(wanted):
        if not names.sure and all(map(is_number, own)):
            column = quoted(names.header) if names.header else "its index"
            request.warn(f"{what} is put in the order of {source}, by the numbers in {column}")
        return order
    if pairing.is_unrelated():
        return []
    absent = [cell for cell, at in zip(leading.cells, order, strict=True) if at is None]
    if len(own) == len(wanted) and all(at in (None, place) for place, at in enumerate(order)):
        request.warn(
            f"{what} is matched with {source} by position, as the names differ: "
            f"{quoted(names.cells[order.index(None)])} is taken for {quoted(absent[0])}"
        )
        return []
    cells = dict(zip(own, names.cells, strict=True))
    if len(cells) < len(own):
        raise DataError(f"{what} has {show(cells[Counter(own).most_common(1)[0][0]])} twice")
    known = set(wanted)
    unknown = [cell if name else "(blank)" for name, cell in cells.items() if name not in known]
    if unknown or rank(item) != 1 or not is_optional(item):
        faults = [
            f"{listed(odd, 5)} only in {place}" for odd, place in ((unknown, here), (absent, source)) if odd
        ]
        raise DataError(f"{what} is joined with {source} by name, but the names differ: {'; '.join(faults)}")
    if not is_labels(item):
        request.warn(f"{what} has its default for {listed(absent, 5)}, which only {source} has")
    return order


def _exactly(cell: object) -> str:
    return cell if isinstance(cell, str) else spelling(cell)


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
        for name in [axis.item.name for axis in axes if rank(axis.item) and axis.keys is not leader.keys]:
            request.warn(
                f"`{name}` is in the order of the rows of `{leader.item.name}` before they are sorted"
            )
