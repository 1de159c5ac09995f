"""heurdsl as a guest in another program."""

import gc
import logging
import pickle
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import heurdsl
from heurdsl.native import jit, memory
from tests.api.support import KNAPSACK, STRATEGIES, cargo, cities, compiled, essence, example, valid_duties


def test_one_problem_serves_several_threads():
    problem = heurdsl.compile(KNAPSACK)

    def solve(seed):
        return essence(
            problem.solve(cargo(seed, 15), strategy=STRATEGIES[seed % 4], evaluations=500, seed=seed)
        )

    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(solve, range(24)))
    assert together == [*map(solve, range(24))]


def test_the_hosts_state_is_untouched():
    def state():
        handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
        log = logging.root.level, list(logging.root.handlers)
        return handlers, log, random.getstate(), pickle.dumps(np.random.get_state()), np.geterr()

    before, during = state(), []
    for strategy in STRATEGIES:
        example("tsp").solve(strategy=strategy, evaluations=300, progress=lambda _: during.append(state()))
    assert [*during, state()] == [before] * (len(during) + 1)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_solve_leaves_no_thread_and_no_native_memory(strategy):
    gc.collect()
    threads, owners = set(threading.enumerate()), len(memory._owners)
    compiled(KNAPSACK).solve(cargo(1), strategy=strategy, evaluations=300, threads=3)
    gc.collect()
    assert set(threading.enumerate()) <= threads
    assert len(memory._owners) <= owners


def test_new_data_and_params_compile_nothing(monkeypatch):
    example("tsp").solve(evaluations=10)
    monkeypatch.setattr(jit, "compile_object", lambda *_: pytest.fail("compiled again"))
    result = example("tsp").solve(cities(1, 7), params={"start": 3}, evaluations=10)
    assert result.output["tour"][0]["city"] == 3


def test_progress_comes_on_the_calling_thread_and_ends_with_the_answer():
    seen = []
    result = example("tsp").solve(time=0.3, progress=lambda p: seen.append((threading.get_ident(), p)))
    assert {thread for thread, _ in seen} == {threading.get_ident()}
    last = seen[-1][1]
    assert (last.objective, last.evaluations, last.valid, last.fraction) == (
        result.objective,
        result.evaluations,
        True,
        1,
    )


@pytest.mark.parametrize(
    "make",
    [
        valid_duties,
        lambda: example("bus_duties").solve(strategy="greedy", params={"max_day": "11h"}),
        lambda: example("tsp").solve(strategy="paper", generations=1, params={"start": np.int64(2)}),
    ],
)
def test_results_survive_pickle_and_json(make, tmp_path):
    result = make()
    result.save(tmp_path / "result.json")
    assert heurdsl.load_result(tmp_path / "result.json") == result
    assert heurdsl.Result.model_validate_json(result.model_dump_json()) == result
    assert pickle.loads(pickle.dumps(result)) == result
    assert len(repr(result)) < 300


def test_problems_and_errors_can_go_to_another_process():
    copy = pickle.loads(pickle.dumps(example("tsp")))
    assert essence(copy.solve(strategy="greedy")) == essence(example("tsp").solve(strategy="greedy"))
    with pytest.raises(heurdsl.SpecError) as caught:
        heurdsl.compile("problem")
    assert pickle.loads(pickle.dumps(caught.value)).diagnostics == caught.value.diagnostics


def test_a_specs_data_is_found_after_a_change_of_folder(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(examples)
    problem = heurdsl.load("tsp.heur")
    monkeypatch.chdir(tmp_path)
    assert problem.check() == []


def test_every_public_name_exists():
    assert all(getattr(heurdsl, name) for name in heurdsl.__all__)
    assert not hasattr(heurdsl, "solve")
