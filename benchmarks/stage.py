"""Time one stage and print its seconds: `python -m benchmarks.stage reader|compiler|search SPEC DATA`.

`scale` runs this in a process of its own, so that the peak memory belongs to one measurement.
"""

import sys
import time
from pathlib import Path

import heurdsl

SECONDS = 10


def reader(spec: Path, path: Path) -> float:
    problem = heurdsl.load(spec)
    started = time.perf_counter()
    problem.check(path)
    return time.perf_counter() - started


def compiler(spec: Path, path: Path) -> float:
    """From text to a first answer, less what a second answer takes: compiling may wait for a solve."""
    started = time.perf_counter()
    problem = heurdsl.load(spec)
    problem.solve(path, strategy="greedy")
    first = time.perf_counter()
    problem.solve(path, strategy="greedy")
    return (first - started) - (time.perf_counter() - first)


def search(spec: Path, path: Path) -> float:
    """Seconds an evaluation."""
    result = heurdsl.load(spec).solve(path, seed=1, threads=1, time=SECONDS)
    return float(result.seconds / result.evaluations)


if __name__ == "__main__":
    stage = {"reader": reader, "compiler": compiler, "search": search}[sys.argv[1]]
    print(stage(Path(sys.argv[2]), Path(sys.argv[3])))
