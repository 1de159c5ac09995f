"""Inputs once they are bound: what the readers hand to the rest of the package."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurdsl.model import metrics

# The metrics that native code can compute on demand; it knows them by their position here.
METRICS = ("EUC", "MAN", "MAX", "CEIL", "ATT", "GEO", "EXACT", "SPHERE")


@dataclass(frozen=True)
class Distances:
    """A square matrix too large to store, given by its points.

    `points` has three float columns (the third is 0 on a plane). GEO and SPHERE points are latitude and
    longitude in radians. EUC, MAN, MAX, CEIL, ATT and GEO round as TSPLIB95 says. EXACT is the plain
    Euclidean distance and SPHERE the great-circle distance in metres (haversine, radius 6,371,000 m);
    these two are rounded to the nearest whole number only if `whole`, that is, for an `int` input.
    A point is at distance 0 from itself, although the GEO formula gives 1.
    """

    metric: str
    points: NDArray[np.float64]
    whole: bool = True

    def __len__(self) -> int:
        return len(self.points)

    def between(self, i: int, j: int) -> int | float:
        distance = 0 if i == j else metrics.between(self.metric, self._rows[i], self._rows[j])
        return int(distance + 0.5) if self.whole else float(distance)

    @cached_property
    def _rows(self) -> list[list[float]]:
        """Plain floats are several times faster than numpy's, one at a time."""
        return list(self.points.tolist())


@dataclass(frozen=True)
class Table:
    """Rows in the spec's order. Each declared column is there, as a list of plain Python values."""

    columns: dict[str, list[Any]]
    positions: list[int]  # each row's 0-based position in the file, before sorting
    place: Callable[[int], str]  # a row's place for a message, such as "trips.csv: row 12"
    headers: dict[str, str] = field(default_factory=dict)  # of the columns that the data has

    def __len__(self) -> int:
        return len(self.positions)


@dataclass
class Bound:
    """`values` maps every input to a Python scalar, an array (int64, float64, bool, or object for text
    and labels), nested lists, `Distances` or a `Table`."""

    values: dict[str, Any] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)  # input -> the file that gave it
    warnings: list[str] = field(default_factory=list)
