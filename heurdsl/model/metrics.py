"""Distance formulas, each written once for a pair of points and for whole arrays."""

from __future__ import annotations

import math
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

EARTH_METRES = 6_371_000.0
TSPLIB_EARTH_KM = 6378.388
TSPLIB_PI = 3.141592
LARGEST_COORDINATE = 1e15  # keeps every distance exact in a float and within 64 bits
_BLOCK_CELLS = 1 << 16  # temporaries of this size stay in the cache

# numpy's names for the functions of `math`
_PLAIN = SimpleNamespace(
    sqrt=math.sqrt,
    floor=math.floor,
    ceil=math.ceil,
    sin=math.sin,
    cos=math.cos,
    arcsin=math.asin,
    arccos=math.acos,
    maximum=max,
    minimum=min,
)


def between(metric: str, a: Sequence[float], b: Sequence[float]) -> float:
    return float(_distance(_PLAIN, metric, a, b))


def matrix(metric: str, points: NDArray[np.float64], whole: bool) -> NDArray[Any]:
    n = len(points)
    result = np.empty((n, n), np.int64 if whole else np.float64)
    axes = np.ascontiguousarray(points.T)
    step = max(1, _BLOCK_CELLS // max(1, n))
    for first in range(0, n, step):
        block = _distance(np, metric, axes[:, first : first + step, None], axes[:, None, :])
        result[first : first + step] = block + 0.5 if whole else block
    np.fill_diagonal(result, 0)
    return result


def geo_degrees(coordinates: NDArray[np.float64]) -> NDArray[np.float64]:
    """TSPLIB writes degrees.minutes. Minutes of 60 or more occur, and count as they stand."""
    degrees = np.trunc(coordinates)
    return np.asarray(degrees + 5.0 * (coordinates - degrees) / 3.0)


def _distance(m: Any, metric: str, a: Any, b: Any) -> Any:
    dx, dy, dz = abs(a[0] - b[0]), abs(a[1] - b[1]), abs(a[2] - b[2])
    match metric:
        case "EXACT":
            return m.sqrt(dx * dx + dy * dy + dz * dz)
        case "EUC":
            return m.floor(m.sqrt(dx * dx + dy * dy + dz * dz) + 0.5)
        case "CEIL":
            return m.ceil(m.sqrt(dx * dx + dy * dy + dz * dz))
        case "FLOOR":
            return m.floor(m.sqrt(dx * dx + dy * dy + dz * dz))
        case "MAN":
            return m.floor(dx + dy + dz + 0.5)
        case "MAX":
            return m.floor(m.maximum(m.maximum(dx, dy), dz) + 0.5)
        case "ATT":
            return m.ceil(m.sqrt((dx * dx + dy * dy) / 10.0))
        case "GEO":
            q1, q2, q3 = m.cos(dy), m.cos(dx), m.cos(a[0] + b[0])
            cosine = m.maximum(-1.0, m.minimum(1.0, 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3)))
            return m.floor(TSPLIB_EARTH_KM * m.arccos(cosine) + 1.0)
        case "SPHERE":
            haversine = m.sin(dx / 2) ** 2 + m.cos(a[0]) * m.cos(b[0]) * m.sin(dy / 2) ** 2
            return 2 * EARTH_METRES * m.arcsin(m.sqrt(m.minimum(1.0, haversine)))
        case "XRAY1" | "XRAY2":
            # The slowest of a diffractometer's three motors decides; the first turns full circle.
            phi, chi, theta = (1.0, 1.0, 1.0) if metric == "XRAY1" else (1.25, 1.5, 1.15)
            turn = m.minimum(dx, abs(dx - 360.0))
            return m.floor(100.0 * m.maximum(m.maximum(turn / phi, dy / chi), dz / theta) + 0.5)
    raise ValueError(f"no metric {metric}")
