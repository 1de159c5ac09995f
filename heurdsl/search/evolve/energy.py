"""The energy that `evolve` anneals: one number from the missed rules and the ordered objectives.

Its levels are the miss, each objective, and the area under the guide. Each is measured in its own typical
change, which is learnt from the trials, so no unit matters.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from heurdsl.native.kernel.machine import Score
from heurdsl.search.evolve.moves import Trials

MISS, FIRST, AREA = 0, 1, -1
_OUTWEIGHS = 30  # a typical change of an objective, in those of the next
_MEMORY = 200  # trials
_PRESS = 1.5  # by how much a generation can raise or lower a pressure
_BEARABLE = 3  # the pressure on the miss from which on the temperature follows it


@dataclass
class Energy:
    typical: list[float]  # for each level; 0 until one has been seen
    pressure: list[float]  # for each level: how much more than usual it weighs
    plateau: float = 0.0  # the share of changed children whose first objective is their parent's

    @classmethod
    def of(cls, objectives: int) -> Energy:
        return cls([0.0] * (objectives + 2), [1.0] * (objectives + 2))

    @property
    def objectives(self) -> int:
        return len(self.typical) - 2

    def _ordered(self) -> list[int]:
        """On a plateau such as a count, the area breaks ties as a last objective would."""
        if not self.objectives:
            return [MISS]
        flat = (
            self.objectives == 1 and self.plateau > 0.3 and self.typical[FIRST] < 2.5 and self.typical[AREA]
        )
        return [FIRST, AREA] if flat else list(range(FIRST, FIRST + self.objectives))

    def weights(self) -> list[float]:
        """The last objective keeps its own unit."""
        typical, ordered = [each or 1.0 for each in self.typical], self._ordered()
        weights, worth = [0.0] * len(typical), typical[ordered[-1]]
        weights[MISS] = self.pressure[MISS] * worth / typical[MISS]
        for level in reversed(ordered):
            weights[level] = self.pressure[level] * worth / typical[level]
            worth = weights[level] * typical[level] * _OUTWEIGHS
        return weights

    def of_score(self, score: Score) -> tuple[int, float]:
        levels = [score.miss, *score.values[: self.objectives], score.area]
        return score.stuck, sum(weight * level for weight, level in zip(self.weights(), levels, strict=True))

    def temperature(self, heat: float) -> float:
        """Under great pressure the objectives fade, rather than the miss freezing."""
        return float(
            heat * self.typical[self._ordered()[-1]] * max(1, self.pressure[MISS] / _BEARABLE) ** 0.8
        )

    def measure(self, trials: Trials) -> None:
        """A typical change is the lower quartile of those that are not zero."""
        if not len(trials):
            return
        changes = np.abs(
            np.column_stack([trials["miss"], trials["values"][:, : self.objectives], trials["area"]])
        )
        for level, column in enumerate(changes.T):
            seen = np.sort(column[column > 1e-9 * self.typical[level]])
            if len(seen):
                share = len(seen) / (len(seen) + _MEMORY) if self.typical[level] else 1.0
                self.typical[level] = float(
                    seen[len(seen) // 4] ** share * self.typical[level] ** (1 - share)
                )
        share = len(trials) / (len(trials) + _MEMORY)
        self.plateau += share * (float((changes[:, FIRST] == 0).mean()) - self.plateau)

    def press(self, parents: list[Score], best: Score, progress: float) -> None:
        """A level that the lineages neglect weighs more, until enough of them attend to it."""
        complete = [score for score in parents if not score.stuck]
        if not complete:
            return
        lack = 0.3 + 0.6 * progress - sum(score.miss == 0 for score in complete) / len(complete)
        self.pressure[MISS] = min(300, max(0.1, self.pressure[MISS] * _PRESS**lack))
        for i in range(self.objectives - 1):
            behind = sum(score.keys[i] > best.keys[i] for score in complete) / len(complete)
            self.pressure[FIRST + i] = min(1e6, max(1, self.pressure[FIRST + i] * _PRESS ** (behind - 0.5)))
