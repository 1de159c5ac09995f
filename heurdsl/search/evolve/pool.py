"""Many groups in a few arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Pool:
    sizes: Ints
    values: Floats  # a row for each group: the objectives when it runs alone
    items: Ints  # of one group after the other

    @classmethod
    def unpacked(cls, packed: bytes) -> Pool:
        words = np.frombuffer(packed, np.int64)
        count, objectives = words[:2]
        _, sizes, values, items = np.split(words, np.cumsum([2, count, count * objectives]))
        return cls(sizes, values.view(np.float64).reshape(count, objectives), items)

    def packed(self) -> bytes:
        return b"".join(
            map(
                np.ndarray.tobytes,
                (np.array(self.values.shape, np.int64), self.sizes, self.values, self.items),
            )
        )

    @classmethod
    def joined(cls, pools: Sequence[Pool]) -> Pool:
        return cls(
            *(
                np.concatenate([getattr(each, name) for each in pools])
                for name in ("sizes", "values", "items")
            )
        )

    def __len__(self) -> int:
        return len(self.sizes)

    def __getitem__(self, chosen: Ints) -> Pool:
        sizes = self.sizes[chosen]
        shifts = np.repeat(self.starts()[chosen] - (np.cumsum(sizes) - sizes), sizes)
        return Pool(sizes, self.values[chosen], self.items[shifts + np.arange(len(shifts))])

    def starts(self) -> Ints:
        """Of each group in `items`, and then their number."""
        return np.concatenate([[0], np.cumsum(self.sizes)])

    def sums(self, amounts: NDArray[np.number]) -> Floats:
        """For each group, of an amount for each of its items."""
        return np.add.reduceat(amounts, self.starts()[:-1]) if len(self) else np.zeros(0)

    def distinct(self, costs: Floats) -> Ints:
        """In order, the groups that are the cheapest with their items; of equals, the first."""
        mixed = (self.items + 1) * np.int64(0x2545F4914F6CDD1D)
        keys = self.sums((mixed ^ (mixed >> 29)) * np.int64(0x3F58476D1CE4E5B9))
        order = np.argsort(costs, kind="stable")
        return np.sort(order[np.unique(keys[order], return_index=True)[1]])
