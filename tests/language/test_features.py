"""Soft rules, maps, optionals, axes, tuple heuristics and functions that change the state."""

import itertools
import random

import pytest

import heurdsl
from heurdsl import language
from heurdsl.reference import Evaluator, construction, costs, wording
from tests.native import harness
from tests.native.harness import IDLE, Failed, Pair, after, results

STAFF = "input staff: table {id: text}\ninput shifts: table {id: text}\n"
PEOPLE = {"staff": [{"id": "Ann"}, {"id": "Bo"}], "shifts": [{"id": "E"}, {"id": "L"}]}


def solved(text, data=None, **options):
    return heurdsl.compile(text).solve(data, **{"strategy": "exact"} | options)


def finished(text, given=None):
    """The evaluator after the first symbol on offer has been taken for as long as there is one."""
    e = Evaluator(language.check(text, "test.heur"), given or {})
    construction.start(e)
    while genes := harness.offer(e):
        harness.take(e, genes[0])
    return e


def test_maps_optionals_and_small_things():
    expected = {
        "ages['b'] + ages.get('z', 10) + len(ages)": 14,
        "[('a' in ages), ('z' in ages), (maybe(0) in {1: 2}), (maybe(1) in {1})]": [True, False, False, True],
        "ages.items()": [["a", 1], ["b", 2]],
        "[k for k in {3: 0, 1: 0, 3: 1}] + {3: 0, 1: 0, 3: 1}.values()": [3, 1, 1, 0],
        "{(a, b > 0): a * b for a in range(40) for b in range(2)}[39, true]": 39,
        "{1: {2: [3, 4]}}[1][2][-1]": 4,
        "ages['z']": Failed("`ages` has no key 'z'", 11),
        "{(1, 'x'): 1}[2, 'x']": Failed("`{(1, 'x'): 1}` has no key (2, 'x')", 13),
        "[ages.get('z') == none, ages.get('a') == 1, maybe(0) != maybe(2)]": [True, True, True],
        "maybe(2) * 1.5 + (0.5 if maybe(1) > 0 else none)": 3.5,
        "maybe(0) + 1": Failed("`maybe(0)` is none", 19),
        "[x != none for x in [[1], none]] + [x == false for x in [false, none]]": [True, False, True, False],
        "next((x for x in [1, 5, 7] if x > 4), default=-1) + next((x for x in [1] if x > 4), 10)": 15,
        "next(([x] for x in [1, 2] if x > 1), default=none)[0]": 2,
        "min((x for x in [1] if x > 1), default=none) == none": True,
        "next(x for x in [1] if x > 1)": Failed(
            "`next` has nothing to choose from; give it a `default=`", 29
        ),
        "[grid[:, 1], grid[1:, -1], grid[0, :], grid[1, 1:2]]": [[2, 5], [6], [1, 2, 3], [5]],
        "[[], [1], [2], []]": [[], [1], [2], []],
        "[x for x in grid[0][-2:9]] + [x for x in grid[0][2:1]] + [x for x in grid[1][:-1]]": [2, 3, 4, 5],
    }
    declarations = (
        "let ages: map[text, int] = {'a': 1, 'b': 2}; let grid = [[1, 2, 3], [4, 5, 6]]; "
        "fn maybe(x) = x if x else none"
    )
    found = results(declarations, list(expected))
    for text, value in zip(expected, found, strict=True):
        wanted = expected[text]
        assert value.message == wanted.message if isinstance(wanted, Failed) else value == wanted, text


@pytest.mark.parametrize("seed", range(2))
def test_a_map_in_the_state_is_a_dict(seed):
    text = """input moves: list[list[int]]
        state m: map[(int, bool), list[int]] = {}
        alphabet go { apply {
            let kind, key = moves[step][0], (moves[step][1] << 40, step % 2 == 0)
            if kind == 0 { m.pop(key, []) }
            elif kind == 1 or key not in m { m[key] = [step] }
            elif kind == 2 { m[key].append(kind) }
            else { m[key][0] += 1 }
            if step == 20 { m.clear() }
        } }
        complete when step == len(moves)"""
    rng, expected = random.Random(seed), {}
    moves = [[rng.randrange(4), rng.randint(-9, 9)] for _ in range(120)]
    pair = Pair(text, {"moves": moves})
    for step, (kind, number) in enumerate(moves):
        pair.take(pair.candidates()[0])
        key = (number << 40, step % 2 == 0)
        if kind == 0:
            expected.pop(key, [])
        elif kind == 1 or key not in expected:
            expected[key] = [step]
        elif kind == 2:
            expected[key].append(kind)
        else:
            expected[key][0] += 1
        if step == 20:
            expected.clear()
        assert pair.state()["m"][:2] == [[*map(list, expected)], [*expected.values()]]


def test_views_through_argmin_next_get_and_functions():
    declarations = """record Van {load: int}
        state vans = [Van(5), Van(1)]; state named = {7: Van(0)}; state calls = 0
        fn add(van, amount) { calls += 1; if amount == 0 { return }; van.load += amount }
        fn twice(van) -> int { add(van, 100); add(van, 0); return van.load }"""
    body = """let van, k = argmin(v.load - k for v in vans for k in [1, 2]); van.load += k
        let first = next((v for v in vans if v.load > 4), default=none); first.load += 10
        let seven = named.get(7); seven.load += twice(vans[1])"""
    state = after(declarations, body)
    assert (state["vans"], state["named"][1], state["calls"]) == ([[15], [103]], [[103]], 2)


def test_outputs_show_none_rows_and_maps():
    text = (
        STAFF
        + """state plan: (shifts | none)[staff] = none
        alphabet go once { apply { plan[staff[1]] = shifts[1] } }
        minimize 0
        output o = [{s: plan[p], name: p.id if plan[p] == none else none, m: {p: 1.5 for k in [1]}}
            for p in staff]"""
    )
    assert solved(text, PEOPLE).output["o"] == [
        {"s": None, "name": "Ann", "m": [["Ann", 1.5]]},
        {"s": "L", "name": None, "m": [["Bo", 1.5]]},
    ]


def test_the_later_parts_of_a_heuristic_break_ties_exactly():
    rng = random.Random(1)
    keys = [
        (rng.choice([0.1, 0.1 + 1e-16, 1e15]), rng.choice([-1e18, 0, 1e-9]), rng.randrange(3))
        for _ in range(30)
    ]
    text = """input a: list[float]; input b: list[float]; input c: list[int]
        alphabet pick(i in range(len(a))) once { heuristic (a[i], b[i], c[i]) }
        alphabet other once { heuristic 0.1 }
        minimize 0"""
    result = solved(
        text, dict(zip("abc", map(list, zip(*keys, strict=True)), strict=True)), strategy="greedy"
    )
    expected = sorted(range(31), key=[*keys, (0.1, 0, 0)].__getitem__)
    assert [decision.get("key", 30) for decision in result.decisions] == expected


SOFT = """input cover: table {day: int, need: int, weight: int}
    state on: int[3] = 0
    alphabet work(day in range(3)) { apply { on[day] += 1 } }
    complete when step == 4
    prefer covered: on[c.day] >= c.need costs c.weight for c in cover
    prefer on[0] < 2
        costs 0.5
    prefer "level": on[d] == on[d + 1] or d == 5 for d in range(2)
"""
COVER = {"day": [0, 2], "need": [3, 2], "weight": [10, 7]}


def penalty(on):
    short = 10 * max(0, 3 - on[0]) + 7 * max(0, 2 - on[2])
    return short + 0.5 * max(0, on[0] - 1) + sum(min(abs(on[d] - on[d + 1]), 5 - d) for d in range(2))


def test_with_no_objective_the_penalty_is_minimised():
    least = min(penalty([days.count(d) for d in range(3)]) for days in itertools.product(range(3), repeat=4))
    rows = [dict(zip(COVER, row, strict=True)) for row in zip(*COVER.values(), strict=True)]
    assert solved(SOFT, {"cover": rows}).objective == [least]


def test_each_soft_rule_tells_its_cost_and_rows():
    e = finished(SOFT.replace("range(3))", "range(3) if step < 4)"), harness.tables(cover=COVER))
    found = costs.costs(e)
    assert [(each.name, each.cost) for each in found] == [("covered", 14), ("on[0] < 2", 1.5), ("level", 4)]
    assert found[0].rounds == [costs.Round("got 0, wanted at least 2", ["cover position 1 (day 2)"], 2, 14)]
    assert e.value(e.model.objectives[0].value) == penalty([4, 0, 0])


@pytest.mark.parametrize(
    ("goal", "names", "warned"),
    [
        ("maximize step", ["", "penalty"], False),
        ("maximize step - penalty", [""], False),
        ("minimize step", [""], True),
        ("let penalty = 3; minimize penalty", [""], True),
    ],
)
def test_which_objective_counts_the_soft_rules(goal, names, warned):
    model = language.check(SOFT + goal, "test.heur")
    assert [each.name for each in model.objectives] == names
    assert ["no objective counts the soft rules" in each.message for each in model.warnings] == [
        True
    ] * warned


def test_the_new_words_are_still_names():
    text = """state penalty = 0; let none = -1; let prefer = 2; let costs = 3; let next = 4
        record map {x: int}; let m: map = map(1)
        let all = (none +
prefer + costs) +
prefer * next +
        costs
        alphabet a once { heuristic costs: costs; apply { penalty += all + m.x } }
        minimize penalty"""
    assert solved(text).objective == [16]


@pytest.mark.parametrize(
    "declaration",
    [
        "state count: int[len(staff), len(shifts)] = 0",
        "let n = len(staff); state count: int[n, 2] = 0",
        "state count = [[0, 0] for p in staff]",
    ],
)
def test_an_array_sized_by_a_table_warns_of_another_tables_row(declaration):
    text = f"{STAFF}{declaration}\nrequire count[%s] >= count[0, 0] for p in staff for s in shifts\n{IDLE}"
    assert not language.check(text % "p, s", "test.heur").warnings
    warning = language.check(text % "s, p", "test.heur").warnings[0]
    assert str(warning).startswith(
        "test.heur:4:15: warning: this axis of `count` is for the rows of `staff`, but `s` is a row of shifts"
    )


def test_axes_of_inputs_and_positions_on_them():
    text = """input n: int; input staff: table[n] {id: text}; input cost: int[staff, 2]
        output o = [{best: argmin(cost[:, 1]), own: cost[staff[0], 1]}]\n"""
    data = {"staff": PEOPLE["staff"], "cost": [[1, 9], [2, 3]]}
    assert solved(text + IDLE, data).output["o"] == [{"best": "Bo", "own": 9}]


def test_a_list_column_has_any_default():
    text = "input jobs: table {id: text, sizes: list[int] = [1, 2]}\nminimize sum(jobs[0].sizes)"
    assert solved(text + "\nalphabet a once {}", {"jobs": [{"id": "x"}]}).objective == [3]


def test_the_filter_that_excludes_a_symbol_is_found():
    e = finished("alphabet a(i in range(5) if i != 1 if 6 // (i - 1) < 3) once {}\nminimize 0")
    found = [wording.exclusion(e, e.model.alphabets[0], code) for code in range(6)]
    assert [each and (each.rule, each.message) for each in found] == [
        None,  # used up
        ("if i != 1", "1 != 1 is false"),
        ("if 6 // (i - 1) < 3", "6 < 3 is false"),
        ("if 6 // (i - 1) < 3", "3 < 3 is false"),
        None,
        None,
    ]


def test_an_analysis_tells_what_it_can_of_a_wrong_spec():
    text = "let rate = 2.5\nlet broken = * 2\nfn f(x: int) = x * rate + unknown\n"
    found = language.checker.analyse(text, "test.heur")
    assert [each.line for each in found.errors] == [2]
    assert {(found.source.quote(span), str(each.type)) for span, each in found.notes.uses} == {
        ("x", "int"),
        ("rate", "float"),
    }
    assert [(found.source.quote(span), [*names]) for span, names in found.notes.unknown] == [
        ("unknown", ["x"])
    ]
