"""What islands pay on a cluster: the bytes of a state, a migration, and the round trip of a slice."""

import contextlib
import logging
import pickle
import time
from collections.abc import Callable
from dataclasses import replace
from statistics import median

from distributed import Client, LocalCluster

import heurdsl
from benchmarks.common import option_parser, print_header, print_row, spec
from heurdsl.runtime.cluster import Cluster, Remote
from heurdsl.runtime.watch import Watch
from heurdsl.search import defaults
from heurdsl.workflows.run import Run


def milliseconds(work: Callable[[], object], rounds: int) -> float:
    times = []
    for _ in range(rounds + 1):
        began = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - began))
    return median(times[1:])  # the first round compiles


def measure(client: Client, path: str, islands: int, rounds: int) -> list[str]:
    problem = heurdsl.load(spec("bus_duties"))
    settings = problem._spec.settings({"seed": 1, "evaluations": 4000, "islands": 2})
    task = problem._spec.task(path, settings)
    run = Run(task, defaults.completed(settings, task.model, 2), Watch(None), None, None)
    run.search(None)
    assert run.plan
    # These islands have spent their budget, so their slices are all overhead.
    plans = [replace(run.plan, budget=replace(run.plan.budget, evaluations=1))] * islands
    states = [run.states[0]] * islands
    with contextlib.closing(Cluster(client, task)) as cluster:
        remote = Remote(cluster, run.watch.flag, plans)
        trip = milliseconds(lambda: remote.run(range(islands), states, lambda: 0.0), rounds)
    migration = milliseconds(lambda: run.kind.migrate(plans, states), rounds)
    size = len(pickle.dumps(states[0])) / 1000
    return [f"{size:.0f} kB", f"{migration:.2f} ms", f"{trip:.0f} ms", f"{trip / islands:.1f} ms"]


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--rounds", type=int, default=10)
    options = parser.parse_args()
    print_header("Timetable", "Islands", "A state", "Migration", "Round trip of all", "For each")
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster) as client,
    ):
        for name in ("medium", "large"):
            for islands in (2, 32):
                path = str(options.data / "bus" / f"{name}.csv")
                print_row(f"bus/{name}", str(islands), *measure(client, path, islands, options.rounds))


if __name__ == "__main__":
    main()
