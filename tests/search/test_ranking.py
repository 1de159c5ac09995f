"""The shortlist of the standard form holds the best candidates, however h and its ties fall."""

import random

import pytest

import heurdsl

SPEC = """
input h: list[list[float]]
alphabet pick(i in range(len(h[step]))) { heuristic h[step][i] }
phase step
complete when step == len(h)
"""


@pytest.fixture(scope="module")
def problem():
    return heurdsl.compile(SPEC)


@pytest.mark.parametrize("width", [1, 3, 12, 70])
def test_priorities_are_drawn_for_the_best_and_ties_go_to_the_first(problem, width):
    chance = random.Random(width)
    pools = [[0.0, -0.0, 1.0], [-1e300, -2.5, 1e-300, 7.0], range(-50, 50), range(40, 400)]
    h = [
        [float(x) for x in chance.choices(chance.choice(pools), k=chance.randint(1, 150))] for _ in range(80)
    ]
    result = problem.solve({"h": h}, strategy="paper", width=width, evaluations=2, seed=1)
    assert result.priorities
    drawn = {(phase, symbol >> 6) for phase, symbol, _ in result.priorities}
    best = {
        (step, i) for step, row in enumerate(h) for i in sorted(range(len(row)), key=row.__getitem__)[:width]
    }
    assert drawn == best
