"""What `evolve` finds out about a spec, and that its short cuts agree with a full replay."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heurdsl.native import Stopped
from heurdsl.native.memory import read
from heurdsl.search import survey
from heurdsl.search.evolve import bandit, lineage, windows
from heurdsl.search.evolve.cover import cover
from heurdsl.search.evolve.energy import Energy, Level
from heurdsl.search.evolve.schedule import next_line
from heurdsl.search.evolve.state import EvolveState, Line
from tests.api.support import compiled
from tests.search.evolve import problems
from tests.search.evolve.bench import Bench

BY_FIRST = problems.DUTIES.replace("as duty.last", "as duty.first")
BY_NUMBER = problems.DUTIES.replace("as duty.last", "")
WINDOWED = [
    (problems.ROUTES, windows.ROUTES),
    (problems.DUTIES, windows.GROUPS),
    (BY_FIRST, windows.GROUPS),
    (BY_NUMBER, windows.GROUPS),
    (problems.ROSTER, windows.LINES),
]


def windowed(text, kind, seed):
    bench = Bench(text, problems.places(seed, 64))
    bench.prior[bandit.WINDOW : bandit.WINDOW_SIZE] = np.arange(bandit.WINDOW_KINDS) == kind
    return bench


def replayed(bench, individual):
    processor = survey.after(bench.instance, bench.flag, individual.genes)
    processor.enter("judge")
    assert processor.machine.complete
    return processor.machine.score.values[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (problems.ROUTES, {"is_chain": True, "separator": 1}),
        (problems.DUTIES, {"naming": lineage.BY_LAST, "jumps": True, "opener": 1}),
        (BY_FIRST, {"naming": lineage.BY_FIRST}),
        (BY_NUMBER, {"naming": lineage.BY_NUMBER}),
        (problems.ROSTER, {"naming": lineage.FIXED, "axes": 2, "counts": False}),
        (problems.ORDER, {"naming": lineage.UNGROUPED, "separator": None, "leaves_symbols": False}),
        (problems.COVER, {"leaves_symbols": True}),
    ],
)
def test_the_structure_is_found(text, expected):
    structure = Bench(text, problems.places(1)).structure
    assert {name: getattr(structure, name) for name in expected} == expected


@pytest.mark.parametrize(("text", "kind"), WINDOWED)
@settings(max_examples=10)
@given(seed=st.integers(0, 1 << 30), temperature=st.sampled_from([0.01, 0.5]))
def test_windows_change_the_whole_by_what_they_promise(text, kind, seed, temperature):
    """At under one unit of temperature, any difference from the full replay counts as broken."""
    bench = windowed(text, kind, seed)
    outcome = bench.breed(1500, temperature, seed)
    sweeps, broken = outcome.checks[2 * kind : 2 * kind + 2]
    assert sweeps > 0 and broken == 0
    assert outcome.parent.score.values[0] == replayed(bench, outcome.parent) < bench.parent.score.values[0]


@pytest.mark.parametrize(
    "text",
    [
        problems.DUTIES.replace("minimize cost", "minimize cost * cost"),
        problems.DUTIES.replace("minimize cost", "minimize cost + 0 * duties[11].first"),
        problems.DUTIES.replace("cost += 100", "cost += 100 + 9 * len(duties) * (step % 5)"),
    ],
    ids=["no sum", "faults alone", "depends on the others"],
)
def test_a_wrong_guess_is_noticed_and_does_no_harm(text):
    outcome = windowed(text, windows.GROUPS, 1).breed(3000, 0.5)
    assert outcome.failed == bandit.WINDOW + windows.GROUPS or outcome.checks[2 * windows.GROUPS + 1] > 0
    result = compiled(text).solve(problems.places(1, 64), evaluations=30_000, seed=1)
    assert result.objective < result.rule_alone.objective


@pytest.mark.parametrize("objective", ["length", "length + 3 * dist[here, 0] + 7"])
@settings(max_examples=5)
@given(seed=st.integers(0, 1 << 30))
def test_prices_add_up_to_the_change_of_the_objective(objective, seed):
    bench = Bench(
        problems.ROUTES.replace("minimize length", f"minimize {objective}"), problems.places(seed, 20)
    )
    rows = {symbol: row for row, symbol in enumerate(bench.prices.symbols.tolist())}
    cells = bench.prices.cells.reshape(len(rows) + 1, -1)

    def priced(individual):
        path = [len(rows), *(rows[symbol] for symbol in individual.genes["symbol"].tolist()), len(rows)]
        return sum(cells[link] for link in itertools.pairwise(path))

    other = bench.breed(300, 50.0, seed).parent
    change = other.score.values[0] - bench.parent.score.values[0]
    assert priced(other) - priced(bench.parent) == pytest.approx(change, abs=1e-6)


@pytest.mark.parametrize("text", [problems.ORDER, problems.COVER, problems.DUTIES])
def test_there_are_no_prices_where_more_than_the_last_symbol_matters(text):
    assert Bench(text, problems.places(1)).prices is None


def pooled(text, kind):
    bench = Bench(text, problems.places(2, 40))
    outcomes = [bench.breed(400, 25.0, seed, harvested=kind) for seed in range(40)]
    bench.parent = min(filter(None, (each.best for each in outcomes)), key=lambda each: each.rank)
    return bench, [each.groups.packed() for each in outcomes]


@pytest.mark.parametrize(("text", "kind"), [*WINDOWED[:4], (problems.DUTIES + " + 5000", windows.GROUPS)])
def test_a_cover_beats_every_individual_that_it_was_made_from(text, kind):
    bench, pool = pooled(text, kind)
    first, again = (cover(bench.breeder, bench.policy(kind), pool, 600, 1) for _ in range(2))
    assert first.found.score.values[0] == replayed(bench, first.found) < bench.parent.score.values[0]
    assert first == again


def test_a_large_individual_is_covered_in_part():
    bench, pool = pooled(problems.DUTIES, windows.GROUPS)
    found = [cover(bench.breeder, bench.policy(windows.GROUPS), pool, 75, seed).found for seed in range(4)]
    assert any(found) and all(each.score.values[0] == replayed(bench, each) for each in filter(None, found))


def test_a_cover_heeds_the_flag(monkeypatch):
    bench, pool = pooled(problems.DUTIES, windows.GROUPS)
    own = bench.breeder.groups_of

    def then_stop(*args):
        groups, bench.flag.value = own(*args), 1
        return groups

    monkeypatch.setattr(bench.breeder, "groups_of", then_stop)
    monkeypatch.setattr(bench.breeder, "assemble", lambda groups: pytest.fail("it went on to the end"))
    with pytest.raises(Stopped):
        cover(bench.breeder, bench.policy(windows.GROUPS), pool, 600, 1)


def test_a_frozen_lineage_is_warmed_and_a_lively_one_cools():
    bench = Bench(problems.ORDER, problems.places(1))
    energy, state = Energy([], [Level(10, 20)], Level()), EvolveState()
    outcome = bench.breed(500, 0.001)
    lively = next_line(state, energy, 10, Line(bench.parent, bench.parent.score_bytes, 2.0), outcome)
    assert lively.heat < 2.0
    assert next_line(state, energy, 10, lively, outcome).heat > lively.heat


def test_a_missed_soft_rule_blames_the_genes_of_its_rows():
    text = """
    input n: int
    state shifts: int[6] = 0
    phase step
    alphabet work(shift in range(2)) { heuristic shift; apply { shifts[step] = shift } }
    complete when step == 6
    prefer late: shifts[day] == 1 costs 5 for day in range(6) if day % n == 1
    """
    bench = Bench(text, {"n": 3})
    bench.only_move("swap")  # all shifts are alike, so the parent stays
    bench.breed(1)
    assert read(bench.breeder.line.suspects, np.dtype(np.int64)).tolist() == [1, 4]
