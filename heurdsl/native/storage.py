"""How the data's matrices are held. A spec is compiled for that, since scans of them are its hottest code."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from heurdsl.model import types as t
from heurdsl.model.spec import Model
from heurdsl.model.values import Distances

_SMALL = 64 * 64  # cells


class Storage(NamedTuple):
    """What holds for every matrix, as a function can be handed any of them."""

    bits: int = 64  # of a whole number: narrow cells fit in the cache, and their sums cannot overflow
    symmetric: bool = True
    computed: bool = False  # whether any is worked out on demand

    def holds(self, other: Storage) -> bool:
        return (
            self.bits >= other.bits and self.symmetric <= other.symmetric and self.computed == other.computed
        )

    def widened(self) -> Storage:
        """A little slower, but good for most other data too."""
        return Storage(max(self.bits, 32), False, self.computed)


def storage_of(model: Model, values: Mapping[str, object]) -> Storage:
    """The tightest, unless the matrices are so small that it would gain nothing."""
    stored, computed, largest = [], [], 0
    for variable in model.inputs:
        if not isinstance(variable.type, t.Matrix):
            continue
        matrix, whole = values[variable.name], variable.type.item != t.FLOAT
        if isinstance(matrix, Distances):
            computed.append(matrix)
            if whole:  # no distance is longer than the way round the points' box, or half round the Earth
                largest = max(largest, int(np.ptp(matrix.points, axis=0).sum()) + 2, 1 << 25)
        else:
            cells = np.asarray(matrix)
            stored.append(cells if whole else cells.astype(np.float64, copy=False).view(np.int64))
            if whole and cells.size:
                largest = max(largest, int(cells.max()), ~int(cells.min()))
    bits = next(bits for bits in (16, 32, 64) if largest < 1 << (bits - 1) or bits == 64)
    symmetric = all(np.array_equal(cells, cells.T) for cells in stored)
    tightest = Storage(64 if stored and computed else bits, symmetric, bool(computed))
    return tightest if computed or any(cells.size > _SMALL for cells in stored) else tightest.widened()
