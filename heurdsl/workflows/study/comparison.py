"""Whether one set of trials is better than another, or only luckier.

Trials are compared by rank, since several objectives and failed trials have an order but no mean.
"""

from __future__ import annotations

import bisect
from collections.abc import Sequence
from typing import Literal

import numpy as np

from heurdsl.model.results import Goal, Number
from heurdsl.model.studies import Alone, Trial

Score = tuple[Number, ...]
Sample = list[Score]
Outcome = Literal["better", "worse", "same", "unclear"]

SIGNIFICANCE = 0.05
SHUFFLES = 4000
ENOUGH = 10  # trials a side, before finding no difference is taken to mean that there is none
ENOUGH_IF_EQUAL = 3  # the same, where every trial gave one value


def score(run: Trial | Alone, goals: Sequence[Goal]) -> Score:
    """Smaller is better: solutions, then complete attempts that miss a rule, then dead ends."""
    if not run.valid and not run.objective:
        return (2,)
    # Float sums in another order differ in their last digits, which is no difference in quality.
    values = (float(f"{v:.12g}") if isinstance(v, float) else v for v in run.objective)
    signed = (v if goal.sense == "minimize" else -v for v, goal in zip(values, goals, strict=True))
    return (0 if run.valid else 1, *signed)


def ranks(scores: Sample) -> list[float]:
    """Each score's place among the others, centred on 0. Equal scores share a place."""
    ordered = sorted(scores)
    return [
        (bisect.bisect_left(ordered, s) + bisect.bisect_right(ordered, s) - len(scores)) / 2 for s in scores
    ]


def compare(pairs: Sequence[tuple[Sample, Sample]], comparisons: int = 1) -> Outcome:
    """How the first samples fare against the second: a two-sided permutation test on rank sums.

    Each pair shares its other settings, and is ranked on its own. `comparisons` is how many such tests
    the same conclusion could come from; the bar rises with it.
    """
    random = np.random.default_rng(0)
    observed, by_chance, all_equal = 0.0, np.zeros(SHUFFLES), True
    for first, second in pairs:
        places = np.array(ranks(first + second))
        all_equal = all_equal and not places.any()
        observed += places[: len(first)].sum()
        by_chance += random.permuted(np.tile(places, (SHUFFLES, 1)), axis=1)[:, : len(first)].sum(axis=1)
    if np.mean(np.abs(by_chance) >= abs(observed)) < SIGNIFICANCE / comparisons:
        return "better" if observed < 0 else "worse"
    sizes = [min(len(first), len(second)) for first, second in pairs]
    needed = ENOUGH_IF_EQUAL if all_equal else ENOUGH
    return "same" if sum(sizes) >= needed and min(sizes) > 1 else "unclear"
