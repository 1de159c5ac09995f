"""Chooses the terms of h and their weights: by one change at a time and, where that fails, by several.

The least change of a weight can change a whole construction, so the best of many tries is mostly lucky, and
luck does not carry over to other instances. Every choice here goes by the mean of tries that are shaken a
little instead.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Generator, Sequence
from typing import TypeVar

import numpy as np
from cmaes import CMA
from numpy.typing import NDArray

from heurdsl.workflows.terms.sums import Sum
from heurdsl.workflows.tune.losses import Losses, blended, order
from heurdsl.workflows.tune.ranges import Range, rounded, shares_of, values_of
from heurdsl.workflows.tune.searches import Proposal, Proposals
from heurdsl.workflows.tune.survey import Sizes
from heurdsl.workflows.tune.trials import Points
from heurdsl.workflows.tune.values import generation, seed_from

R = TypeVar("R")
Step = Generator[Proposal, Losses, R]

MOST_TERMS = 5
_LEVELS = (0.25, 1.0)  # of a new term's weight, in its units
_FACTORS = (0.4, 2.5)  # on a weight that is there
_SCATTERED = 16  # moves to random values, for each varied param
_TOGETHER = 5  # changes
_SHAKE = 0.1
_SHARE = 0.25  # a step of 1 multiplies a weight by e, and moves a param by this much of its range
_SAMPLES = 16
_POPULATION = 16
_SHORT, _LONG = 6, 24  # generations
_NARROW, _WIDE = 0.4, 1.0  # their first steps
_WORTHWHILE = 0.002  # the least gain for which the rule is made longer
_DOUBT = 1.0  # standard errors across the instances, which are taken off a gain
_MOST_FAILURES = 4
_DIGITS = 2


class Selection:
    """A point is the weight of each term, and then the value of each varied param."""

    def __init__(
        self,
        sums: Sequence[Sum],
        sizes: Sizes,
        ranges: Sequence[Range],
        start: Points,
        random: np.random.Generator,
    ) -> None:
        self.sizes, self.ranges, self.start, self.random = sizes, ranges, start, random
        terms = [term for each in sums for term in each.terms]
        self.count = len(terms)
        self.sums = np.array([number for number, each in enumerate(sums) for _ in each.terms])
        self.is_constant = np.array([not term.text for term in terms])
        self.is_param = np.arange(len(start)) >= self.count
        self.is_free = np.append(np.isfinite(sizes.units), np.ones(len(ranges), bool))
        # Scaling all of h changes nothing, so the first term keeps its weight.
        self.is_free[np.flatnonzero((start[: self.count] != 0) & ~self.is_constant)[:1]] = False

    def proposals(self) -> Proposals:
        point, failures = self.start, 0
        yield Proposal(point[None])
        level = (yield from self._means(point[None], _SAMPLES))[0]
        while failures < _MOST_FAILURES and len(moves := self._moves(point, 1 + 2 * failures)):
            if failures % 2:
                found = yield from self._pruned((yield from self._together(point)))
            else:
                found = yield from self._race(moves, eligible=point is self.start and not failures)
            found = yield from self._pruned((yield from self._refined(found)))
            mean = (yield from self._means(found[None], 2 * _SAMPLES))[0]
            is_longer = np.count_nonzero(found != self.start) > np.count_nonzero(point != self.start)
            if (_sure_gain(level - mean) if is_longer else np.mean(level - mean)) > _WORTHWHILE:
                point, level, failures = found, mean, 0
                near = self._shaken(np.tile(point, (_SAMPLES, 1)), point != self.start)
                yield Proposal(self._rounded(np.vstack([point, near])))
            else:
                failures += 1

    def _moves(self, point: Points, octaves: int = 1) -> Points:
        """Each way to add a term or to change a weight, and some other values of the params."""
        scattered = np.tile(point, (_SCATTERED * len(self.ranges), 1))
        scattered[:, self.count :] = values_of(
            self.ranges, self.random.random(scattered[:, self.count :].shape)
        )
        moves = [*scattered]
        for term in np.flatnonzero(self.is_free[: self.count]).tolist():
            if point[term]:
                weights = [point[term] * factor for factor in (0, *_FACTORS)]
            else:
                unit = self.sizes.units[term] * 2 ** self.random.uniform(-octaves, octaves)
                weights = [sign * level * unit for sign, level in itertools.product((1, -1), _LEVELS)]
            moves += [self._changed(point, term, weight) for weight in weights]
        return self._rounded(np.array([*filter(self._is_short, moves)]).reshape(-1, len(point)))

    def _together(self, point: Points) -> Step[Points]:
        """Some terms help only together. CMA-ES weighs the most promising ones at once, from the start."""
        moves = self._moves(self.start)
        chosen = np.where((point != self.start) & (point != 0), point, self.start)
        for move in moves[order((yield Proposal(moves, False)))]:
            more = np.where(chosen == 0, move, chosen)
            if np.count_nonzero(more != self.start) <= _TOGETHER and self._is_short(more):
                chosen = more
        used = np.flatnonzero(self.is_free[: self.count] & (chosen[: self.count] != 0))
        if not len(used):
            return point
        origin = np.where(self.is_param, point, self.start)
        units = np.where(origin[used], np.abs(origin[used]) / 2, self.sizes.units[used])

        def points(samples: Points) -> Points:
            moved = np.tile(origin, (len(samples), 1))
            moved[:, used] += units * np.sinh(np.clip(samples, -4, 4))
            return moved

        return (yield from self._optimised(points, len(used), _WIDE, _LONG))

    def _is_short(self, point: Points) -> bool:
        """Whether no sum has grown to more than `MOST_TERMS`."""
        now, before = (np.bincount(self.sums, each[: self.count] != 0) for each in (point, self.start))
        return bool((now <= np.maximum(before, MOST_TERMS)).all())

    def _changed(self, point: Points, term: int, weight: float) -> Points:
        """Constants of other alphabets move along, so that those are taken about as often as before."""
        changed, weights = point.copy(), point[: self.count]
        changed[term] = weight
        if not self.is_constant[term]:
            rivals = np.flatnonzero(self.is_constant & (weights != 0) & (self.sums != self.sums[term]))
            changed[rivals] += (weight - point[term]) * self.sizes.centres[term]
        return changed

    def _race(self, points: Points, eligible: bool) -> Step[Points]:
        """Successive halving: the better third goes on, with twice as many tries each."""
        totals, samples = blended((yield Proposal(points, eligible))).mean(axis=1), 1
        while len(points) > 2:
            kept = np.argsort(totals, kind="stable")[: max(2, len(points) // 3)]
            points, samples = points[kept], 2 * samples
            totals = totals[kept] + samples * (yield from self._means(points, samples)).mean(axis=1)
        winner: Points = points[totals.argmin()]
        return winner

    def _refined(self, point: Points) -> Step[Points]:
        """With better values for the weights in use, and for the params."""
        used = np.flatnonzero(self.is_free & (self.is_param | (point != 0)))
        if not len(used):
            return point

        def points(samples: Points) -> Points:
            steps = np.zeros((len(samples), len(point)))
            steps[:, used] = np.clip(samples, -3, 3)
            return self._moved(np.tile(point, (len(samples), 1)), steps)

        return (yield from self._optimised(points, len(used), _NARROW, _SHORT))

    def _optimised(
        self, points: Callable[[Points], Points], size: int, step: float, generations: int
    ) -> Step[Points]:
        """Where CMA-ES ends up, which is no one lucky sample."""
        optimiser = CMA(np.zeros(size), step, seed=seed_from(self.random), population_size=_POPULATION)
        for _ in range(generations):
            yield from generation(optimiser, lambda samples: Proposal(points(samples), False))
        mean: Points = self._rounded(points(optimiser.mean[None]))[0]
        return mean

    def _pruned(self, point: Points) -> Step[Points]:
        """Without the changes that bring nothing."""
        while len(changed := np.flatnonzero(point != self.start)):
            simpler = np.tile(point, (len(changed), 1))
            simpler[np.arange(len(changed)), changed] = self.start[changed]
            simpler = simpler[[self._is_short(each) for each in simpler]]
            if not len(simpler):
                break
            means = yield from self._means(np.vstack([point, simpler]), _SAMPLES // 2)
            gains = [_sure_gain(without - means[0]) for without in means[1:]]
            if min(gains) > _WORTHWHILE / 2:
                break
            point = simpler[np.argmin(gains)]
        return point

    def _means(self, points: Points, samples: int) -> Step[Points]:
        losses = yield Proposal(self._shaken(np.repeat(points, samples, axis=0), self.is_free), False)
        means: Points = blended(losses).reshape(len(points), samples, -1).mean(axis=1)
        return means

    def _shaken(self, points: Points, which: NDArray[np.bool_]) -> Points:
        return self._moved(points, _SHAKE * self.random.standard_normal(points.shape) * which)

    def _moved(self, points: Points, steps: Points) -> Points:
        values, shifts = points[:, self.count :], steps[:, self.count :]
        shifted = values_of(self.ranges, shares_of(self.ranges, values) + _SHARE * shifts)
        return np.hstack([(points * np.exp(steps))[:, : self.count], np.where(shifts, shifted, values)])

    def _rounded(self, points: Points) -> Points:
        weights, start = points[:, : self.count], self.start[: self.count]
        points[:, : self.count] = np.where(
            weights == start, start, rounded(weights, np.abs(weights), _DIGITS)
        )
        return points


def _sure_gain(gains: Points) -> float:
    """A change that helps only some of the instances is unlikely to help new ones."""
    error = gains.std(ddof=1) / np.sqrt(len(gains)) if len(gains) > 1 else 0.0
    return float(gains.mean() - _DOUBT * error)
