"""The sections of a TSPLIB file that describe nodes, edges or vehicles."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.scalars import parse_scalar
from heurdsl.data.formats.tsplib.syntax import Document, Section
from heurdsl.data.request import check_rows
from heurdsl.data.wording import counted

_NODE_LISTS = ("DEPOT_SECTION", "FIXED_EDGES_SECTION", "EDGE_DATA_SECTION")
_LISTS_PER_VEHICLE = ("VEHICLES_ALLOWED_CLIENTS_SECTION", "VEHICLES_RELOAD_DEPOT_SECTION")


class Nodes:
    """The node numbers, on which all sections must agree."""

    def __init__(self, document: Document) -> None:
        try:
            self.count = int(parse_scalar("int", document.headers["DIMENSION"]))
        except KeyError:
            raise DataError(f"{document.source}: it has no DIMENSION") from None
        except ValueError as error:
            raise DataError(f"{document.source}: DIMENSION: {error}") from None
        if self.count < 0:
            raise DataError(f"{document.source}: DIMENSION cannot be {self.count}")
        check_rows(self.count, f"{document.source}: DIMENSION says that it", "nodes")
        self.numbers: NDArray[np.int64] | None = None
        self.described: set[str] = set()

    def labels(self) -> NDArray[np.int64]:
        return np.arange(1, self.count + 1) if self.numbers is None else self.numbers

    def rows(self, section: Section, width: int) -> NDArray[Any]:
        """A section that has a node's number and `width` values for each node, in the order of nodes."""
        numbers = section.numbers()
        lengths = section.lengths()
        if len(numbers) != self.count * (width + 1) or len(lengths) == self.count:
            odd = [at for at, length in enumerate(lengths) if length != width + 1]
            if odd:
                cause = f"has {counted(lengths[odd[0]], 'number')} on this line, not {width + 1}"
                raise section.fault(cause, sum(lengths[: odd[0]]))
            if len(lengths) != self.count:
                raise section.fault(f"has {counted(len(lengths), 'node')}, but DIMENSION is {self.count}")
        table = numbers.reshape(self.count, width + 1)
        order = np.argsort(table[:, 0], kind="stable")
        ids = table[order, 0]
        expected = np.trunc(np.clip(ids, -1e15, 1e15)) if self.numbers is None else self.numbers
        for at in np.flatnonzero(ids[1:] == ids[:-1])[:1]:
            raise section.fault(f"has node {ids[at]:g} twice", int(order[at + 1]) * (width + 1))
        for at in np.flatnonzero(_absent(ids, expected))[:1]:
            raise section.fault(f"has the unknown node {ids[at]:g}", int(order[at]) * (width + 1))
        self.numbers = ids.astype(np.int64)
        self.described.add(section.name.removesuffix("_SECTION"))
        return table[order, 1:]

    def positions(self, section: Section, numbers: NDArray[Any]) -> NDArray[np.int64]:
        for number in numbers[_absent(numbers, self.labels())][:1]:
            raise section.fault(f"has the unknown node {number:g}")
        return np.searchsorted(self.labels(), numbers).astype(np.int64)


def _absent(numbers: NDArray[Any], ordered: NDArray[Any]) -> NDArray[np.bool_]:
    """`np.isin` would import numpy.ma, which takes longer than reading a small file."""
    return np.asarray(np.searchsorted(ordered, numbers) == np.searchsorted(ordered, numbers, "right"))


def section_value(section: Section, nodes: Nodes) -> NDArray[Any]:
    """Nodes become 0-based positions, as specs use them."""
    if section.name in _NODE_LISTS:
        numbers = section.numbers()
        groups = np.split(numbers, np.flatnonzero(numbers == -1) + 1)
        groups = [nodes.positions(section, group[group != -1]) for group in groups]
        groups = [group for group in groups if len(group)] or groups[:1]
        if section.name == "DEPOT_SECTION":
            return np.concatenate(groups)
        if len(groups) > 1:  # adjacency lists: a node, its neighbours, -1
            return np.array([(group[0], other) for group in groups for other in group[1:]]).reshape(-1, 2)
        if len(groups[0]) % 2:
            raise section.fault("has an edge with only one node")
        return groups[0].reshape(-1, 2)
    lengths = section.lengths()
    if section.name == "DEMAND_SECTION":
        width = max(1, lengths[0] - 1) if 0 < len(lengths) == nodes.count else 1
    elif len(lengths) == nodes.count and len(set(lengths)) == 1 and lengths[0] > 1:
        width = lengths[0] - 1
    else:
        return section.numbers()
    rows = nodes.rows(section, width)
    return rows[:, 0] if width == 1 else rows


def vehicle_rows(section: Section, document: Document) -> NDArray[Any] | list[list[Any]] | None:
    """The values of a section that has a numbered row for each vehicle; None for another section."""
    fleet = document.word("VEHICLES")
    named = section.name.startswith("VEHICLE") or section.name == "CAPACITY_SECTION"
    lengths = section.lengths()
    if section.name in _NODE_LISTS or max(lengths, default=0) < 2:
        return None
    if not named and (fleet != str(len(lengths)) or fleet == document.word("DIMENSION")):
        return None
    rows = sorted(np.split(section.numbers(), np.cumsum(lengths)[:-1]), key=lambda row: row[0])
    if [row[0] for row in rows] != list(range(1, len(rows) + 1)):
        if named:
            raise section.fault("should have a row for each vehicle, numbered from 1")
        return None
    if fleet.isdecimal() and fleet.lstrip("0") != str(len(rows)):
        raise section.fault(f"has {counted(len(rows), 'vehicle')}, but VEHICLES is {fleet}")
    if len(set(lengths)) > 1 or section.name in _LISTS_PER_VEHICLE:
        return [row[1:].tolist() for row in rows]
    return np.array([row[1] if len(row) == 2 else row[1:] for row in rows])
