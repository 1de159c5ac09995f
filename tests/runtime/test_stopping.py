"""The clock and signals end endless loops, and cost no answer. The time-outs here are not speed tests."""

import json
import signal
import subprocess
import sys
import threading

import pytest

import heurdsl
from tests.api.support import EXAMPLES, compiled, launch, wait_until

PLACES = ["constant", "check", "state", "filter", "feasible", "h", "apply", "require", "objective", "output"]

# The rule alone takes 0 at each step, for a total of 0. The loop is endless at the place that `where` names:
# always, or with `late` only once the search has left the rule's path.
SPEC = """problem stall
param where = 0
param late = false
param rounds = 0
fn spin(here, off_path) {
    let x, i = 1, 0
    while where == here and (off_path or not late) and (rounds == 0 or i < rounds) {
        x = (x * 31 + 7) % 1009
        i += 1
    }
    return x
}
let fixed = spin(1, false)
check "checked": spin(2, false) >= 0
state total = min(0, spin(3, false) + fixed)
alphabet pick(k in range(3) if spin(4, total > 0) >= 0) {
    feasible fine: spin(5, total > 0) >= 0
    heuristic k + min(0, spin(6, total > 0))
    apply { total += k + min(0, spin(7, total > 0)) }
}
complete when step == 6
require fine: spin(8, total > 0) >= 0
maximize total + min(0, spin(9, total > 0))
output sums = [{total: total, x: spin(10, total > 0)}]
"""


def stall(place, params=None, **options):
    return compiled(SPEC).solve(params={"where": PLACES.index(place) + 1} | (params or {}), **options)


@pytest.mark.parametrize("place", PLACES[:-1])
def test_an_endless_first_construction_ends_without_an_answer(place):
    result = stall(place, time=0.05)
    assert (result.status, result.stopped_by, result.attempt) == ("unknown", "time", None)
    assert "endless loop" in result.message


@pytest.mark.parametrize(
    ("place", "strategy"), [*zip(PLACES[3:-1], ["evolve", "paper", "exact"] * 2, strict=True)]
)
def test_an_endless_loop_in_mid_search_keeps_the_best_answer(place, strategy):
    result = stall(place, {"late": True}, time=0.3, strategy=strategy, seed=1)
    assert (result.status, result.stopped_by) == ("feasible", "time")
    assert result.output["sums"][0]["total"] == result.objective[0]


@pytest.mark.parametrize("late", [False, True])
def test_an_endless_output_keeps_the_decisions(late, tmp_path):
    outs = [tmp_path / f"result.{ending}" for ending in ("json", "csv")]
    result = stall("output", {"late": late}, time=0.3, seed=1, out=outs)
    assert (result.status, len(result.decisions), result.output) == ("feasible", 6, {})
    assert "outputs" in result.warnings[0]
    assert compiled(SPEC).verify(solution=outs[0], params={"where": 0}).objective == result.objective


def test_a_slow_output_is_waited_for():
    """It takes most of a second, and only on the final answer, where nothing has measured it."""
    result = stall("output", {"late": True, "rounds": 200_000_000}, strategy="exact", evaluations=1000)
    assert (result.status, result.output["sums"][0]["total"], result.warnings) == ("optimal", 12, [])


def test_a_slow_replay_outlasts_an_interrupt():
    stop = threading.Event()
    result = stall(
        "apply",
        {"late": True, "rounds": 40_000_000},
        strategy="paper",
        beta=1,
        threads=1,
        seed=1,
        time=100,
        stop=stop,
        progress=lambda progress: progress.seconds > 1.5 and stop.set(),
    )
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert result.output["sums"][0]["total"] == result.objective[0]


def test_stop_ends_an_endless_output_that_has_no_time_limit():
    stop = threading.Event()
    result = stall(
        "output",
        {"late": True},
        strategy="exact",
        evaluations=1000,
        stop=stop,
        progress=lambda p: p.objective == [12] and stop.set(),
    )
    assert (result.status, result.stopped_by, result.objective) == ("optimal", "interrupt", [12])


@pytest.mark.parametrize("call", ["check", "verify", "explain"])
def test_a_replay_gives_up_on_an_endless_loop(call):
    options = {} if call == "check" else {"solution": []}
    with pytest.raises(heurdsl.RunError, match=r"still running after 0\.05 s"):
        getattr(compiled(SPEC), call)(params={"where": 1}, time=0.05, **options)


def test_an_error_in_the_progress_callback_ends_the_search():
    before = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        stall("apply", time=100, progress=lambda progress: 1 / 0)
    assert threading.active_count() <= before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_the_answer_and_the_checkpoint(number, tmp_path):
    path = tmp_path / "run.json"
    spec = EXAMPLES / "tsp.heur"
    with launch(
        "solve", spec, "--time", 100, "--json", "--checkpoint", path, "--checkpoint-every", 0
    ) as process:
        wait_until(path.exists)
        process.send_signal(number)
        out, err = process.communicate(timeout=30)
    result = json.loads(out)
    assert (process.returncode, err) == (128 + number, "")
    assert (result["status"], result["stopped_by"]) == ("feasible", "interrupt")
    assert json.loads(path.read_text())["islands"][0]["record"]["evaluations"] == result["evaluations"]


def test_ctrl_c_in_a_script_ends_an_endless_loop_and_returns_the_answer():
    script = f"""
import signal, heurdsl
signal.signal(signal.SIGINT, signal.default_int_handler)
tell = lambda progress: progress.valid and print("searching", flush=True)
result = heurdsl.compile({SPEC!r}).solve(params={{"where": 7, "late": True}}, evaluations=999, progress=tell)
print(result.status, result.stopped_by)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "searching\n"
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30)[0].splitlines()[-1] == "feasible interrupt"
