import random
import statistics
from concurrent.futures import Future

import pytest

from heurdsl.base.errors import ClusterError, DataError, OptionError
from heurdsl.model.results import Goal, Result
from heurdsl.model.settings import Settings
from heurdsl.workflows.study.comparison import compare
from heurdsl.workflows.study.trials import run_study


def result_of(settings, objective, valid=True, stopped_by="generations"):
    attempt = {"complete": bool(objective), "objective": objective, "output": {}, "decisions": []}
    return Result(
        problem="p",
        status="feasible" if valid else "unknown",
        stopped_by=stopped_by,
        objective=objective if valid else [],
        attempt=None if valid else attempt,
        goals=[],
        output={},
        columns={},
        decisions=[],
        evaluations=1,
        seconds=0,
        seed=settings.seed,
        settings=settings,
        genes=40,
    )


def study_of(trial, senses=("minimize",), settings=None, **changes):
    arguments = {
        "problem": "p",
        "goals": [Goal(name=f"goal{at}", sense=sense) for at, sense in enumerate(senses)],
        "heuristics": ["a"],
        "widths": [4, 12, 20],
        "betas": [0.3, 0.7],
        "trials": 10,
        "settings": Settings(**{"strategy": "paper", "seed": 1} | (settings or {})),
        "spec": None,
        "data": [],
        "progress": None,
    }
    return run_study(trial, **arguments | changes)


def noisy(level):
    """Trials that give `level(settings)` and a little noise; alone, a rule gives 2000."""

    def trial(s, stop):
        if s.strategy == "greedy":
            return result_of(s, [2000])
        return result_of(s, [level(s) + random.Random(f"{s.seed} {s.width} {s.beta}").randrange(20)])

    return trial


def test_a_cell_has_the_columns_of_table_1():
    cell = study_of(noisy(lambda s: 1000), settings={"target": [1009]}).cells[0]
    values = [run.objective[0] for run in cell.runs]
    assert len({run.seed for run in cell.runs}) == 10
    assert (cell.mean, cell.sd) == ([statistics.fmean(values)], [statistics.pstdev(values)])
    assert (cell.best, cell.genes) == ([min(values)], 40)
    assert 0 < cell.hits == sum(value <= 1009 for value in values) < 10


def test_trials_get_the_limits_and_one_thread_and_the_rule_alone_is_greedy():
    seen = []

    def trial(s, stop):
        seen.append((s.strategy, s.threads, s.generations, s.params["k"], s.sheet))
        return result_of(s, [1])

    study_of(trial, settings={"generations": 7, "params": {"k": 2}, "sheet": "x", "threads": 2})
    assert set(seen) == {("greedy", 1, None, 2, "x"), ("paper", 1, 7, 2, "x")}


def test_a_cell_depends_on_the_seed_only():
    trial = noisy(lambda s: 1000)
    cell = study_of(trial, settings={"threads": 1}).cells[-1]
    assert study_of(trial, widths=[20], betas=[0.7], settings={"threads": 3}).cells == [cell]
    assert study_of(trial, settings={"seed": 2}).cells[-1] != cell


@pytest.mark.parametrize(("sense", "room"), [("minimize", True), ("maximize", False)])
def test_there_is_room_if_results_improve_with_beta(sense, room):
    (verdict,) = study_of(noisy(lambda s: 1000 - round(100 * s.beta)), [sense]).verdicts
    assert verdict.room is room
    assert ("better than alone" if room else "worse than alone") in verdict.text


@pytest.mark.parametrize(
    ("plateau", "width", "words"),
    [(4, 4, "or before"), (12, 12, "stop at width 12"), (99, None, "not stopped")],
)
def test_the_width_at_which_gains_stop(plateau, width, words):
    (verdict,) = study_of(noisy(lambda s: 1000 - 10 * min(s.width, plateau))).verdicts
    assert verdict.width == width and words in verdict.text


@pytest.mark.parametrize("trials", [1, 2])
def test_too_few_trials_give_no_verdict(trials):
    (verdict,) = study_of(noisy(lambda s: 1000), trials=trials).verdicts
    assert (verdict.room, verdict.width) == (None, None)
    assert verdict.text.count("too few") == 2


def test_one_cell_gives_no_verdict():
    (verdict,) = study_of(noisy(lambda s: 1000), widths=[4], betas=[0.5], heuristics=[]).verdicts
    assert verdict.heuristic is None and "two betas" in verdict.text and "two widths" in verdict.text


def test_a_ga_without_beta_gives_no_verdict_on_it():
    (verdict,) = study_of(noisy(lambda s: 1000), settings={"strategy": "evolve"}).verdicts
    assert verdict.room is None and "ignores beta" in verdict.text


def test_noise_is_seldom_taken_for_a_difference():
    draw = random.Random(1)
    samples = [[(draw.random(),) for _ in range(10)] for _ in range(1000)]
    outcomes = [compare([pair]) for pair in zip(samples[::2], samples[1::2], strict=True)]
    assert outcomes.count("same") >= 0.92 * 500  # 95% is expected


def test_rules_are_ranked_by_ordered_objectives_and_validity_comes_first():
    outcomes = {
        "stuck": ([], False),
        "cheat": ([1, 999], False),
        "thrifty": ([5, 10], True),
        "twin": ([5, 10], True),
        "rich": ([5, 90], True),
        "richest": ([6, 500], True),
    }
    study = study_of(
        lambda s, stop: result_of(s, *outcomes[s.heuristic]),
        ["minimize", "maximize"],
        {"target": [5, 50]},
        heuristics=outcomes,
        trials=3,
    )
    ranking = {verdict.heuristic: verdict.rank for verdict in study.verdicts}
    assert ranking == {"rich": 1, "thrifty": 2, "twin": 2, "richest": 4, "cheat": 5, "stuck": 6}
    assert study.best_alone == "rich" and "cannot tell thrifty and twin apart" in study.summary
    assert {cell.heuristic for cell in study.cells if cell.hits} == {"rich"}
    cheat = next(cell for cell in study.cells if cell.heuristic == "cheat")
    assert (cheat.valid, cheat.mean, cheat.attempt_mean) == (0, [], [1, 999])
    assert "not valid" in study.verdicts[4].text and study.verdicts[4].rank_alone is None


def test_ctrl_c_keeps_finished_cells_and_stops_running_trials():
    def trial(s, stop):
        if s.width == 12:
            assert stop.wait(60)
            return result_of(s, [9], stopped_by="interrupt")
        return result_of(s, [1])

    def progress(state):
        if state.done == 21:
            raise KeyboardInterrupt

    study = study_of(trial, progress=progress)
    assert study.stopped_by == "interrupt" and "2 of 6 cells" in study.message
    assert [(cell.width, cell.mean) for cell in study.cells] == [(4, [1]), (4, [1])]


def test_a_lost_cluster_keeps_finished_cells():
    def submit(s):
        future = Future()
        if s.width == 20:
            future.set_exception(ClusterError("the scheduler is gone"))
        else:
            future.set_result(result_of(s, [1]))
        return future

    study = study_of(None, submit=submit)
    assert (study.stopped_by, len(study.cells)) == ("cluster", 4)
    assert study.message.startswith("the scheduler is gone")


def test_a_trials_error_is_the_studys():
    def trial(s, stop):
        raise DataError("bad row")

    with pytest.raises(DataError, match="bad row"):
        study_of(trial)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"widths": []}, "at least one"),
        ({"widths": 4}, "list of numbers"),
        ({"widths": [0]}, "`width` cannot be 0"),
        ({"betas": [1.5]}, "`beta` cannot be 1.5"),
        ({"trials": 0}, "`trials` cannot be 0"),
        ({"settings": {"strategy": "greedy"}}, "needs a GA"),
    ],
)
def test_a_bad_grid_is_refused(changes, words):
    with pytest.raises(OptionError, match=words):
        study_of(None, **changes)
