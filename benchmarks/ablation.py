"""What each part of `evolve` is worth: the mean gap with and without it, on instances that it applies to.

Each run has one thread and the same time, and two run side by side.
"""

import contextlib
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from statistics import mean, stdev
from typing import Any
from unittest import mock

import heurdsl
from benchmarks import first_tries
from benchmarks.common import best_known, checked, gap, option_parser, print_header, print_row, spec
from heurdsl.search.evolve import bandit, filling, odds, policy, schedule
from heurdsl.search.evolve.moves.table import MOVES

TOUR, SHOP = "tsplib/pcb442.tsp", "jobshop/ta01"
DUTIES, SMALL_DUTIES = "bus_austria/realistic_50_21.json", "bus_austria/realistic_20_7.json"
ROSTER, WINDOWS, COVER = "rostering/Instance8.txt", "vrptw/RC208.txt", "setcover/scp51.txt"
PROJECT, LAYOUT, DEADLINES = "rcpsp/j1201_1.sm", "qap/tai20a.dat", "tsptw/n100w20.001.txt"
SMALL_ROSTER = "rostering/Instance7.txt"
BLIND = " without h"
EXAMPLES = {
    "tsplib": "tsp",
    "jobshop": "jobshop",
    "bus_austria": "bus_duties_austria",
}
NO_SOLUTION = 100.0  # per cent


def without(*arms: int) -> Any:
    def prior(*args: Any) -> Any:
        found = odds.prior(*args)
        found[list(arms)] = 0
        return found

    return mock.patch.object(policy, "prior", prior)


def move(*names: str) -> Any:
    return without(*(bandit.MOVE + [each.function.__name__ for each in MOVES].index(name) for name in names))


def style(choice: int, *arms: int) -> Any:
    return without(
        *(bandit.FIRST_STYLE + i * bandit.STYLE + choice + arm for i in range(len(MOVES)) for arm in arms)
    )


MOVED = {
    "overrule": [SMALL_ROSTER],
    "take_out": [PROJECT],
    "replace": [COVER],
    "add": [DEADLINES + BLIND],
    "cross": [SHOP, PROJECT],
    "rebuild": [SHOP],
    "shift": [PROJECT],
    "exchange": [WINDOWS],
    "reverse": [WINDOWS],
    "swap": [LAYOUT],
    "rotate": [SHOP],
    "regroup": [DUTIES],
}
PARTS: dict[str, tuple[Any, list[str]]] = {
    **{name: (move(name), cases) for name, cases in MOVED.items()},
    # These can stand in for one another, which hides the worth of each.
    "six moves": (
        move("overrule", "take_out", "cross", "rebuild", "shift", "reverse"),
        [SHOP, PROJECT, SMALL_ROSTER, TOUR],
    ),
    "windows": (without(*range(bandit.WINDOW + 1, bandit.WINDOW_SIZE)), [ROSTER, DUTIES]),
    "prices": (mock.patch.object(policy, "price_list", lambda *_: None), [WINDOWS]),
    "cover": (mock.patch.object(schedule, "harvested", lambda *_: 0), [SMALL_DUTIES]),
    "own heuristics": (
        style(bandit.HEURISTIC, filling.BY_GUIDE, filling.BY_SCORE),
        [COVER + BLIND, ROSTER + BLIND],
    ),
    "blame": (style(bandit.FOCUS, 1), [SMALL_ROSTER]),
    "learnt odds": (mock.patch.object(odds.Odds, "learn", lambda *_: None), [PROJECT, ROSTER]),
    "warming": (mock.patch.object(schedule, "_WARMING", 1.0), [SHOP]),
}


@cache
def _example(name: str) -> Any:
    return heurdsl.load(spec(name))


def run(data: Path, part: str | None, case: str, seconds: float, seed: int) -> float:
    file = case.removesuffix(BLIND)
    options = {"time": seconds, "seed": seed, "threads": 1}
    with PARTS[part][0] if part else contextlib.nullcontext():
        if file in first_tries.BEST:
            value, best = first_tries.solve(data, file, file != case, **options), first_tries.BEST[file]
        else:
            name, best = EXAMPLES[file.partition("/")[0]], best_known(data, file)[0]
            found = checked(name, data / file, _example(name).solve(data / file, **options))
            value = found[0] if found else None
    return NO_SOLUTION if value is None else gap(value, best)


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--time", type=float, default=4)
    parser.add_argument("--only", help="parts to take out, with commas between")
    options = parser.parse_args()
    print_header("Part", "Instance", "With it, %", "Without, %", "Difference, in standard errors")
    with ProcessPoolExecutor(2) as pool:

        @cache
        def gaps(part: str | None, case: str) -> list[float]:
            jobs = [
                pool.submit(run, options.data, part, case, options.time, seed)
                for seed in range(options.seeds)
            ]
            return [job.result() for job in jobs]

        for part, (_, cases) in PARTS.items():
            for case in cases if not options.only or part in options.only.split(",") else ():
                whole, less = gaps(None, case), gaps(part, case)
                error = ((stdev(whole) ** 2 + stdev(less) ** 2) / options.seeds) ** 0.5
                name = Path(case.removesuffix(BLIND)).stem + BLIND * case.endswith(BLIND)
                ratio = f"{(mean(less) - mean(whole)) / error:+.1f}" if error else ""
                print_row(part, name, f"{mean(whole):.2f}", f"{mean(less):.2f}", ratio)


if __name__ == "__main__":
    main()
