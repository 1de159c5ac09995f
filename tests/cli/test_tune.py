import contextlib
import json
import shlex
import signal
from pathlib import Path

import pytest

from heurdsl.report import live

SPEC = """input target: int
param aim = 1h
param cap = 500
state got = 0
alphabet pick(x in range(200)) {
    feasible low: x < cap
    heuristic abs(x - aim)
    apply { got = x }
}
complete when step == 1
minimize abs(got - target) + 10
"""


@pytest.fixture(autouse=True)
def files(in_an_empty_folder):
    Path("s.heur").write_text(SPEC, "utf-8")
    for target in (20, 21, 22, 100):
        Path(f"{target}.json").write_text(json.dumps({"target": target}), "utf-8")


def test_the_values_are_printed_for_the_spec_and_the_run_can_be_repeated(run):
    ran = run("tune s.heur 20.json 21.json 22.json --vary aim=0..2h")
    assert ran.code == 0 and "param aim = 21min    # was 60min" in ran.out
    assert "Held out" in ran.out and "no gain" not in ran.out
    again = run(*map(Path, shlex.split(ran.out.partition("Repeat with: heurdsl ")[2])), "--json").json
    assert again["params"] == {"aim": 21}
    assert [(row["before"]["objective"], row["after"]["objective"]) for row in again["instances"]] == [
        ([50], [11]),
        ([49], [10]),
        ([48], [11]),
    ]
    assert Path("s.heur").read_text("utf-8") == SPEC


def test_a_nil_gain_and_too_few_instances_are_told(run):
    assert "There is no gain on instances" in run("tune s.heur 20.json 22.json 100.json --vary aim=0..2h").out
    assert "3 or more different instances" in run("tune s.heur 20.json --vary aim=0..2h").out
    assert "Nothing that was tried beats" in run("tune s.heur 20.json --vary aim=0..2h --set aim=20").out


def test_a_valid_answer_that_is_lost_outweighs_any_gain(run):
    Path("s.heur").write_text(SPEC + "require got >= target", "utf-8")
    held_out = run("tune s.heur 20.json 21.json 22.json --vary aim=0..2h").out.partition("Held out")[2]
    assert "2 valid, against 3 before" in held_out and "That counts as no gain" in held_out


def test_a_suggestion_names_its_line(run):
    ran = run("tune s.heur 20.json --suggest --evaluations 3000 --seed 1")
    assert "In `pick`, in place of the heuristic on line 7:\n    heuristic abs(x - aim) " in ran.out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--vary cap=0..9", "s.heur:6:23: error: `cap` cannot be varied: the rule `low` reads it"),
        ("--vary aim", "it takes NAME=LOW..HIGH"),
        ("--vary aim=5", "it should be LOW..HIGH"),
        ("", "`--vary NAME=LOW..HIGH`, or ask for further terms with `--suggest`"),
        ("missing.json --vary aim=0..9", "missing.json"),
    ],
)
def test_bad_input_exits_with_2(run, options, message):
    ran = run("tune s.heur 20.json", options)
    assert (ran.code, ran.out) == (2, "") and message in ran.err


def test_with_no_valid_answer_it_exits_with_1(run):
    ran = run("tune s.heur 20.json --vary aim=0..9 --set cap=0")
    assert ran.code == 1 and "no answer is valid" in ran.out


def test_ctrl_c_keeps_the_best_so_far(run, monkeypatch):
    @contextlib.contextmanager
    def interrupting(stream):
        yield (
            lambda progress: (
                progress.gain.better == 3 and not sent and sent.append(signal.raise_signal(signal.SIGINT))
            )
        )

    sent = []
    monkeypatch.setattr(live, "live_progress", interrupting)
    Path("s.heur").write_text(
        SPEC.replace("1h", "60.0").replace("200", "200_000").replace("500", "500_000"), "utf-8"
    )
    ran = run("tune s.heur 20.json 21.json 22.json --vary aim=0..100 --time 60 --json")
    assert (ran.code, ran.json["stopped_by"], ran.json["gain"]["better"]) == (130, "interrupt", 3)
