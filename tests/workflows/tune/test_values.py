import random
import threading

import pytest

import heurdsl
from heurdsl.native import jit
from tests.api.support import compiled

# One machine, and the least weighted completion time: by Smith's rule, `power` 1 is optimal on any instance.
SMITH = """problem smith
input jobs: table {length: int, weight: int}
param power = 0.0
param spare = 1.0
state now = 0
state cost = 0
alphabet run(job in jobs) once {
    heuristic spare * job.length / job.weight ** power
    apply { now += job.length; cost += job.weight * now }
}
minimize cost
"""
# The rule takes the x nearest to AIM, so a test can say which values are best.
AIMED = """input target: int = 7
param aim = {start}
{more}
state got = 0
alphabet pick(x in range(-100, 2000)) {{ heuristic abs(x - {aim}); apply {{ got = x }} }}
complete when step == 1
{goal}
"""


def jobs(seed, count=12, scale=1):
    chance = random.Random(seed)
    rows = [{"length": scale * chance.randint(1, 50), "weight": chance.randint(1, 50)} for _ in range(count)]
    return {"jobs": rows}


def cost(data, power):
    now = total = 0
    for job in sorted(data["jobs"], key=lambda job: job["length"] / job["weight"] ** power):
        now += job["length"]
        total += job["weight"] * now
    return total


def aimed(start="0", aim="aim", more="", goal="minimize abs(got - target)"):
    return compiled(AIMED.format(start=start, aim=aim, more=more, goal=goal))


def targets(*values):
    return [{"target": value} for value in values]


def test_the_best_weight_is_found_and_each_figure_is_the_rules_own():
    data = [jobs(seed) for seed in range(5)]
    tuning = compiled(SMITH).tune(data, vary={"power": (0, 3)}, evaluations=300, seed=1)
    assert tuning.params["power"] == pytest.approx(1, abs=0.1)
    for each, row in zip(data, tuning.instances, strict=True):
        assert row.before.objective == [cost(each, 0)]
        assert row.after.objective == [cost(each, tuning.params["power"])] == [cost(each, 1)]
    gains = [100 * (1 - cost(each, 1) / cost(each, 0)) for each in data]
    assert tuning.gain.percent == [pytest.approx(sum(gains) / 5)]
    assert (tuning.held_out.verdict, tuning.held_out.better) == ("clear", 5)
    assert (tuning.stopped_by, tuning.evaluations) == ("evaluations", 300)


def test_a_seed_repeats_on_any_threads_and_after_an_interruption():
    problem, stop = compiled(SMITH), threading.Event()
    options = {
        "data": [jobs(seed, 300) for seed in range(3)],
        "seed": 5,
        "vary": {"power": (0, 3), "spare": (-1, 1)},
    }
    cut = problem.tune(**options, time=60, stop=stop, progress=lambda at: at.evaluations > 20 and stop.set())
    assert cut.stopped_by == "interrupt" and cut.gain.better == 3
    for threads in (1, 3):
        again = problem.tune(**options, evaluations=cut.evaluations, threads=threads)
        assert (again.params, again.instances) == (cut.params, cut.instances)


def test_the_spec_is_compiled_once(monkeypatch):
    compiled(SMITH).tune(jobs(1), vary={"power": (0, 3)}, evaluations=1)
    compilations, real = [], jit.compile_object
    monkeypatch.setattr(jit, "compile_object", lambda *args: compilations.append(1) or real(*args))
    heurdsl.compile(SMITH).tune([jobs(1), jobs(2), jobs(3)], vary={"power": (0, 3)}, evaluations=50)
    assert len(compilations) == 1


def test_each_instance_counts_by_its_own_scale():
    problem = aimed(goal="minimize (abs(got - target) + 9) * (1000 if target == 10 else 1)")
    assert problem.tune(targets(10, 12, 13, 14), vary={"aim": (0, 20)}).params == {"aim": 12}


def test_a_gain_that_does_not_carry_over_is_called_nil():
    problem = aimed(goal="minimize 10 if got == target else 21 if got else 20")
    tuning = problem.tune(targets(1, 2, 3), vary={"aim": (0, 5)})
    assert tuning.gain.percent == [pytest.approx(40 / 3)]
    assert [row.held_out.objective for row in tuning.instances] == [[21]] * 3
    assert (tuning.held_out.verdict, tuning.held_out.percent) == ("nil", [-5])


def test_an_instance_given_twice_is_not_held_out_from_itself():
    tuning = aimed().tune(targets(1, 1, 2), vary={"aim": (0, 5)})
    assert tuning.held_out is None
    assert tuning.warnings == ["instance 2 holds the same data as instance 1"]


@pytest.mark.parametrize(
    ("spec", "ends", "best", "after"),
    [
        ({}, (-(10**6), 10**6), 7, [0]),
        ({"start": "1h"}, ("0min", "2h"), 7, [0]),
        ({"start": "06:00"}, ("00:05", "01:00"), 7, [0]),
        ({"start": "false", "aim": "7 * aim"}, (False, True), True, [0]),
        ({"start": "30"}, (10, 20), 10, [3]),
        ({"start": "7"}, (10, 20), 10, [3]),
        ({"start": "0.0", "goal": "maximize got"}, (0, 50), pytest.approx(50, abs=0.5), [50]),
        ({"start": "5", "goal": "minimize got"}, (-50, 9), -50, [-50]),
        ({"start": "-5", "goal": "maximize got / 2"}, (-50, -2), -2, [-1.0]),
        ({"goal": "minimize -(got // 10)\nmaximize -got"}, (0, 25), 20, [-2, -20]),
        ({"more": "let far = [2 * aim, 1]; let near = far[0] - aim", "aim": "near"}, (0, 9), 7, [0]),
        ({"more": "let far = aim + 1; state near = far - 1", "aim": "near"}, (0, 9), 7, [0]),
        ({"more": "require got >= 1500", "start": "0.0"}, (0, 1501), 1500, [1493]),
        ({"more": "require got == 33", "goal": ""}, (0, 50), 33, []),
    ],
)
def test_every_kind_of_param_and_objective(spec, ends, best, after):
    problem = aimed(**spec)
    tuning = problem.tune(targets(7), vary={"aim": ends}, evaluations=1500, seed=1)
    assert tuning.params == {"aim": best}
    assert (tuning.instances[0].after.valid, tuning.instances[0].after.objective) == (True, after)
    assert problem.solve({"target": 7}, strategy="greedy", params=tuning.params).objective == after


def test_values_that_are_as_good_do_not_replace_the_present_ones():
    tuning = aimed("7.0").tune(targets(7), vary={"aim": (0, 9)}, evaluations=200)
    assert (tuning.params, tuning.gain.verdict) == ({"aim": 7.0}, "nil")


@pytest.mark.parametrize("spec", [{"aim": "14 // aim"}, {"more": "let part = 14 // aim", "aim": "part"}])
def test_values_with_which_the_spec_fails_are_left_out(spec):
    tuning = aimed("1", **spec).tune(targets(7), vary={"aim": (-3, 3)})
    assert (tuning.params, tuning.stopped_by, tuning.evaluations) == ({"aim": 2}, "finished", 8)
    assert "by zero" in tuning.warnings[0]
    with pytest.raises(heurdsl.RunError, match=r"by zero.*on instance 1"):
        aimed("1", **spec).tune(targets(7), vary={"aim": (-3, 3)}, params={"aim": 0})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "further terms with `suggest=True`"),
        ({"vary": ["aim"]}, "option `vary` cannot be"),
        ({"vary": {"aimm": (0, 1)}}, "no parameter `aimm`. did you mean `aim`"),
        ({"vary": {"aim": 3}}, r"should be \(low, high\)"),
        ({"vary": {"aim": "0-3"}}, r"should be LOW\.\.HIGH"),
        ({"vary": {"aim": (3, 1)}}, "is empty: 3 is more than 1"),
        ({"vary": {"aim": (0, 0.5)}}, "not a whole number. To try fractions"),
        ({"vary": {"aim": (0, 10**17)}}, "too large"),
        ({"vary": {"word": ("a", "b")}}, "it is text"),
        ({"vary": {"day_starts": (0, 60)}}, "changes how the data is read"),
        ({"vary": {"aim": (0, 1)}, "evaluations": 0}, "`evaluations` cannot be 0"),
        ({"vary": {"aim": (0, 1)}, "strategy": "paper"}, "`tune` has no option `strategy`"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(heurdsl.OptionError, match=message):
        aimed(more='param word = "a"; param day_starts = 03:00').tune(targets(7), **options)


def test_bad_data_names_its_instance():
    with pytest.raises(heurdsl.DataError, match=r"instance 2: .*target"):
        aimed().tune(targets(7, "seven"), vary={"aim": (0, 1)})
