"""`exact` against brute force, and `greedy` with branches."""

from itertools import combinations, pairwise, permutations

import pytest

from tests.api.support import BOTH_BOUNDS, HOPEFUL, KNAPSACK, STRATEGIES, cargo, cities, compiled, example
from tests.checkers import check_bus

BOUNDS = {"none": "", "hopeful": f"bounds {{ {HOPEFUL} }}\n", "assured": "bounds { lower gain }\n"}
BOUNDS["both"] = BOTH_BOUNDS

PATH = """problem path
input n: int
input dist: int[n, n]
param longest = 1000
state here = 0
state length = 0.0
state hills = 0
alphabet go(city in range(1, n)) once {
    feasible reach: dist[here, city] <= longest
    heuristic dist[here, city]
    apply {
        length += dist[here, city] / 8
        hills += dist[here, city] // 400
        here = city
    }
}
"""


def loads(data):
    items = range(len(data["weight"]))
    subsets = (each for size in range(len(items) + 1) for each in combinations(items, size))
    return [each for each in subsets if sum(data["weight"][i] for i in each) <= data["capacity"]]


def profit(data, load):
    return sum(data["profit"][i] for i in load)


def paths(data, longest):
    for order in permutations(range(1, len(data["dist"]))):
        legs = [data["dist"][a][b] for a, b in pairwise((0, *order))]
        if max(legs) <= longest:
            yield sum(leg // 400 for leg in legs), sum(legs) / 8


@pytest.mark.parametrize("bounds", BOUNDS)
def test_it_maximizes_under_any_bounds(bounds):
    for seed in range(25):
        data = cargo(seed)
        result = compiled(KNAPSACK + BOUNDS[bounds]).solve(data, strategy="exact")
        load = tuple(row["item"] for row in result.output["chosen"])
        assert load in loads(data)
        assert result.objective == [profit(data, load)] == [max(profit(data, each) for each in loads(data))]
        assert result.status == "optimal"


def test_bounds_prune_and_their_absence_does_not():
    none, both = (compiled(KNAPSACK + BOUNDS[b]).solve(cargo(1), strategy="exact") for b in ("none", "both"))
    assert both.evaluations < none.evaluations == len(loads(cargo(1)))


@pytest.mark.parametrize("bounds", ["hopeful", "both"])
def test_a_require_holds_even_where_it_makes_the_assured_bound_false(bounds):
    problem = compiled(KNAPSACK + BOUNDS[bounds] + "param count = 0\nrequire count: len(chosen) == count\n")
    statuses = set()
    for seed in range(40):
        data, count = cargo(seed), seed % 9
        best = max((profit(data, each) for each in loads(data) if len(each) == count), default=None)
        result = problem.solve(data, strategy="exact", params={"count": count})
        assert (result.status, result.objective) == (
            ("infeasible", []) if best is None else ("optimal", [best])
        )
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize(
    ("ending", "best"),
    [
        ("minimize length\nbounds { lower length }", lambda found: [min(length for _, length in found)]),
        ("maximize length - 500", lambda found: [max(length for _, length in found) - 500]),
        ("minimize hills, length\nbounds { lower hills }", lambda found: list(min(found))),
        ("minimize hills, length\nbounds { lower hills, length }", lambda found: list(min(found))),
        ("minimize hills\nmaximize length", lambda found: list(min(found, key=lambda f: (f[0], -f[1])))),
    ],
)
def test_floats_several_objectives_and_dead_ends(ending, best):
    statuses = set()
    for seed in range(20):
        data, longest = cities(seed, 7), 250 + 35 * seed
        found = list(paths(data, longest))
        result = compiled(PATH + ending).solve(data, strategy="exact", params={"longest": longest})
        assert (result.status, result.objective) == (
            ("optimal", best(found)) if found else ("infeasible", [])
        )
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_nothing_is_claimed_without_a_proof(strategy):
    problem, options = (
        compiled(PATH + "minimize length"),
        {"strategy": strategy, "evaluations": 20, "seed": 1},
    )
    assert problem.solve(cities(1, 12), **options).status == "feasible"
    data = cities(1, 12)
    for row in data["dist"]:
        row[5] = 2000
    assert problem.solve(data, **options).status == "unknown"


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_meeting_the_bound_is_a_proof(strategy):
    data = cargo(1) | {"capacity": 1000}
    result = compiled(KNAPSACK + BOUNDS["hopeful"]).solve(data, strategy=strategy, seed=1)
    assert (result.status, result.stopped_by, result.objective) == ("optimal", "bound", [sum(data["profit"])])


def test_a_bound_that_an_answer_beats_proves_nothing():
    result = compiled(KNAPSACK + "bounds { upper 3 }").solve(cargo(1), strategy="exact")
    assert result.status == "feasible"
    assert "`bounds`" in result.warnings[0]


def test_greedy_follows_the_best_branches():
    problem, data = compiled(PATH + "minimize length"), cities(3, 7)

    def best(here, left, branches):
        nearest = sorted(left, key=lambda city: data["dist"][here][city])[:branches]
        return min(
            (data["dist"][here][c] + best(c, [x for x in left if x != c], branches) for c in nearest),
            default=0,
        )

    for branches in (1, 2, 3, 6):
        result = problem.solve(data, strategy="greedy", branches=branches)
        assert result.objective == [best(0, range(1, 7), branches) / 8]
        assert (result.status, result.stopped_by) == ("feasible", "finished")


def test_five_duties_are_found_for_the_tiny_timetable(shared):
    path = shared / "bus" / "tiny.csv"
    result = example("bus_duties").solve(path, strategy="exact", target=5, time=60)
    assert check_bus(path, result.output["duties"]) == result.objective
    assert result.objective[0] == 5
