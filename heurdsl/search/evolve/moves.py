"""How often `evolve` makes each move, and when it gives up on a child. Both are learnt from the trials."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurdsl.native import Genes
from heurdsl.search.evolve import kernel as evolve
from heurdsl.search.evolve import mutation
from heurdsl.search.evolve.lineage import BY_ORDER, BY_PHASE, BY_STEP, Trial

TRIAL = np.dtype(Trial)
Trials = NDArray[Any]
Floats = NDArray[np.float64]

_MOVES = (mutation.READINGS, mutation.TREATMENTS, mutation.GROUPS, mutation.SIZES)
_STYLES = (mutation.READINGS * mutation.TREATMENTS, evolve.STYLES)
_MEMORY = 300  # the gain that a bandit remembers
_EXPLORED = 0.1  # the share of children that is spread over all arms
_FULL_GAIN = 5  # in temperatures; small gains are often just a step uphill undone
_SUCCESSES = 400  # that the limits are drawn from
_WITHIN_LIMITS = 0.93


def treatment_of(trials: Trials) -> NDArray[np.int64]:
    """Numbered through all readings."""
    return np.asarray(trials["move"] // (mutation.GROUPS * mutation.SIZES))


def prior(genes: Genes, phased: bool, crossing: bool) -> Floats:
    """How likely each move is to pay before any has been tried, and 0 if it cannot apply to this genome."""
    odds = np.zeros(_MOVES)
    odds[BY_PHASE], odds[BY_ORDER], odds[BY_STEP] = (1, 0.02, 0) if phased else (0, 1, 0.3)
    # Where each gene has a step or a phase of its own, their order means nothing.
    unordered = [BY_STEP] if _repeats(genes["phase"]) else [BY_STEP, BY_PHASE]
    odds[np.ix_(unordered, [mutation.POSTPONE, mutation.SHIFT])] = 0
    odds[:, mutation.TRADE] *= 0.5 * _repeats(genes["symbol"])
    odds[:, mutation.CROSS] *= 0.1 * crossing  # its gains flatter it: they are only copies
    return np.ravel(odds * 0.7 ** np.arange(mutation.SIZES))


def _repeats(values: NDArray[np.int64]) -> bool:
    return bool((np.diff(np.sort(values)) == 0).any())


@dataclass
class Bandit:
    """Draws each arm about as often as it pays for its work."""

    gain: list[float]
    work: list[float]

    @classmethod
    def of(cls, shape: tuple[int, ...]) -> Bandit:
        return cls([0.0] * math.prod(shape), [0.0] * math.prod(shape))

    def learn(self, arms: NDArray[np.int64], gain: Floats, work: Floats) -> None:
        keep = _MEMORY / (_MEMORY + gain.sum())
        self.gain = (np.multiply(self.gain, keep) + np.bincount(arms, gain, len(self.gain))).tolist()
        self.work = (np.multiply(self.work, keep) + np.bincount(arms, work, len(self.work))).tolist()

    def odds(self, prior: Floats) -> Floats:
        """Cumulative along the last axis. An arm with little evidence is taken to be average."""
        gain, work = np.reshape(self.gain, prior.shape), np.reshape(self.work, prior.shape)
        average = (gain.sum(-1, keepdims=True) + 1) / (work.sum(-1, keepdims=True) + 1)
        merit = (gain + 1) / (work * average + 1)
        shares = (1 - _EXPLORED) * _shares(prior * merit * np.sqrt(merit)) + _EXPLORED * _shares(prior)
        return np.cumsum(shares, -1).ravel()


def _shares(amounts: Floats) -> Floats:
    return np.asarray(amounts / amounts.sum(-1, keepdims=True))


@dataclass
class Moves:
    moves: Bandit = field(default_factory=lambda: Bandit.of(_MOVES))
    styles: Bandit = field(default_factory=lambda: Bandit.of(_STYLES))
    strays: list[float] = field(default_factory=list)  # of the latest children that were accepted
    lags: list[float] = field(default_factory=list)

    def odds(self, genes: Genes, phased: bool, crossing: bool) -> tuple[Floats, Floats]:
        return self.moves.odds(prior(genes, phased, crossing)), self.styles.odds(np.ones(_STYLES))

    def limits(self) -> tuple[float, float]:
        """The strays and the lag that few accepted children pass. No strays means no limits."""
        if len(self.strays) < 30:
            return 0.0, 0.0
        at = int(len(self.strays) * _WITHIN_LIMITS)
        return max(1.0, sorted(self.strays)[at]), sorted(self.lags)[at]

    def yardstick(self, trials: Trials) -> Trials:
        """The children that show how large a change is: one plain kind of move, never given up."""
        reading = int(np.reshape(self.moves.work, (mutation.READINGS, -1)).sum(1).argmax())
        plain = treatment_of(trials) == reading * mutation.TREATMENTS + mutation.OVERRULE
        return np.asarray(trials[plain & (trials["unlimited"] != 0) & (trials["outcome"] >= evolve.REJECTED)])

    def learn(self, trials: Trials, temperature: float) -> None:
        accepted, treatment = trials["outcome"] == evolve.ACCEPTED, treatment_of(trials)
        change = np.where(accepted, trials["change"], 0) / max(temperature, 1e-100)
        gain, work = np.clip(-change / _FULL_GAIN, 0, 1), trials["work"].astype(float)
        self.moves.learn(trials["move"], gain, work)
        self.styles.learn(treatment * evolve.STYLES + trials["style"], gain, work)

        latest = np.flatnonzero((change != 0) & (treatment % mutation.TREATMENTS != mutation.CROSS))
        latest = latest[-_SUCCESSES:]
        strays, lags = trials["strays"][latest], trials["lag"][latest]
        most_strays, most_lag = self.limits()
        # A large change counts several times, and one past the limits stands for those that were given up.
        copies = np.clip(np.abs(change[latest]), 1, 4).astype(int)
        copies[(most_strays > 0) & ((strays > most_strays) | (lags > most_lag))] *= evolve.UNLIMITED
        self.strays = (self.strays + np.repeat(strays, copies).astype(float).tolist())[-_SUCCESSES:]
        self.lags = (self.lags + np.repeat(lags, copies).tolist())[-_SUCCESSES:]
