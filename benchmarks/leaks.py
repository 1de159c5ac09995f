"""The growth of resident memory over many solves and many compiles. Linux only."""

import argparse
import gc
import mmap
from collections.abc import Callable
from pathlib import Path

import heurdsl
from benchmarks.common import edited, print_header, print_row, spec

STRATEGIES = ("evolve", "paper", "greedy", "exact")


def resident_mb() -> float:
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE / 1e6


def report(what: str, count: int, work: Callable[[int], object]) -> None:
    """Allocators warm up over the first quarter, so a leak is what grows after it."""
    marks = []
    for quarter in range(4):
        for i in range(count * quarter // 4, count * (quarter + 1) // 4):
            work(i)
        marks.append(resident_mb())
    print_row(f"{count:,} {what}", *(f"{mark:.1f} MB" for mark in marks))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solves", type=int, default=1000)
    parser.add_argument("--compiles", type=int, default=200)
    options = parser.parse_args()
    print_header("Resident after", "a quarter", "half", "three quarters", "all")
    problem, text = heurdsl.load(spec("bus_duties")), spec("tsp").read_text()
    data = {"dist": [[0, 1, 2], [1, 0, 3], [2, 3, 0]]}
    report("solves", options.solves, lambda i: problem.solve(strategy=STRATEGIES[i % 4], evaluations=200))
    report(
        "compiles", options.compiles, lambda _: heurdsl.compile(edited(text)).solve(data, strategy="greedy")
    )


if __name__ == "__main__":
    main()
