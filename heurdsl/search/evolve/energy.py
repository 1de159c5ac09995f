"""The energy that `evolve` anneals: one number from the missed rules and the ordered objectives.

Its levels are each rule's miss, each objective, and the area under the guide. Each is measured in its own
typical change, which is learnt from the children, so no unit matters.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heurdsl.base import limits
from heurdsl.model.spec import Model
from heurdsl.native.kernel.machine import Score
from heurdsl.search.evolve.lineage import Change

# A typical change of an objective, in those of the next: before the leading objective, and from it on.
_OUTWEIGHS, _TIE_BREAK = 1000, 30
_LAGGARDS = 0.2  # the share of lineages that may be behind the best in an objective before the leading one
_SETTLING = 0.25  # of the run
_MEMORY = 200  # changes
_PRESS = 1.5  # by how much a generation can raise or lower a pressure
_BEARABLE = 3  # the pressure on a miss from which on the temperature follows it
_QUANTILES = np.array([0.25, 0.5])


@dataclass
class Level:
    """Of the changes that are not zero, the lower quartile and the median. Both are 0 until one is seen."""

    typical: float = 0.0
    large: float = 0.0
    pressure: float = 1.0  # how much more than usual it weighs
    plateau: float = 0.0  # the share of changed children that are level with their parents
    best: float = 0.0  # the best individual's value, and the share of the run at which it was reached
    since: float = 0.0
    settled: bool = False  # it seems unable to fall further

    @property
    def is_count(self) -> bool:
        return self.plateau > 0.05 and 0.99 < self.large < 2.5

    @property
    def is_graded(self) -> bool:
        """Whether it may still fall, and by steps of many sizes."""
        return self.large > 1.05 * self.typical and not (self.is_count or self.settled)

    def follow(self, best: float, reached: bool, progress: float) -> None:
        """It has settled at 0, or at a value that has long stood and that all lineages have `reached`."""
        if best != self.best:
            self.best, self.since, self.settled = best, progress, False
        self.settled |= best == 0 or (reached and progress - self.since > _SETTLING)

    def measure(self, changes: NDArray[np.float64]) -> None:
        self.plateau += (
            (float((changes == 0).mean()) - self.plateau) * len(changes) / (len(changes) + _MEMORY)
        )
        seen = np.abs(changes)
        seen = np.sort(seen[seen > 1e-9 * self.large])
        if len(seen):
            share = len(seen) / (len(seen) + _MEMORY) if self.typical else 1.0
            new = seen[(len(seen) * _QUANTILES).astype(int)].tolist()
            old = self.typical, self.large
            self.typical, self.large = (a**share * b ** (1 - share) for a, b in zip(new, old, strict=True))


@dataclass
class Energy:
    rules: list[Level]
    objectives: list[Level]
    area: Level

    @classmethod
    def of(cls, model: Model, pressure: float) -> Energy:
        rules = [Level(pressure=pressure) for _ in model.requires[: limits.OBJECTIVES]]
        return cls(rules, [Level() for _ in model.objectives], Level())

    def _ordered(self) -> list[Level]:
        """On a plateau such as a count, the area breaks ties as a last objective would."""
        first, *others = self.objectives or self.rules[:1] or [Level()]
        flat = self.objectives and not others and first.is_count and self.area.typical
        return [first, self.area] if flat else [first, *others]

    def _leading(self) -> int:
        """Which of the ordered levels the temperature is made for: the first graded one, or the last."""
        return [*(level.is_graded for level in self._ordered()[:-1]), True].index(True)

    def weights(self) -> Change:
        """The leading objective keeps its own unit."""
        ordered, leading, weights = self._ordered(), self._leading(), Change()
        for i, rule in enumerate(self.rules):
            weights.misses[i] = rule.pressure * (ordered[leading].large or 1.0) / (rule.typical or 1.0)
        for i, level in enumerate(ordered if self.objectives else []):
            worth = math.prod(_OUTWEIGHS * each.pressure for each in ordered[i:leading])
            worth *= (ordered[leading].typical or 1.0) / _TIE_BREAK ** max(0, i - leading)
            if level is self.area:
                weights.area = worth / level.typical
            else:
                weights.values[i] = worth / (level.typical or 1.0)
        return weights

    def of_score(self, score: Score) -> tuple[int, float]:
        weights = self.weights()
        pairs = zip([*weights.misses, *weights.values], [*score.misses, *score.values], strict=True)
        return score.stuck, weights.area * score.area + sum(weight * level for weight, level in pairs)

    def unit(self) -> float:
        """A typical change of the first objective."""
        return (self.objectives[0].typical if self.objectives else 0) or 1.0

    def temperature(self, heat: float) -> float:
        """`heat` is in typical changes. Under great pressure the objectives fade, rather than the misses
        freezing."""
        pressure = max((rule.pressure for rule in self.rules), default=0)
        typical = self._ordered()[self._leading()].typical or 1.0
        return float(heat * typical * max(1, pressure / _BEARABLE) ** 0.8)

    def measure(self, changes: NDArray[np.void]) -> None:
        if not len(changes):
            return
        for name, levels in (("misses", self.rules), ("values", self.objectives)):
            for i, level in enumerate(levels):
                level.measure(changes[name][:, i])
        self.area.measure(changes["area"])

    def press(self, parents: list[Score], best: Score, progress: float) -> None:
        """A level that the lineages neglect weighs more, until enough of them attend to it."""
        complete = [score for score in parents if not score.stuck]
        if not complete:
            return
        for i, rule in enumerate(self.rules):
            lack = 0.3 + 0.6 * progress - sum(score.misses[i] == 0 for score in complete) / len(complete)
            rule.pressure = min(300, max(0.1, rule.pressure * _PRESS**lack))
        for i, level in enumerate(self.objectives[:-1]):
            behind = sum(score.keys[i] > best.keys[i] for score in complete) / len(complete)
            level.follow(best.values[i], behind == 0, progress)
            pressure = level.pressure * _PRESS ** (behind - _LAGGARDS) if i < self._leading() else 1
            level.pressure = min(1e6, max(1, pressure))
