"""What `evolve` finds out for itself, from the trials of each generation: how often to make each move,
how to weigh objectives and missed rules, and the temperature."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurdsl import limits
from heurdsl.native import Genes
from heurdsl.native.kernel import evolve, mutation
from heurdsl.native.kernel.lineage import BY_ORDER, BY_PHASE, BY_STEP, Trial
from heurdsl.native.kernel.machine import Score

TRIAL = np.dtype(Trial)
Trials = NDArray[Any]
Floats = NDArray[np.float64]
K = lambda n, d: float(os.environ.get(n, d))

_SHAPE = (mutation.READINGS, mutation.TREATMENTS, mutation.GROUPS, mutation.SIZES)
_MOVES, _STYLES = int(np.prod(_SHAPE)), mutation.READINGS * mutation.TREATMENTS * evolve.STYLES
_MEMORY = K("MEM", 300)  # successes that a bandit remembers
_FLOOR = K("FLOOR", 0.1)  # the share of children that is spread over all moves
_RATIO = K("RATIO", 30)
_UPHILL_SAMPLE = 2000


def move_prior(genes: Genes, phased: bool) -> Floats:
    """How likely each move is to pay, before any has been tried."""
    prior = np.zeros(_SHAPE)
    if phased:
        prior[BY_PHASE], prior[BY_ORDER] = 1, K("ALT", 0.02)
    else:
        prior[BY_ORDER], prior[BY_STEP] = 1, len(set(genes["symbol"].tolist())) < len(genes) * 0.8
    # Where each gene has a step or a phase of its own, their order means nothing.
    unordered = [BY_STEP, BY_PHASE] if len(set(genes["phase"].tolist())) == len(genes) else [BY_STEP]
    prior[np.ix_(unordered, [mutation.POSTPONE, mutation.SHIFT])] = 0
    prior[:, mutation.TRADE] *= K('TP', 0.5) * (len(set(genes['symbol'].tolist())) < len(genes))
    prior[:, mutation.CROSS] *= K("XP", 0.1)
    if "NOGROUP" in os.environ: prior[:, :, int(os.environ["NOGROUP"])] = 0
    if "NOTREAT" in os.environ: prior[:, int(os.environ["NOTREAT"])] = 0
    return (prior * K("SZ", 0.7) ** np.arange(mutation.SIZES)).ravel()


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

    strays: list[float] = field(default_factory=list)  # of the latest children that were accepted
    lags: list[float] = field(default_factory=list)

    def limits(self) -> tuple[float, float]:
        if len(self.strays) < 30 or K("NOLIM", 0):
            return 0.0, 0.0
        at = int(len(self.strays) * K("LQ", 0.93))
        return max(1.0, sorted(self.strays)[at]), sorted(self.lags)[at]

    def move_odds(self, prior: Floats) -> Floats:
        return self.moves.odds(prior)

    def reading(self) -> int:
        """The one that gets most of the work."""
        return int(np.reshape(self.moves.work, (mutation.READINGS, -1)).sum(1).argmax())

    def style_odds(self) -> Floats:
        return self.styles.odds(np.ones((mutation.READINGS * mutation.TREATMENTS, evolve.STYLES)))

    def _levels(self, objectives: int) -> list[int]:
        """On a plateau, the area breaks ties as a last objective would."""
        flat = objectives == 1 and self.plateau > K("PLAT", 0.3) and self.typical[1] < 2.5 and self.typical[-1] > 0
        return [1, -1] if flat else list(range(1, max(objectives, 1) + 1))

    def weights(self, objectives: int) -> list[float]:
        """Of the miss, of each objective, and of the area. A typical change of an objective outweighs many
        of the next one's, and the last objective keeps its own unit."""
        typical = [each or 1.0 for each in self.typical]
        weights, levels = [0.0] * len(typical), self._levels(objectives)
        worth = typical[levels[-1]]
        weights[0] = self.pressure[0] * worth / typical[0]
        for i in reversed(levels):
            weights[i] = self.pressure[i] * worth / typical[i]
            worth = weights[i] * typical[i] * _RATIO
        if K('FIXW',0): weights[0]=K('FIXW',0)
        if K('FIXD',0): weights[1]=K('FIXD',0)
        return weights

    def learn(self, trials: Trials, objectives: int, heat: float) -> None:
        accepted = trials["outcome"] == evolve.ACCEPTED
        size = np.abs(trials["change"], where=accepted, out=np.zeros(len(trials)))
        gain = np.minimum(size / (K("CAP", 5) * self.temperature + 1e-300), 1.0) ** K("GPOW", 1)
        gain *= np.where(trials["change"] < 0, 1, K("UP", 0))
        work = trials["work"].astype(float)
        self.moves.learn(trials["move"], gain, work)
        treatment = trials["move"] // (mutation.GROUPS * mutation.SIZES)
        self.styles.learn(treatment * evolve.STYLES + trials["style"], gain, work)
        good = trials[accepted & (trials["change"] != 0) & (treatment % mutation.TREATMENTS != mutation.CROSS)][-400:]
        most_strays, most_lag = self.limits()
        beyond = (most_strays > 0) & ((good["strays"] > most_strays) | (good["lag"] > most_lag))
        worth = np.clip(np.abs(good['change']) / (self.temperature + 1e-300), 1, K('LW', 4)).astype(int)
        good = np.repeat(good, worth * np.where(beyond, evolve.UNLIMITED, 1))
        self.strays = (self.strays + good["strays"].tolist())[-400:]
        self.lags = (self.lags + good["lag"].tolist())[-400:]
        scored = trials[(trials["unlimited"] != 0) & (trials["outcome"] >= evolve.REJECTED) & (treatment == self.reading() * mutation.TREATMENTS + mutation.OVERRULE)]
        scored = scored[:_UPHILL_SAMPLE]
        if len(scored):
            changes = np.column_stack([scored["miss"], scored["values"], scored["area"]])
            for i in (*range(objectives + 1), -1):
                seen = np.abs(changes[:, i])
                seen = seen[seen > 1e-9]
                if len(seen):
                    at = int(len(seen) * K("Q", 0.25))
                    low = float(np.partition(seen, at)[at])
                    share = len(seen) / (len(seen) + 200) if self.typical[i] else 1.0
                    self.typical[i] = low**share * (self.typical[i] or 1.0) ** (1 - share)
            share = len(scored) / (len(scored) + 200)
            self.plateau += share * (float((changes[:, 1] == 0).mean()) - self.plateau)
        self.temperature = heat * (K("FIXT", 0) or self.typical[self._levels(objectives)[-1]] or 1.0)
        self.temperature *= max(1.0, self.pressure[0] / K("PB", 3)) ** K("PE", 0.8)

    def press(self, parents: list[Score], best: Score, objectives: int, progress: float) -> None:
        """A level that the lineages neglect weighs more, until enough of them attend to it."""
        complete = [score for score in parents if not score.stuck]
        if not complete:
            return
        step = K('STEP', 1.5)
        valid = sum(score.miss == 0 for score in complete) / len(complete)
        self.pressure[0] = min(K('PMAX',300), max(K('PMIN', 0.1), self.pressure[0] * step ** (K("VALID", 0.3) + K("VEND", 0.6) * progress - valid)))
        for i in range(1, objectives):
            behind = sum(score.keys[i - 1] > best.keys[i - 1] for score in complete) / len(complete)
            self.pressure[i] = min(1e6, max(1.0, self.pressure[i] * step ** (behind - 0.5)))
