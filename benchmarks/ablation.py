"""What each part of `evolve` is worth: the mean gap with that part taken out, at equal evaluations."""

import contextlib
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean
from typing import Any
from unittest import mock

import numpy as np

import heurdsl
from benchmarks.common import best_known, checked, gap, option_parser, print_header, print_row, spec
from heurdsl.search.evolve import moves, mutation
from heurdsl.search.evolve import policy as evolve

CASES = [
    ("tsp", "tsplib/lin318.tsp", 20_000),
    ("cvrp", "cvrp/X-n101-k25.vrp", 400_000),
    ("jobshop", "jobshop/la21", 200_000),
    ("bus_duties", "bus/medium.csv", 200_000),
    ("bus_duties_austria", "bus_austria/realistic_20_7.json", 300_000),
    ("bus_duties_austria", "bus_austria/realistic_100_47.json", 60_000),
]
SHAPE = (mutation.READINGS, mutation.TREATMENTS, mutation.GROUPS, mutation.SIZES)


def without(axis: int, index: int) -> Any:
    whole = moves.prior

    def prior(*args: Any) -> Any:
        odds = whole(*args).reshape(SHAPE)
        np.moveaxis(odds, axis, 0)[index] = 0
        return odds.ravel()

    return mock.patch.object(moves, "prior", prior)


def variants() -> Iterator[tuple[str, Any]]:
    yield "nothing", contextlib.nullcontext()
    for name in ("FORGET", "POSTPONE", "SHIFT", "CROSS", "TRADE"):  # OVERRULE sets the temperature
        yield name.lower(), without(1, getattr(mutation, name))
    for name in ("ADJACENT", "LINKED", "RIVALS"):
        yield f"{name.lower()} genes", without(2, getattr(mutation, name))
    yield "learnt odds", mock.patch.object(moves.Bandit, "learn", lambda *args: None)
    yield "giving up", mock.patch.object(moves.Moves, "limits", lambda self: (0.0, 0.0))
    policy = evolve.Evolution._policy
    yield (
        "focus",
        mock.patch.object(evolve.Evolution, "_policy", lambda *args: policy(*args)._replace(focus=0)),
    )


def cell(data: Path, example: str, file: str, evaluations: int, seeds: int) -> str:
    problem = heurdsl.load(spec(example))

    def solve(seed: int) -> list[int] | None:
        result = problem.solve(data / file, evaluations=evaluations, seed=seed, threads=1)
        return checked(example, data / file, result)

    with ThreadPoolExecutor(2) as pool:
        found = [each for each in pool.map(solve, range(seeds)) if each]
    failures = f" ({seeds - len(found)} invalid)" if len(found) < seeds else ""
    if not found:
        return "invalid"
    if example == "bus_duties":
        return f"{mean(each[0] for each in found):g} / {mean(each[1] for each in found):.0f}{failures}"
    return f"{mean(gap(each[0], best_known(data, file)[0] or 0) for each in found):.2f}%{failures}"


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--only", help="parts to take out, separated by commas")
    options = parser.parse_args()
    print_header("Taken out", *(f"{Path(file).stem}, {count // 1000}k" for _, file, count in CASES), "CPU s")
    for name, patch in variants():
        if not options.only or name in options.only.split(","):
            with patch:
                began = time.process_time()
                cells = [cell(options.data, *case, options.seeds) for case in CASES]
                print_row(name, *cells, f"{time.process_time() - began:.0f}")


if __name__ == "__main__":
    main()
