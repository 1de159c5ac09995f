"""Islands and studies on real Dask workers, in processes of their own on loopback."""

import contextlib
import json
import logging
import os
import signal
import socket
import threading

import pytest

import heurdsl
from heurdsl.runtime.cluster import connection, monitor
from tests.api.support import EXAMPLES, TIMETABLE, cities, compiled, essence, example, launch, wait_until
from tests.checkers import check_bus

distributed = pytest.importorskip("distributed")


@contextlib.contextmanager
def local_cluster(workers):
    with distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    ) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def test_the_answer_is_the_same_as_on_threads(client, tmp_path):
    options = {"islands": 3, "evaluations": 30_000, "seed": 1, "params": {"min_day": "5h"}}
    remote = example("bus_duties").solve(cluster=client, checkpoint=tmp_path / "run.json", **options)
    assert essence(remote) == essence(example("bus_duties").solve(**options))
    assert essence(remote) == essence(
        example("bus_duties").solve(checkpoint=tmp_path / "run.json", **options)
    )
    assert client.status == "running"
    wait_until(lambda: not client.cluster.scheduler.tasks)


def test_an_address_gets_an_island_for_each_thread(client):
    result = example("tsp").solve(cities(1, 20), cluster=client.scheduler.address, evaluations=2000)
    assert (result.status, result.settings.islands, result.evaluations) == ("feasible", 2, 2000)


def test_a_study_is_the_same_as_on_threads(client):
    options = {
        "widths": [2, 4],
        "betas": [0.5],
        "trials": 2,
        "generations": 2,
        "seed": 1,
        "heuristics": "nearest",
    }
    remote, local = (example("tsp").study(cluster=each, **options) for each in (client, None))
    assert len(remote.cells) == 2
    assert [(cell.mean, cell.genes) for cell in remote.cells] == [(c.mean, c.genes) for c in local.cells]


FRAIL = """problem frail
state total = 0
fn cost(k) {
    while k == 1 and endless { }
    return 6 // (1 - k)
}
param endless = false
alphabet pick(k in range(2)) {
    heuristic k
    apply { total += cost(k) }
}
complete when step == 5
minimize total
"""


def test_a_fault_on_a_worker_points_into_the_spec(client):
    with pytest.raises(heurdsl.RunError, match="<spec>:5"):
        compiled(FRAIL).solve(cluster=client, evaluations=1000)


def test_an_endless_loop_frees_its_workers(client):
    result = compiled(FRAIL).solve(cluster=client, params={"endless": True}, time=1)
    assert (result.objective, result.stopped_by) == ([30], "time")
    assert sorted(client.gather(client.map(abs, [-1, -2]))) == [1, 2]
    wait_until(lambda: not any(client.run(lambda dask_worker: dask_worker.state.executing_count).values()))


def test_a_killed_worker_changes_nothing(client):
    options, killed = {"islands": 2, "evaluations": 400_000, "seed": 2, "params": {"min_day": 300}}, []
    victim = min(client.run(os.getpid).values())

    def kill(progress):
        if progress.evaluations > 1 and not killed:
            os.kill(victim, signal.SIGKILL)
            killed.append(progress.evaluations)

    result = example("bus_duties").solve(cluster=client, progress=kill, **options)
    assert killed[0] < result.evaluations
    assert check_bus(TIMETABLE, result.output["duties"], min_day=300) == result.objective
    assert essence(result) == essence(example("bus_duties").solve(**options))


@pytest.fixture
def freeze(client, monkeypatch):
    """Stops the worker that got the data first."""
    if not hasattr(signal, "SIGSTOP"):
        pytest.skip("this system cannot stop a process")
    monkeypatch.setattr(monitor, "FROZEN_SECONDS", 2)
    client.wait_for_workers(2)
    wait_until(lambda: not client.cluster.scheduler.tasks)
    pids, stopped = client.run(os.getpid), []

    def stop(_):
        holders = [a for key, held in client.who_has().items() if "data" in key for a in held]
        if holders and not stopped:
            os.kill(pids[holders[0]], signal.SIGSTOP)
            stopped.append(holders[0])

    yield stop, stopped
    for address in stopped:
        os.kill(pids[address], signal.SIGCONT)


def test_a_frozen_worker_s_island_goes_on_elsewhere(client, freeze):
    options, (stop, stopped) = {"islands": 2, "evaluations": 20_000, "seed": 3}, freeze
    result = example("tsp").solve(cluster=client, progress=stop, **options)
    assert any(f"worker at {stopped[0]} stopped answering" in each for each in result.warnings)
    assert essence(result) == essence(example("tsp").solve(**options))


def test_a_frozen_worker_s_trials_go_on_elsewhere(client, freeze):
    options = {
        "widths": [2],
        "betas": [0.5],
        "trials": 6,
        "generations": 2,
        "seed": 1,
        "heuristics": "nearest",
    }
    stop, stopped = freeze
    study = example("tsp").study(cluster=client, progress=stop, **options)
    assert any(f"worker at {stopped[0]} stopped answering" in each for each in study.warnings)
    assert [cell.mean for cell in study.cells] == [
        cell.mean for cell in example("tsp").study(**options).cells
    ]


def test_workers_that_join_late_get_islands(tmp_path):
    path, enough, seen = tmp_path / "run.json", threading.Event(), []
    with local_cluster(1) as cluster, distributed.Client(cluster, set_as_default=False) as client:

        def join(progress):
            seen.append(progress.evaluations)
            if progress.evaluations > 1:
                cluster.scale(2)
            jobs = client.run(lambda dask_worker: dask_worker.state.executed_count).values()
            if len(jobs) == 2 and min(jobs) >= 2:
                enough.set()

        result = example("tsp").solve(cluster=client, time=100, progress=join, stop=enough, checkpoint=path)
    assert (result.status, result.stopped_by, result.settings.islands) == ("feasible", "interrupt", 2)
    assert seen == sorted(seen)
    resumed = example("tsp").solve(checkpoint=path, time=0.5)
    assert (resumed.settings.islands, resumed.evaluations) == (2, result.evaluations)
    assert resumed.objective == result.objective


def test_a_counted_run_keeps_its_islands_and_says_so(client, tmp_path):
    options = {"seed": 1, "evaluations": 4000, "checkpoint": tmp_path / "run.json"}
    example("tsp").solve(**options | {"evaluations": 100})
    client.wait_for_workers(2)
    result = example("tsp").solve(cluster=client, **options)
    assert result.settings.islands == 1
    assert any("workers stayed idle" in each for each in result.warnings)


def test_a_lost_scheduler_ends_with_the_best_so_far_and_one_line(tmp_path):
    path = tmp_path / "run.json"
    with local_cluster(1) as cluster:
        options = ["--cluster", cluster.scheduler_address, "--checkpoint", path, "--checkpoint-every", 0]
        process = launch("solve", EXAMPLES / "tsp.heur", "--time", 100, "--json", *options)
        wait_until(path.exists)
        cluster.close()
        out, err = process.communicate(timeout=60)
    result = json.loads(out)
    assert (process.returncode, result["status"], result["stopped_by"]) == (0, "feasible", "cluster")
    assert result["evaluations"] > 1
    assert err == f"warning: {result['warnings'][0]}\n"
    assert "was lost" in err


def test_an_address_where_nothing_listens(monkeypatch, capfd):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(heurdsl.ClusterError, match=f"{address} cannot be reached"):
            example("tsp").solve(cluster=address)
    assert capfd.readouterr().err == ""


def test_a_cluster_without_workers_is_given_up(monkeypatch):
    monkeypatch.setattr(connection, "_IDLE_SECONDS", 1)
    with local_cluster(0) as cluster:
        result = example("tsp").solve(cluster=cluster, evaluations=100)
    assert (result.status, result.stopped_by) == ("feasible", "cluster")
    assert "no worker" in result.warnings[0]
