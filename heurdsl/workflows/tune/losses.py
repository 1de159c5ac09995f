"""Makes scores on different instances comparable, each by its own scale."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from heurdsl.base import limits
from heurdsl.workflows.tune.trials import FAILED, Scores

# By try and by instance: 1 for an answer that is not valid, then the relative change of each objective.
Losses = NDArray[np.float64]
_FAULT = 2.0  # on every instance, so that a try that makes the spec fail is worse than any other
_NEARNESS = 0.1  # what an invalid answer adds to the first objective's change, at most
_LATER = 0.1  # in `blended`, the weight of an objective beside the one before it


class Judge:
    """An instance's scale is the first value other than 0 that it gives, which is usually the untuned one."""

    def __init__(self, before: Scores, objectives: int) -> None:
        self._objectives = max(1, objectives)
        self._scales = np.zeros((len(before), self._objectives + 1))
        self._origins = before["values"][:, : self._objectives]
        self.losses(before[None])

    def losses(self, scores: Scores) -> Losses:
        """`scores` has a row for each try, and a column for each instance."""
        stuck, miss = scores["stuck"], scores["miss"]
        values = scores["values"][..., : self._objectives]
        sizes = np.abs(np.dstack([values, miss]))
        if not self._scales.all():
            first = np.take_along_axis(sizes, (sizes > 0).argmax(axis=0)[None], axis=0)[0]
            self._scales = np.where(self._scales > 0, self._scales, first)
        scales = np.where(self._scales > 0, self._scales, 1.0)
        valid = (stuck == 0) & (miss == 0)
        changes = np.where(valid[..., None], (values - self._origins) / scales[:, :-1], 0.0)
        # Between invalid answers, a smaller miss and a later dead end show the way.
        steps = np.clip(limits.STEPS + 1 - stuck, 0, None)
        far = np.where(stuck == 0, miss / (miss + scales[:, -1]), 1 + 1 / (1 + np.log1p(steps)))
        changes[..., 0] += _NEARNESS / 2 * far
        invalid = np.where((stuck == FAILED).any(axis=1, keepdims=True), _FAULT, ~valid)
        return np.dstack([invalid, changes])


def keys(losses: Losses) -> list[tuple[float, ...]]:
    """For each try. The smallest is the best."""
    return [*map(tuple, losses.mean(axis=1).tolist())]


def order(losses: Losses) -> list[int]:
    """The best try first. Equals keep their order."""
    return sorted(range(len(losses)), key=keys(losses).__getitem__)


def blended(losses: Losses) -> NDArray[np.float64]:
    """One number by try and by instance, which can be averaged."""
    weights = np.array([0.5, *(_LATER ** np.arange(losses.shape[2] - 1))])
    totals: NDArray[np.float64] = (np.clip(losses, -10, 10) * weights).sum(axis=2)
    return totals
