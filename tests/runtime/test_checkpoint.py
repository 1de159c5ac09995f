import json
import random
import threading
import time

import pytest

import heurdsl
from heurdsl.base import files
from tests.api.support import (
    BOTH_BOUNDS,
    EXAMPLES,
    KNAPSACK,
    cargo,
    compiled,
    essence,
    example,
    launch,
    wait_until,
)

RUNS = {
    "evolve": {"evaluations": 150_000},
    "islands": {"evaluations": 100_000, "islands": 3},
    "paper": {"evaluations": 20_000, "strategy": "paper", "mutation": 0.01, "population": 20},
    "exact": {"evaluations": 3_000_000, "strategy": "exact"},
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.json"


def spent(path):
    return sum(island["record"]["evaluations"] for island in json.loads(path.read_text())["islands"])


@pytest.mark.parametrize("name", RUNS)
def test_a_killed_run_resumes_to_the_uninterrupted_answer(name, path):
    options = RUNS[name] | {"seed": 3, "threads": 1}
    arguments = [word for key, value in options.items() for word in (f"--{key}", value)]
    arguments += ["--checkpoint", path, "--checkpoint-every", 0]
    with launch("solve", EXAMPLES / "bus_duties.heur", *arguments) as process:
        wait_until(path.exists)
        time.sleep(random.Random(name).uniform(0, 0.1))
        process.kill()
    assert spent(path) > 0
    resumed = example("bus_duties").solve(checkpoint=path, **options | {"threads": 2})
    assert essence(resumed) == essence(example("bus_duties").solve(**options))
    assert spent(path) == options["evaluations"]


@pytest.mark.parametrize("name", RUNS)
def test_interrupts_change_nothing(name, path):
    options, stop = RUNS[name] | {"seed": 4, "threads": 2}, threading.Event()
    for _ in range(2):
        stop.clear()
        example("bus_duties").solve(checkpoint=path, stop=stop, progress=lambda _: stop.set(), **options)
    resumed = example("bus_duties").solve(checkpoint=path, **options)
    assert essence(resumed) == essence(example("bus_duties").solve(**options))


@pytest.mark.parametrize("ending", ["", "require few: len(chosen) <= 2"])
def test_a_proof_can_be_made_in_instalments(ending, path):
    problem, data = compiled(KNAPSACK + BOTH_BOUNDS + ending), cargo(5)
    whole = problem.solve(data, strategy="exact")
    for budget in range(3, whole.evaluations + 8, 7):
        part = problem.solve(data, strategy="exact", checkpoint=path, evaluations=budget)
    assert essence(part) == essence(whole)


def test_long_genomes_are_stored_too(path):
    problem, options = compiled(KNAPSACK), {"strategy": "paper", "population": 4, "seed": 1}
    problem.solve(cargo(1, 1500), checkpoint=path, generations=2, **options)
    resumed = problem.solve(cargo(1, 1500), checkpoint=path, generations=9, **options)
    whole = problem.solve(cargo(1, 1500), generations=9, **options)
    assert (essence(resumed), resumed.priorities) == (essence(whole), whole.priorities)


def test_the_same_call_resumes_without_a_seed_and_counts_the_time_spent(path):
    first = example("tsp").solve(checkpoint=path, time=0.3)
    again = example("tsp").solve(checkpoint=path, time=0.3)
    assert (again.seed, essence(again)) == (first.seed, essence(first))


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: text.replace('"evaluations":50', '"evaluations":51'), "checksum does not match"),
        (lambda text: text.replace('"format":2', '"format":99'), "upgrade heurdsl"),
        (lambda text: '{"status": "feasible"}', "is not a checkpoint"),
        (lambda text: "[1]", "not a checkpoint"),
    ],
)
def test_a_damaged_file_is_refused_and_untouched(damage, words, path):
    compiled(KNAPSACK).solve(cargo(1), checkpoint=path, evaluations=50)
    path.write_text(text := damage(path.read_text()))
    with pytest.raises(heurdsl.FileError, match=f"run.json.*{words}"):
        compiled(KNAPSACK).solve(cargo(1), checkpoint=path, evaluations=50)
    assert path.read_text() == text


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"spec": KNAPSACK + BOTH_BOUNDS}, "another spec"),
        ({"data": cargo(2)}, "other data"),
        ({"params": {"unused": 2}}, "other parameters"),
        ({"seed": 2}, "`seed` 1, not 2"),
        ({"strategy": "paper"}, "`strategy` evolve, not paper"),
        ({"islands": 2}, "`islands` 1, not 2"),
    ],
)
def test_another_runs_file_is_refused_and_untouched(change, words, path):
    def solve(spec=KNAPSACK + "param unused = 1", **options):
        return compiled(spec).solve(
            **{"data": cargo(1), "seed": 1} | options, checkpoint=path, evaluations=50
        )

    solve()
    before = path.read_bytes()
    with pytest.raises(heurdsl.FileError, match=f"run.json is from a run with {words}"):
        solve(**change)
    assert path.read_bytes() == before


def test_an_unwritable_place_is_found_before_the_search(tmp_path):
    with pytest.raises(heurdsl.FileError, match="cannot write"):
        example("tsp").solve(checkpoint=tmp_path / "absent" / "run.json", progress=lambda _: 1 / 0)


def test_a_full_disk_costs_no_answer(path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(files.os, "fsync", full)
    result = example("tsp").solve(checkpoint=path, evaluations=100)
    assert result.status == "feasible"
    assert result.warnings == [f"{path}: cannot write: No space left on device"]
    assert list(path.parent.iterdir()) == []


def test_greedy_says_that_it_keeps_none(path):
    result = example("tsp").solve(checkpoint=path, strategy="greedy")
    assert "`checkpoint` has no effect" in result.warnings[0]
    assert not path.exists()
