"""Searches the ranges of params, by CMA-ES with restarts."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Generator, Sequence

import numpy as np
from cmaes import CMA

from heurdsl.workflows.tune.losses import Losses, keys, order
from heurdsl.workflows.tune.ranges import Range, shares_of, values_of
from heurdsl.workflows.tune.searches import Proposal, Proposals
from heurdsl.workflows.tune.trials import Points

_LISTED = 2000  # up to this many combinations of whole numbers are all tried
_SCATTERED = 16  # random tries for each param, from the best of which CMA-ES starts
_STEP = 0.25  # as a share of each range
_POPULATION = 16  # more than is usual, as a small change of a weight can change a whole construction
_LARGEST_POPULATION = 128
_PATIENCE = 12  # generations without a better try
_IDLE_RESTARTS = 8
_WORST: tuple[float, ...] = (math.inf,)


def best_values(ranges: Sequence[Range], start: Points, random: np.random.Generator) -> Proposals:
    # The present values go first, so that others replace them only by being better.
    yield Proposal(start[None])
    if math.prod(each.count for each in ranges) <= _LISTED:
        every = itertools.product(*(each.low + np.arange(each.count) for each in ranges))
        yield Proposal(random.permutation(np.array([*every])))
        return
    best, idle = _WORST, 0
    for restart in itertools.count():
        shares = random.random((_SCATTERED * len(ranges), len(ranges)))
        steps = np.full(len(shares), _STEP)
        if restart % 3 == 1:  # near the present values, at all scales, in case a range is far too wide
            steps *= 10 ** random.uniform(-5, 0, len(shares))
            shares = shares_of(ranges, start[None]) + steps[:, None] * random.standard_normal(shares.shape)
        first = order((yield Proposal(values_of(ranges, _folded(shares)))))[0]
        population = min(_LARGEST_POPULATION, _POPULATION << restart // 2)
        optimiser = CMA(shares[first], steps[first], seed=seed_from(random), population_size=population)
        found, waited = _WORST, 0
        while waited < _PATIENCE and not optimiser.should_stop():
            losses = yield from generation(
                optimiser, lambda shares: Proposal(values_of(ranges, _folded(shares)))
            )
            least = min(keys(losses))
            found, waited = (least, 0) if least < found else (found, waited + 1)
        best, idle = (found, 0) if found < best else (best, idle + 1)
        if idle == _IDLE_RESTARTS:
            return


def generation(optimiser: CMA, propose: Callable[[Points], Proposal]) -> Generator[Proposal, Losses, Losses]:
    """CMA-ES needs only the order of its samples, so it is told their ranks."""
    samples = np.array([optimiser.ask() for _ in range(optimiser.population_size)])
    losses = yield propose(samples)
    optimiser.tell([(samples[i], float(rank)) for rank, i in enumerate(order(losses))])
    return losses


def seed_from(random: np.random.Generator) -> int:
    return int(random.integers(1 << 32))


def _folded(shares: Points) -> Points:
    """Reflects into the unit interval, a little outside it, so that a range's very ends are tried too."""
    margin = 0.05
    width = 1 + 2 * margin
    return np.clip(width - np.abs((shares + margin) % (2 * width) - width) - margin, 0, 1)
