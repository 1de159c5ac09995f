import random

import pytest

import heurdsl
from heurdsl.model.source import Source
from heurdsl.workflows.terms.finding import lines_of
from tests import checkers
from tests.api.support import EXAMPLES, example

# The least weighted completion time. Each rule here is blind to the weights, which is what there is to find.
SHOP = """problem shop
input jobs: table {{id: int, length: int, weight: int}}
param bias = 0.0
state now = 0
state cost = 0
fn rank(job) = (job.length > 99, job.length)
alphabet run(job in jobs) once {{
    let end = now + job.length
    feasible soon: end <= 9000
    {rule}
    apply {{ now = end; cost += job.weight * now }}
}}
{more}
complete when step == len(jobs)
minimize cost
"""
IDLE = "alphabet idle {{ {} apply {{ cost += 9000 }} }}"


def jobs(seed):
    chance = random.Random(seed)
    return {
        "jobs": [
            {"id": i, "length": chance.randint(1, 50), "weight": chance.randint(1, 50)} for i in range(15)
        ]
    }


def pasted(text, suggestions):
    """As a user would, by the numbers of the lines."""
    lines = text.split("\n")
    for each in sorted(suggestions, key=lambda each: -each.line):
        if each.replaces:
            rest = "\n".join(lines[each.line - 1 :])
            assert each.replaces.split("\n")[0] in lines[each.line - 1]
            lines[each.line - 1 :] = rest.replace(each.replaces, each.text, 1).split("\n")
        else:
            lines.insert(each.line, each.text)
    return "\n".join(lines)


def terms_of(text, heuristic=None):
    lines = lines_of(Source(text, "s.heur"), heuristic)
    return [{term.text: term.weight for term in line.terms} for line in lines]


@pytest.mark.parametrize(
    ("rule", "more", "options", "start"),
    [
        ("heuristic job.length", "", {}, "heuristic job.length - "),
        ("", "", {}, "heuristic "),
        (
            "scaled heuristic (job.length # short\n + 1) / 50 phase step",
            "",
            {},
            "scaled heuristic (job.length + 1) / 50",
        ),
        (
            "heuristic long: -job.length; heuristic short: job.length",
            "",
            {"heuristic": "short"},
            "heuristic short: ",
        ),
        (
            "heuristic job.length",
            IDLE.format("heuristic a: 900; heuristic b: 990;"),
            {"heuristic": "b"},
            "heuristic job.length; heuristic b: ",
        ),
        ("", IDLE.format("heuristic a: 900; heuristic b: 990;"), {}, "heuristic 0; heuristic a: "),
        ("heuristic job.length > 99, job.length", "", {}, "heuristic ("),
        ("heuristic rank(job)", "", {}, "heuristic ("),
        (
            "heuristic job.length + bias * (job.id > 7)",
            "",
            {"vary": {"bias": (1, 30)}},
            "heuristic job.length",
        ),
    ],
)
def test_a_pasted_line_gives_the_figures_reported(rule, more, options, start):
    text, data = SHOP.format(rule=rule, more=more), [jobs(seed) for seed in range(3)]
    problem = heurdsl.compile(text)
    tuning = problem.tune(data, suggest=True, evaluations=500, seed=1, **options)
    assert tuning.suggestions[0].text.startswith(start)
    assert tuning.suggestions[0].text.endswith(" phase step") == ("phase" in rule)
    assert tuning.held_out.better == 3
    better, chosen = heurdsl.compile(pasted(text, tuning.suggestions)), options.get("heuristic")
    assert pasted(text, tuning.suggestions).split() == tuning.text.split()
    for each, row in zip(data, tuning.instances, strict=True):
        result = better.solve(each, strategy="greedy", heuristic=chosen, params=tuning.params)
        assert result.objective == row.after.objective < row.before.objective
    for other in set(problem.heuristics) - {tuning.settings.heuristic}:
        old, new = (each.solve(data[0], strategy="greedy", heuristic=other) for each in (problem, better))
        assert old.decisions == new.decisions


def test_a_rule_that_cannot_be_bettered_gets_no_suggestion():
    problem = heurdsl.compile(SHOP.format(rule="heuristic job.length / job.weight", more=""))
    tuning = problem.tune([jobs(1), jobs(2), jobs(3)], suggest=True, seed=1, evaluations=9000)
    assert (tuning.suggestions, tuning.text, tuning.stopped_by) == ([], None, "finished")
    assert tuning.held_out.verdict == "nil"


def test_the_terms_are_lets_columns_lookups_and_slacks():
    [terms] = terms_of(
        SHOP.format(rule="heuristic -2 * end - job.length // 2 * 3 + 7\nlet late = end - 9", more="")
    )
    assert terms == {
        **{"end": -2, "(job.length // 2)": -3, "": 7},
        **dict.fromkeys(["job.length", "job.weight", "(9000 - end)", "end * end / 9000"], 0),
    }
    visit, go_home = terms_of((EXAMPLES / "cvrp.heur").read_text("utf-8"))
    assert {"demand[node]", "dist[node, depot]", "(capacity - (load + demand[node]))"} < visit.keys()
    assert "node" not in visit and "dist[here, depot]" in go_home


def test_a_spec_without_numbers_is_told_so():
    with pytest.raises(heurdsl.OptionError, match="nothing to suggest"):
        heurdsl.compile('alphabet say(word in ["a", "b"]) once {}\nminimize step').tune(suggest=True)


def test_a_job_shop_rule_carries_over_to_other_instances(shared):
    paths = [shared / "jobshop" / name for name in ("ft10", "ft20", "la21", "ta01", "la01", "ta21", "ta41")]
    tuning = example("jobshop").tune(paths[:4], suggest=True, evaluations=800, seed=1)
    better = heurdsl.compile(tuning.text)
    for path, row in zip(paths, tuning.instances, strict=False):
        assert (
            checkers.check_jobshop(path, better.solve(path, strategy="greedy").output["schedule"])
            == row.after.objective
        )
    old, new = (
        sum(problem.solve(path, strategy="greedy").objective[0] for path in paths[4:])
        for problem in (example("jobshop"), better)
    )
    assert new < old
