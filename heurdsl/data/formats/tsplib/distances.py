"""The distances of a TSPLIB file, with the types and the scale that LKH-3 adds."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.scalars import parse_scalar
from heurdsl.data.formats.tsplib.nodes import Nodes
from heurdsl.data.formats.tsplib.syntax import Document
from heurdsl.data.matching.names import fold
from heurdsl.data.request import check_cells
from heurdsl.data.wording import counted, quoted
from heurdsl.model import metrics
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
    "CEIL_3D": ("CEIL", 3),
    "FLOOR_2D": ("FLOOR", 2),
    "FLOOR_3D": ("FLOOR", 3),
    "EXACT_2D": ("EUC", 2),
    "EXACT_3D": ("EUC", 3),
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
_LARGEST_SCALE = 10**9


def scale_of(document: Document) -> int:
    """LKH-3 multiplies distances by this before it rounds them."""
    kind = document.word("EDGE_WEIGHT_TYPE")
    if kind in ("GEO", "XRAY1", "XRAY2"):
        return 1
    if "SCALE" not in document.headers:
        return 1000 if kind.startswith("EXACT_") else 1
    try:
        scale = int(parse_scalar("int", document.headers["SCALE"]))
    except ValueError as error:
        raise DataError(f"{document.source}: SCALE: {error}") from None
    if not 1 <= scale <= _LARGEST_SCALE:
        raise DataError(f"{document.source}: SCALE is {scale}, not from 1 to {_LARGEST_SCALE:,}")
    return scale


def scaled(dist: Distances | NDArray[Any], scale: int, source: str) -> Distances | NDArray[Any]:
    values = (dist.points if isinstance(dist, Distances) else dist) * float(scale)
    if (abs(values) > metrics.LARGEST_COORDINATE).any():
        raise DataError(
            f"{source}: scaled by {scale:,}, it has a value beyond {metrics.LARGEST_COORDINATE:g}"
        )
    return Distances(dist.metric, values) if isinstance(dist, Distances) else np.floor(values + 0.5)


def geometry(document: Document, nodes: Nodes, things: dict[str, Any]) -> dict[str, NDArray[Any]]:
    """Put the distances, not yet scaled, among `things`, and return the coordinates to draw."""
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
        # A type that is merely spelt alike would be another problem.
        same = [known for known in (*_TYPES, "EXPLICIT") if fold(known) == fold(kind)]
        hint = f"did you mean `{same[0]}`?" if same else f"known are {', '.join(_TYPES)} and EXPLICIT"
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
