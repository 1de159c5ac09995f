"""Recombines whole groups: the cheapest cover of the items by groups that the lineages have had."""

from __future__ import annotations

import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from heurdsl.base.errors import RunError
from heurdsl.search.evolve import partition
from heurdsl.search.evolve.breeder import Breeder, Policy
from heurdsl.search.evolve.pool import Floats, Ints, Pool
from heurdsl.search.individual import Individual

_OUTWEIGHS = 30  # on top of the energy's own order of the objectives
MOST_ITEMS = 480
_FEWEST_PER_ITEM, _MOST_PER_ITEM = 3, 8  # columns
_RELAXED = 4  # a linear programme may have this many times the columns
_KEPT = 20_000  # groups


class Cover(NamedTuple):
    found: Individual | None  # if it is better than the best
    pool: list[bytes]
    dear: list[int]  # an item of each chosen group that costs most beyond its items' prices


def cover(breeder: Breeder, policy: Policy, pool: list[bytes], columns: int, seed: int) -> Cover:
    """`columns` is the most that the integer programme may have."""
    try:
        return _Covering(breeder, policy, pool, seed).solve(columns)
    except RunError:  # a group alone is a state that no construction reaches
        return Cover(None, [], [])


class _Covering:
    """`groups` starts with those of the best individual, and goes on from the latest to the oldest."""

    def __init__(self, breeder: Breeder, policy: Policy, pool: list[bytes], seed: int) -> None:
        self.breeder, self.policy, self.chance = breeder, policy, random.Random(seed)
        self.own = breeder.groups_of(policy, seed)
        count = self.own.values.shape[1]
        self.weights = np.array(policy.weights.values[:count]) * _OUTWEIGHS ** np.arange(count)[::-1]
        # What the objectives are with no group at all is in each group's values, but counts only once.
        excess = self.own.values.sum(0) - policy.best.score.values[:count]
        self.base = -float((excess * self.weights).sum()) / max(1, len(self.own) - 1)
        self.groups = Pool.joined([self.own, *map(Pool.unpacked, reversed(pool))])
        self.groups = self.groups[self.groups.distinct(self._costs(self.groups))]

    def solve(self, columns: int) -> Cover:
        chosen = self._neighbourhood(min(MOST_ITEMS, columns // _FEWEST_PER_ITEM))
        inside, items = self.own[chosen], np.sort(self.own[chosen].items)
        within = self.groups.sums(np.isin(self.groups.items, items).astype(int)) == self.groups.sizes
        others = self.groups[np.flatnonzero(~within)[:_KEPT]]
        groups = Pool.joined([inside, self.groups[np.flatnonzero(within)]])
        if len(inside) < 2:
            return Cover(None, [], [])
        numbered = replace(groups, items=np.searchsorted(items, groups.items))
        reduced = self._relax(numbered, len(inside), len(items), columns)
        ranking = np.argsort(reduced, kind="stable")
        ranking = ranking[np.isin(ranking, groups.distinct(self._costs(groups)))]
        active = np.union1d(np.arange(len(inside)), ranking[: min(columns, _MOST_PER_ITEM * len(items))])
        costs = self._costs(groups[active])
        best = active[partition.cheapest(numbered[active], costs, len(items), len(inside), self.breeder.flag)]
        outside = self.own[np.setdiff1d(np.arange(len(self.own)), chosen)]
        found = self.breeder.assemble(Pool.joined([outside, groups[best]]))
        kept = Pool.joined([groups[ranking[: 16 * len(items)]], others])
        dear = groups[best[np.argsort(-reduced[best], kind="stable")[: 1 + len(best) // 4]]]
        better = found if found and found.rank < self.policy.best.rank else None
        return Cover(better, [kept.packed()], dear.items[dear.starts()[:-1]].tolist())

    def _relax(self, groups: Pool, known: int, rows: int, columns: int) -> Floats:
        """Each group's cost less the prices of its items. Only the most promising are in the programme."""
        costs = reduced = self._costs(groups)
        active = np.arange(min(len(groups), known + 3 * rows))
        while len(active) <= _RELAXED * columns:
            prices = partition.prices(groups[active], costs[active], rows, self.breeder.flag)
            if prices is None:
                break
            reduced = costs - groups.sums(prices[groups.items])
            fresh = np.argsort(reduced, kind="stable")[: (reduced < 0).sum()]
            fresh = fresh[~np.isin(fresh, active)][: len(active)]
            if len(fresh) <= rows // 8:
                break
            active = np.union1d(active, fresh)
        return reduced

    def _neighbourhood(self, most: int) -> Ints:
        """Of the best's groups, some that pooled groups tie together, with about `most` items."""
        own = self.own
        if len(own.items) <= most:
            return np.arange(len(own))
        order = np.argsort(own.items)
        owners = np.repeat(np.arange(len(own)), own.sizes)[order]
        owners = owners[np.searchsorted(own.items[order], self.groups.items).clip(max=len(order) - 1)]
        differ = np.flatnonzero(owners[1:] != owners[:-1])
        differ = differ[~np.isin(differ + 1, self.groups.starts())]
        ours, theirs = (
            np.append(owners[differ], owners[differ + 1]),
            np.append(owners[differ + 1], owners[differ]),
        )
        pull, taken = np.zeros(len(own)), [self.chance.randrange(len(own))]
        while own.sizes[taken].sum() < most:
            pull += np.bincount(theirs[ours == taken[-1]], minlength=len(own))
            pull[taken] = -np.inf
            taken.append(int(pull.argmax()))
        return np.sort(taken)

    def _costs(self, groups: Pool) -> Floats:
        return np.asarray((groups.values * self.weights).sum(1) + self.base)
