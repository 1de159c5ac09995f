"""Every release must open the files of every earlier one."""

import json
import shutil
from pathlib import Path

import pytest

import heurdsl
from heurdsl.model import results
from heurdsl.runtime import checkpoint

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(scope="module")
def problem():
    return heurdsl.load(FIXTURES / "shifts.heur")


def names(kind):
    found = sorted(path.name for path in FIXTURES.glob(f"{kind}-*.json"))
    assert found, f"there is no {kind} among the fixtures"
    return found


def test_the_current_formats_have_fixtures():
    assert f"result-{results.FORMAT}-evolve.json" in names("result")
    assert f"checkpoint-{checkpoint.FORMAT}-evolve.json" in names("checkpoint")


@pytest.mark.parametrize("name", names("result"))
def test_a_result_is_loaded_verified_explained_and_started_from(name, problem):
    path = FIXTURES / name
    result, verdict = heurdsl.load_result(path), problem.verify(solution=path)
    found = result.attempt or result
    assert (verdict.valid, verdict.objective, verdict.warnings) == (not result.attempt, found.objective, [])
    weighed = [each for each in problem.explain(solution=path, step=6).candidates if each.q is not None]
    assert min(weighed, key=lambda each: each.q).taken
    assert problem.solve(start=path, strategy="greedy").start.kept == len(found.decisions)


@pytest.mark.parametrize("name", names("checkpoint"))
def test_a_checkpoint_is_resumed(name, problem, tmp_path):
    path = shutil.copy(FIXTURES / name, tmp_path)
    stored = json.loads(Path(path).read_text())
    options = {"checkpoint": path, "strategy": stored["settings"]["strategy"]}
    as_stored = problem.solve(evaluations=40, **options)
    bests = [island["record"]["best"]["score"]["values"] for island in stored["islands"]]
    assert (as_stored.objective, as_stored.evaluations) == (min(bests), 40)
    further = problem.solve(evaluations=1000, **options)
    assert further.evaluations > 40
    assert further.objective <= as_stored.objective
    if "exact" in name:
        whole = problem.solve(strategy="exact")
        assert (further.status, further.decisions) == ("optimal", whole.decisions)
