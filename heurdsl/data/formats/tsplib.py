"""What a TSPLIB or VRPLIB file offers."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurdsl.base.errors import DataError, did_you_mean
from heurdsl.data.conversion.scalars import parse_scalar
from heurdsl.data.formats.tsplib_syntax import Document, Section, parse
from heurdsl.data.matching.names import aliases, fold
from heurdsl.data.matching.things import depth, label_input, match_names, match_shapes
from heurdsl.data.request import Frame, Offer, Offers, Request, check_cells, check_rows, is_square, rank
from heurdsl.data.wording import counted, listed, quoted
from heurdsl.model import metrics
from heurdsl.model.inputs import TableInput
from heurdsl.model.values import Distances

# EDGE_WEIGHT_TYPE -> the metric, and the coordinates of a node
_TYPES = {
    "EUC_2D": ("EUC", 2),
    "EUC_3D": ("EUC", 3),
    "MAN_2D": ("MAN", 2),
    "MAN_3D": ("MAN", 3),
    "MAX_2D": ("MAX", 2),
    "MAX_3D": ("MAX", 3),
    "CEIL_2D": ("CEIL", 2),
    "ATT": ("ATT", 2),
    "GEO": ("GEO", 2),
    "XRAY1": ("XRAY1", 3),
    "XRAY2": ("XRAY2", 3),
}
# EDGE_WEIGHT_FORMAT -> whether it reads as the upper triangle by rows, and has the diagonal
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}
_DESCRIPTIVE = {"NAME", "COMMENT", "TYPE", "DIMENSION", "BEST_KNOWN", "OPTIMUM", "NODE_COORD_TYPE"}
_DESCRIPTIVE |= {"EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_DATA_FORMAT", "DISPLAY_DATA_TYPE"}
_GEOMETRY = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION")


def read_tsplib(text: str, source: str, request: Request) -> Offers:
    document = parse(text, source)
    if document.word("TYPE") == "TOUR":
        raise DataError(f"{source}: it is a TSPLIB tour, not a problem; give the problem's own file")
    nodes = _Nodes(document)
    things: dict[str, Any] = {}  # by the keyword, without `_SECTION`
    keywords: dict[str, str] = {}  # of the things that change the problem
    for header, value in document.headers.items():
        if header not in _DESCRIPTIVE:
            things[header], keywords[header] = value, header
    drawn = _geometry(document, nodes, things)
    for section in document.sections.values():
        if section.name not in _GEOMETRY:
            key = section.name.removesuffix("_SECTION")
            things[key], keywords[key] = _section_value(section, nodes), section.name
    if "DEPOT" in things and isinstance(depots := things["DEPOT"], np.ndarray):
        things["DEPOTS"] = depots
        things["DEPOT"] = _only_depot(depots, source, request)
    columns = {"id": nodes.labels(), **drawn}
    columns |= {key: things[key] for key in keywords if key in nodes.described and things[key].ndim == 1}
    named = things | drawn | {"n": nodes.count}
    found = match_names(named, request)
    for item in request.inputs:  # pairs, such as fixed edges, may be declared as a table
        for key in keywords if isinstance(item, TableInput) else ():
            if fold(key) in aliases(item.name) and depth(things[key]) == 2:
                found[item.name] = key
    squares = [item.name for item in request.needed if is_square(item) and item.name not in found]
    if len(squares) == 1 and "dist" in things and "dist" not in found.values():
        found[squares[0]] = "dist"
    spare = {key: things[key] for key in things if key in ("CAPACITY", "DEMAND")}  # the rest go by name
    match_shapes(spare, found, source, request)
    offers = {name: Offer(named[key], source) for name, key in found.items()}
    if (labels := label_input(request)) and labels.name not in offers:
        offers[labels.name] = Offer(columns["id"], source)
    read = set(found.values()) | _offer_nodes(columns, source, request, offers)
    if "DEPOTS" in read or np.array_equal(things.get("DEPOTS", ()), [0]):
        read.add("DEPOT")  # the first node is where a spec starts anyway
    if unread := [keyword for key, keyword in keywords.items() if key not in read]:
        request.warn(f"{source}: the spec does not read {listed(unread)}, so it may solve another problem")
    if document.word("TYPE") == "SOP":
        request.warn(f"{source}: TYPE is SOP, so a distance of -1 stands for a precedence")
    return offers


class _Nodes:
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
        lengths = [len(row.split()) for row in section.text.split("\n") if row.strip()]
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


def _geometry(document: Document, nodes: _Nodes, things: dict[str, Any]) -> dict[str, NDArray[Any]]:
    """Put the distances among `things`, and return the coordinates to draw."""
    source, sections, kind = document.source, document.sections, document.word("EDGE_WEIGHT_TYPE")
    if not kind and "EDGE_WEIGHT_SECTION" in sections:
        kind = "EXPLICIT"
    drawn = None
    if kind in _TYPES:
        metric, width = _TYPES[kind]
        if "NODE_COORD_SECTION" not in sections:
            raise DataError(f"{source}: EDGE_WEIGHT_TYPE is {kind}, but there is no NODE_COORD_SECTION")
        if "EDGE_WEIGHT_SECTION" in sections:
            raise sections["EDGE_WEIGHT_SECTION"].fault(f"needs EDGE_WEIGHT_TYPE EXPLICIT, not {kind}")
        drawn = nodes.rows(sections["NODE_COORD_SECTION"], width).astype(np.float64)
        if (abs(drawn) > metrics.LARGEST_COORDINATE).any():
            raise sections["NODE_COORD_SECTION"].fault(f"has a value beyond {metrics.LARGEST_COORDINATE:g}")
        points = np.zeros((nodes.count, 3))
        points[:, :width] = drawn
        if metric == "GEO":
            degrees = metrics.geo_degrees(drawn)
            points[:, :2], drawn = metrics.TSPLIB_PI * degrees / 180.0, degrees[:, ::-1]
        things["dist"] = Distances(metric, points)
    elif kind == "EXPLICIT":
        things["dist"] = _explicit(document, nodes.count)
        if section := sections.get("NODE_COORD_SECTION"):
            drawn = nodes.rows(section, 3 if document.word("NODE_COORD_TYPE") == "THREED_COORDS" else 2)
    elif kind:
        hint = did_you_mean(kind, [*_TYPES, "EXPLICIT"]) or f"known are {', '.join(_TYPES)} and EXPLICIT"
        raise DataError(f"{source}: the distance type (EDGE_WEIGHT_TYPE) {quoted(kind)} is unknown; {hint}")
    elif "EDGE_DATA_SECTION" not in sections:
        raise DataError(f"{source}: it has no EDGE_WEIGHT_TYPE, so its distances are unknown")
    if section := sections.get("DISPLAY_DATA_SECTION"):
        drawn = nodes.rows(section, 2)
    return {} if drawn is None else dict(zip("xyz", drawn.T, strict=False))


def _explicit(document: Document, n: int) -> NDArray[Any]:
    source, layout = document.source, document.word("EDGE_WEIGHT_FORMAT")
    check_cells(n * n, f"{source}: a matrix of DIMENSION {n}")
    section = document.sections.get("EDGE_WEIGHT_SECTION")
    if section is None:
        raise DataError(f"{source}: EDGE_WEIGHT_TYPE is EXPLICIT, but there is no EDGE_WEIGHT_SECTION")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        cause = f"{quoted(layout)} is unknown" if layout else "is missing"
        raise DataError(
            f"{source}: EDGE_WEIGHT_FORMAT {cause}; known are FULL_MATRIX, {', '.join(_TRIANGLES)}"
        )
    numbers = section.numbers()
    if document.word("TYPE") == "SOP" and len(numbers) == n * n + 1:
        numbers = numbers[1:]  # these files repeat their dimension
    upper, diagonal = _TRIANGLES.get(layout, (False, False))
    expected = n * n if layout == "FULL_MATRIX" else n * (n + 1 if diagonal else n - 1) // 2
    if len(numbers) != expected:
        raise section.fault(
            f"has {counted(len(numbers), 'number')}, but {layout} with DIMENSION {n} needs {expected:,}"
        )
    if layout == "FULL_MATRIX":
        matrix = numbers.reshape(n, n)
    else:
        lower = np.tri(n, k=0 if diagonal else -1, dtype=bool)
        matrix = np.zeros((n, n), numbers.dtype)
        matrix[lower.T if upper else lower] = numbers
        matrix.T[lower.T if upper else lower] = numbers
    np.fill_diagonal(matrix, 0)
    return matrix


def _section_value(section: Section, nodes: _Nodes) -> NDArray[Any]:
    """Nodes become 0-based positions, as specs use them."""
    if section.name in ("DEPOT_SECTION", "FIXED_EDGES_SECTION", "EDGE_DATA_SECTION"):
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
    lengths = [len(row.split()) for row in section.text.split("\n") if row.strip()]
    if section.name == "DEMAND_SECTION":
        width = max(1, lengths[0] - 1) if 0 < len(lengths) == nodes.count else 1
    elif len(lengths) == nodes.count and len(set(lengths)) == 1 and lengths[0] > 1:
        width = lengths[0] - 1
    else:
        return section.numbers()
    rows = nodes.rows(section, width)
    return rows[:, 0] if width == 1 else rows


def _only_depot(depots: NDArray[Any], source: str, request: Request) -> Any:
    if len(depots) == 1:
        return int(depots[0])
    if any(fold(item.name) == "depot" and rank(item) == 0 for item in request.inputs):
        raise DataError(
            f"{source}: DEPOT_SECTION has {counted(len(depots), 'depot')}, but the spec takes one"
        )
    return depots


def _offer_nodes(columns: dict[str, Any], source: str, request: Request, offers: Offers) -> set[str]:
    """Give the nodes to a spec that wants them as a table, and return the columns that it reads."""
    ids = columns["id"]
    for table in request.needed:
        if isinstance(table, TableInput) and table.name not in offers:
            names = set().union(*(aliases(column.name) for column in table.columns))
            read = {key for key in columns if fold(key) in names}
            if read - {"id"}:
                cells = [column.tolist() for column in columns.values()]
                frame = Frame(source, list(columns), cells, len(ids), lambda at: f"{source}: node {ids[at]}")
                offers[table.name] = Offer(frame, source)
                return read
    return set()
