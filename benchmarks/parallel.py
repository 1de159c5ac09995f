"""Evaluations a second on two threads beside one, and on two Dask workers beside two threads."""

from pathlib import Path
from statistics import median
from typing import Any

import heurdsl
from benchmarks.common import checked, option_parser, print_header, print_row, rate, spec


def compare(path: Path, seconds: float, runs: int, *settings: dict[str, Any]) -> list[float]:
    """The median rate under each of the settings. Runs alternate, to feel the same changes in load."""
    problem = heurdsl.load(spec("bus_duties"))
    rates: list[list[float]] = [[] for _ in settings]
    for seed in range(1, runs + 1):
        for setting, own in zip(settings, rates, strict=True):
            result = problem.solve(path, time=seconds, seed=seed, **setting)
            checked("bus_duties", path, result)
            own.append(rate(result))
    return [median(own) for own in rates]


def report(what: str, rates: list[float]) -> None:
    print_row(what, *(f"{each:,.0f}" for each in rates), f"{rates[0] / rates[1]:.2f}×")


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--time", type=float, help="seconds for each run, in place of 10")
    parser.add_argument("--only", choices=["threads", "cluster"])
    options = parser.parse_args()
    bus = options.data / "bus"
    print_header("Evaluations a second", "Measured", "Baseline", "Ratio")

    if options.only != "cluster":
        rates = compare(bus / "medium.csv", options.time or 10, options.runs, {"threads": 2}, {"threads": 1})
        report("bus/medium, 2 threads beside 1", rates)

    if options.only != "threads":
        from distributed import Client, LocalCluster

        with (
            LocalCluster(
                n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
            ) as cluster,
            Client(cluster) as client,
        ):
            remote, local = {"islands": 2, "cluster": client}, {"islands": 2, "threads": 2}
            rates = compare(bus / "large.csv", options.time or 10, options.runs, remote, local)
        report("bus/large, 2 islands on 2 one-thread workers beside 2 threads", rates)


if __name__ == "__main__":
    main()
