"""Solve each first spec with default settings, beside a plain CP-SAT model. Smaller is better.

Every figure comes from the problem's own checker. "none" is a run without a valid answer, and
counts as the worst.
"""

import argparse
import math
import statistics
from pathlib import Path
from types import ModuleType

import heurdsl

from . import assignment, exams, flowshop
from .shared import Data, insist

PROBLEMS = {"assignment": assignment, "flowshop": flowshop, "exams": exams}


def checked(module: ModuleType, data: Data, result: heurdsl.Result) -> float:
    if result.status not in ("feasible", "optimal"):
        return math.inf
    cost: int = module.check(data, result.output["plan"])
    insist(result.objective == [cost], f"the objective {result.objective} is the checker's {cost}")
    return cost


def shown(cost: float) -> str:
    return "none" if cost == math.inf else f"{cost:.10g}"


def measure(name: str, seconds: float, seeds: int, with_peer: bool) -> list[str]:
    module = PROBLEMS[name]
    data, known = module.generate()
    module.check(data, known)
    problem = heurdsl.load(Path(__file__).with_name(f"{name}.heur"))
    alone = checked(module, data, problem.solve(data, strategy="greedy"))
    runs = [checked(module, data, problem.solve(data, time=seconds, seed=seed + 1)) for seed in range(seeds)]
    peer = "not run"
    if with_peer:
        plan = module.peer(data, seconds)
        peer = shown(math.inf if plan is None else module.check(data, plan))
    return [
        name,
        module.size(data),
        shown(alone),
        shown(statistics.median(runs)),
        ", ".join(map(shown, runs)),
        peer,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.unseen", description=__doc__)
    parser.add_argument("--time", type=float, default=10, help="seconds for each run (default: 10)")
    parser.add_argument("--seeds", type=int, default=3, help="runs of each spec (default: 3)")
    parser.add_argument("--no-peer", action="store_true", help="leave out CP-SAT")
    parser.add_argument(
        "--only", nargs="+", choices=PROBLEMS, default=list(PROBLEMS), help="the problems to run"
    )
    options = parser.parse_args()
    if options.seeds < 1 or not options.time > 0:
        parser.error("--time and --seeds must be positive")
    limit = f"{options.time:g} s"
    print(f"| Problem | Size | Rule alone | Median, {limit} | All runs | CP-SAT, {limit} |")
    print("|---|---|---|---|---|---|")
    for name in options.only:
        print(
            "|", " | ".join(measure(name, options.time, options.seeds, not options.no_peer)), "|", flush=True
        )


if __name__ == "__main__":
    main()
