"""Totals that the compiler keeps are, after every step, what the loops over the rows give."""

import random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import heurdsl
from heurdsl import language
from heurdsl.model.spec import total_miss
from heurdsl.model.tree import Attempt, reads, walk
from heurdsl.reference import Evaluator, construction
from tests.native import harness
from tests.native.harness import Pair
from tests.native.programs import EFFORT

SPEC = """
input ks: list[int]
record Van {load: int, stops: list[int]}
let n = 3
state xs: int[n] = 0
state grid: int[n, n] = 1
state ragged = [[1], [0, 2], [3, 0, 1]]
state due: (int | none)[n] = none
state vans = [Van(0, []), Van(2, [1]), Van(1, [])]
state fleet = [Van(1, [2])]
state bag: set[int] = {}
state counts = {0: 1}
state at = 0
let current = vans[at]
fn load_up(van, k) { van.load += k; van.stops.append(k) }
fn bump(i) { xs[i] += 1; if i > 1 { return }; grid[i, 0] -= 1 }
fn drain(i) { if i > 0 { xs[i] -= 1; drain(i - 1) } }
fn runs(row) { let found = 0; for x in row { if x > 1 { found += 1 } }; return found }
alphabet go(i in range(n), j in range(n)) {
    let mine = vans[j - n]
    apply { %s }
}
complete when step == 6
%s
"""
WRITES = """
xs[i] += j
xs[i - n] = j
xs[i], xs[j] = xs[j] + 1, xs[i]
grid[i, j] += 1
grid[i][-1] = i - j
let row = grid[j]; row[i] *= 2
for row in grid { row[i] += j }
grid[i] = [j, j, i]
grid[i].reverse()
ragged[i][j % len(ragged[i])] += 1
due[i] = j if j else none
at = i; current.load += j
mine.load -= i; mine.stops.append(i)
load_up(vans[i], j)
bump(i)
if vans[i].stops { at = vans[i].stops.pop() % n }
fleet.append(Van(i, [j]))
fleet[-1].load += i
let van = fleet.last; fleet.append(Van(j, [])); van.load += 2
bag.add(i)
counts[i] = counts.get(j, 0) + 1
""".strip().splitlines()
# These leave some totals to their loops.
HARD_WRITES = """
let van = argmin(v.load for v in vans); van.load += 1
let van, k = argmax(v.load + k for v in vans for k in ks + [0]); van.load -= k
drain(i)
xs.reverse()
let van = fleet.last; fleet.insert(0, Van(i, [])); van.load += 1
vans.append(vans.pop(i)); mine.load += 1
""".strip().splitlines()
# Each is `item for ...`, which can be kept beside any of WRITES.
SUMS = """
x * x for x in xs
xs[k % n] * k for k in ks
xs[k] for k in ks
k * grid[k, 1] // grid[k, 1] for k in ks
xs[k] - xs[k - 1] for k in range(n) if k != 1
6 // xs[k] for k in range(n)
xs[k] << 45 for k in range(n)
grid[a, b] * (a + 1) for a in range(n) for b in range(a + 1) if grid[b, a] > 1
grid[k % n, -1] for k in [k for k in ks if k]
abs(sum(grid[a, b] for a in range(n)) - 4) for b in range(n)
max(0, sum(xs[b] > a for b in range(c + 1))) for a in range(2) for c in range(n) if c != a
ragged[a][-1] + len(ragged[a]) for a in range(n)
due[k] - k for k in range(n)
(due[k] if due[k] != none else 7) for k in reversed(range(n))
v.load * len(v.stops) for v in vans
k * v.load for k, v in enumerate(vans)
max(0, v.load - 1) for v in fleet
""".strip().splitlines()
HARD_SUMS = """
xs[grid[k, 0] % n] for k in range(n)
xs[k] * at for k in range(n)
runs(row) for row in grid
sum(v.stops) for v in vans
v.load * len(fleet) for v in fleet
counts.get(k, 0) + (k in bag) for k in range(n)
xs[k] * step for k in range(n)
xs[k] / 3 for k in range(n)
""".strip().splitlines()


def goals(sums):
    lines = ["minimize penalty, " + ", ".join(f"sum({each})" for each in sums[:3])]
    for number, (item, _, loops) in enumerate(map(split, sums)):
        lines.append(f"prefer ({item}) <= 1 costs {number + 1} for {loops}")
    item, _, loops = split(sums[0])
    lines.append(f"prefer ({item}) > 0 costs 7 for {loops}")
    return "\n".join([*lines, f"require ({item}) == 2 for {loops}"])


def split(text):
    """At the first `for` outside brackets."""
    at = next(
        i
        for i in range(len(text))
        if text.startswith(" for ", i) and text[:i].count("(") == text[:i].count(")")
    )
    return text[:at], "for", text[at + 5 :]


def judged(e):
    return [e.value(total_miss(e.model.requires)), *(e.value(each.value) for each in e.model.objectives)]


def generated(seed):
    rng = random.Random(seed)
    writes = rng.sample(WRITES, 5) + rng.sample(HARD_WRITES, seed % 2)
    sums = rng.sample(rng.sample(SUMS, 3) + rng.sample(HARD_SUMS, 1), 4)
    body = "\n".join(f"if (step + i + {k}) % 3 {{ {write} }}" for k, write in enumerate(writes))
    return SPEC % (body, goals(sums))


CHOICES = st.lists(st.integers(0, 8), min_size=6, max_size=6)


@pytest.mark.parametrize("seed", range(3 * EFFORT))
@settings(max_examples=4, phases=[Phase.generate])
@given(ks=st.lists(st.integers(-3, 3), max_size=4), choices=CHOICES)
def test_native_code_keeps_what_the_loops_give(seed, ks, choices):
    pair = Pair(generated(seed), {"ks": ks})
    loops = Evaluator(language.check(pair.text, "test.heur"), {"ks": ks})
    construction.start(loops)
    for choice in choices:
        gene = pair.candidates()[choice]
        assert pair.take(gene) == harness.outcome(harness.take, loops, gene)
        pair.state()
        assert pair.score() == harness.outcome(harness.score, loops)


@pytest.mark.parametrize("seed", range(100, 100 + 12 * EFFORT))
def test_the_pass_changes_no_value_and_no_fault(seed):
    rng, model = random.Random(seed), language.check(generated(seed), "test.heur")
    data = {"ks": [rng.randint(-3, 2) for _ in range(rng.randint(0, 4))]}
    loops, kept = Evaluator(model, data), Evaluator(language.specialise(model, None), data)
    construction.start(loops)
    construction.start(kept)
    for _ in range(6):
        gene = rng.choice(harness.offer(loops))
        assert harness.outcome(harness.take, kept, gene) == harness.outcome(harness.take, loops, gene)
        for before, after in zip(model.objectives, kept.model.objectives, strict=True):
            assert harness.outcome(kept.value, after.value) == harness.outcome(loops.value, before.value)
        found, expected = harness.outcome(judged, kept), harness.outcome(judged, loops)
        assert found == expected or (isinstance(expected, list) and found == pytest.approx(expected))


@pytest.mark.parametrize("total", SUMS)
def test_these_sums_are_kept_and_guide_the_search(total):
    body = "\n".join(write for write in WRITES if "grid[i] =" not in write and "reverse" not in write)
    model = language.specialise(language.check(SPEC % (body, f"minimize sum({total})"), "test.heur"), None)
    guide = next(let for let in model.derived if let.variable is model.guide.variable)
    assert [each.name for each in reads([guide])] == [""]


def test_several_writes_to_one_row_correct_it_once():
    body = "mine.load += i; if i { mine.stops.append(j) }; mine.load *= 2"
    text = SPEC % (body, "minimize sum(v.load * len(v.stops) for v in vans)")
    pair = Pair(text, {"ks": []})
    assert sum(isinstance(node, Attempt) for node in walk(pair.model.alphabets[0].apply)) == 2
    for choice in (4, 1, 8):
        pair.take(pair.candidates()[choice])
    assert pair.state()["vans"] == [[0, []], [12, [1, 1]], [6, [2]]]
    assert pair.native.machine.guide == 30


def test_a_row_is_not_corrected_once_if_other_rows_are_corrected_meanwhile():
    body = "mine.load += 1; xs[(j + 1) % n] += 2; mine.load *= 3"
    pair = Pair(
        SPEC % (body, "minimize sum(v.load * xs[(k + 1) % n] for k, v in enumerate(vans))"), {"ks": []}
    )
    pair.take(pair.candidates()[1])
    assert pair.score()[1] == [9 * 2] == [pair.native.machine.guide]


def test_the_guide_follows_a_construction():
    text = SPEC % ("xs[i] += j", "prefer x >= 2 costs 10 for x in xs\nrequire x <= 1 for x in xs")
    pair = Pair(text, {"ks": []})
    seen = []
    for choice in (1, 2, 8):
        pair.take(pair.candidates()[choice])
        seen.append(pair.native.machine.guide)
    assert seen == [50, 40, 20]


def test_a_sum_that_faults_only_in_a_partial_state_does_not_fault():
    text = """state share: int[2] = 0
        alphabet give(k in range(1, %d)) { apply { share[step] = k } }
        complete when step == %d; minimize sum(12 // x for x in share)"""
    assert heurdsl.compile(text % (4, 2)).solve(strategy="exact").objective == [8]
    with pytest.raises(heurdsl.RunError, match="division by zero"):
        heurdsl.compile(text % (4, 1)).solve(strategy="exact")


def test_the_search_is_told_the_cells_of_the_costly_rounds():
    text = """input wishes: table {day: int}
        state busy: bool[9] = false
        alphabet go once { apply { busy[7] = true } }
        prefer not busy[w.day] for w in wishes"""
    e = Evaluator(
        language.specialise(language.check(text, "test.heur"), None), harness.tables(wishes={"day": [3, 7]})
    )
    construction.start(e)
    harness.take(e, harness.offer(e)[0])
    assert e.value(e.model.suspects) == [1, 7]
