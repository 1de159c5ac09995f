"""What keeps HiGHS within a run's time."""

import time

import highspy
import numpy as np
import pytest

from heurdsl.native import Flag
from heurdsl.search.evolve import partition
from heurdsl.search.evolve.pool import Pool


def columns(rows, size, count):
    """A dear partition, then random columns."""
    chance = np.random.default_rng(1)
    groups = [*np.arange(rows).reshape(-1, size), *(chance.choice(rows, size, False) for _ in range(count))]
    costs = np.append(np.full(rows // size, 9.0), chance.uniform(1, 2, count))
    return Pool(np.full(len(groups), size), costs[:, None], np.concatenate(groups)), costs


@pytest.fixture
def solves(monkeypatch):
    """Of each programme that HiGHS ran: whether it is an integer one, its time limit, its largest cost."""
    seen, run = [], highspy.Highs.run

    def noted(highs):
        model = highs.getLp()
        seen.append((bool(model.integrality_), highs.getOptions().time_limit, max(model.col_cost_)))
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", noted)
    return seen


def test_a_tangled_relaxation_is_not_made_whole(solves):
    pool, costs = columns(320, 8, 1500)
    assert partition.cheapest(pool, costs, 320, 40, Flag()).tolist() == [*range(40)]
    assert [whole for whole, _, _ in solves] == [False]


def test_highs_gets_small_costs_and_the_time_that_is_left(solves):
    (pool, costs), flag = columns(12, 2, 60), Flag()
    flag.deadline = time.monotonic() + 500
    chosen = partition.cheapest(pool, costs * 1e9, 12, 6, flag)
    assert sorted(pool[chosen].items) == [*range(12)] and costs[chosen].sum() < 12
    assert [(whole, 0 < limit < 501, cost) for whole, limit, cost in solves] == [
        (False, True, 1),
        (True, True, 1),
    ]
