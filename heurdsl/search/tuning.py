"""What `evolve` finds out for itself, from the trials of each generation: how often to make each move,
how to weigh objectives and missed rules, and the temperature."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurdsl import limits
from heurdsl.native.kernel import evolve, mutation
from heurdsl.native.kernel.lineage import Trial
from heurdsl.native.kernel.machine import Score

TRIAL = np.dtype(Trial)
Trials = NDArray[Any]
Floats = NDArray[np.float64]
K = lambda n, d: float(os.environ.get(n, d))

_SHAPE = (mutation.TREATMENTS, mutation.GROUPS, mutation.SIZES)
_MOVES, _STYLES = int(np.prod(_SHAPE)), mutation.TREATMENTS * evolve.STYLES
_MEMORY = K("MEM", 300)  # successes that a bandit remembers
_FLOOR = K("FLOOR", 0.1)  # the share of children that is spread over all moves
_RATIO = K("RATIO", 30)
_UPHILL_SAMPLE = 2000


@dataclass
class Bandit:
    """Draws each arm about as often as it pays for its work."""

    gain: list[float]
    work: list[float]

    def learn(self, arms: NDArray[np.int64], gain: Floats, work: Floats) -> None:
        keep = _MEMORY / (_MEMORY + gain.sum())
        self.gain = (np.multiply(self.gain, keep) + np.bincount(arms, gain, len(self.gain))).tolist()
        self.work = (np.multiply(self.work, keep) + np.bincount(arms, work, len(self.work))).tolist()

    def odds(self, prior: Floats) -> Floats:
        """Cumulative along the last axis. An arm with little evidence is taken to be average."""
        gain, work = np.reshape(self.gain, prior.shape), np.reshape(self.work, prior.shape)
        average = (gain.sum(-1, keepdims=True) + 1) / (work.sum(-1, keepdims=True) + 1)
        worth = prior * ((gain + 1) / (work * average + 1)) ** K("POW", 1.5)
        shares = (1 - _FLOOR) * worth / worth.sum(-1, keepdims=True) + _FLOOR * prior / prior.sum(
            -1, keepdims=True
        )
        return np.cumsum(shares, -1).ravel()


@dataclass
class Tuning:
    moves: Bandit = field(default_factory=lambda: Bandit([0.0] * _MOVES, [0.0] * _MOVES))
    styles: Bandit = field(default_factory=lambda: Bandit([0.0] * _STYLES, [0.0] * _STYLES))
    temperature: float = 0.0
    # For the missed rules, each objective and the area: a typical change, and how much more than usual it weighs.
    typical: list[float] = field(default_factory=lambda: [0.0] * (limits.OBJECTIVES + 2))
    pressure: list[float] = field(default_factory=lambda: [1.0] * (limits.OBJECTIVES + 2))
    plateau: float = 0.0  # the share of changed children whose objectives are the parent's

    def move_odds(self, usable: list[int]) -> Floats:
        prior = np.zeros(_SHAPE)
        prior[usable] = 0.7 ** np.arange(mutation.SIZES)
        if "NOGROUP" in os.environ:
            prior[:, int(os.environ["NOGROUP"])] = 0
        if "NOTREAT" in os.environ:
            prior[int(os.environ["NOTREAT"])] = 0
        return self.moves.odds(prior.ravel())

    def style_odds(self) -> Floats:
        return self.styles.odds(np.ones((mutation.TREATMENTS, evolve.STYLES)))

    def weights(self, objectives: int) -> list[float]:
        """Of the miss, of each objective, and of the area. A typical change of an objective outweighs many
        of the next one's, and the last objective keeps its own unit."""
        typical = [each or 1.0 for each in self.typical]
        weights, worth = [0.0] * len(typical), typical[objectives]
        weights[0] = self.pressure[0] * worth / typical[0]
        weights[-1] = (
            K("AREA", 0.1) * worth / typical[-1] if objectives == 1 and self.plateau > K("PLAT", 0.5) else 0.0
        )
        for i in range(objectives, 0, -1):
            weights[i] = self.pressure[i] * worth / typical[i]
            worth = weights[i] * typical[i] * _RATIO
        return weights

    def learn(self, trials: Trials, objectives: int, acceptance: float) -> None:
        scored = trials[trials["outcome"] >= evolve.REJECTED]
        accepted = trials["outcome"] == evolve.ACCEPTED
        size = np.abs(trials["change"], where=accepted, out=np.zeros(len(trials)))
        gain = np.minimum(size / (K("CAP", 2) * self.temperature + 1e-300), 1.0) * np.where(
            trials["change"] < 0, 1, K("UP", 0)
        )
        work = trials["work"].astype(float)
        self.moves.learn(trials["move"], gain, work)
        treatment = trials["move"] // (mutation.GROUPS * mutation.SIZES)
        self.styles.learn(treatment * evolve.STYLES + trials["style"], gain, work)
        if not len(scored):
            return
        scored = scored[:_UPHILL_SAMPLE]
        changes = np.column_stack([scored["miss"], scored["values"], scored["area"]])
        for i in (*range(objectives + 1), -1):
            seen = np.abs(changes[:, i])
            seen = seen[seen > 1e-9]
            if len(seen):
                low = float(np.partition(seen, len(seen) // 4)[len(seen) // 4])
                share = len(seen) / (len(seen) + 200) if self.typical[i] else 1.0
                self.typical[i] = low**share * (self.typical[i] or 1.0) ** (1 - share)
        share = len(scored) / (len(scored) + 200)
        self.plateau += share * (float((changes[:, 1] == 0).mean()) - self.plateau)
        energy = changes @ self.weights(objectives)
        uphill = energy[energy > 1e-9]
        if len(uphill):
            self._cool(uphill, acceptance)

    def _cool(self, uphill: Floats, acceptance: float) -> None:
        """Move towards the temperature at which this share of the uphill children is accepted."""
        if not self.temperature:
            self.temperature = float(uphill.min()) / 3
        got = float(np.exp(-np.minimum(uphill / self.temperature, 50)).sum())
        wanted = acceptance * len(uphill)
        self.temperature *= min(2.0, max(0.5, ((wanted + 2) / (got + 2)) ** 0.5))

    def press(self, parents: list[Score], best: Score, objectives: int, step: float) -> None:
        """A level that the lineages neglect weighs more, until enough of them attend to it."""
        complete = [score for score in parents if not score.stuck]
        if not complete:
            return
        valid = sum(score.miss == 0 for score in complete) / len(complete)
        self.pressure[0] = min(1e6, max(1e-2, self.pressure[0] * step ** (K("VALID", 0.4) - valid)))
        for i in range(1, objectives):
            behind = sum(score.keys[i - 1] > best.keys[i - 1] for score in complete) / len(complete)
            self.pressure[i] = min(1e6, max(1.0, self.pressure[i] * step ** (behind - 0.5)))
