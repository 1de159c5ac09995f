"""Six problems whose specs a model wrote from the docs alone, as a new user would.

`NAME.py` reads a public instance into the inputs of `NAME.heur`, and checks an answer.
"""

import importlib
import re
from functools import cache
from pathlib import Path
from typing import Any

import heurdsl

BEST = {
    "rostering/Instance1.txt": 607,
    "rostering/Instance2.txt": 828,
    "rostering/Instance7.txt": 1056,
    "rostering/Instance8.txt": 1300,
    "vrptw/R101.txt": 1637.7,
    "vrptw/R205.txt": 949.8,
    "vrptw/RC208.txt": 776.1,
    "vrptw/C204.txt": 588.1,
    "tsptw/n40w40.001.txt": 465,
    "tsptw/n100w20.001.txt": 738,
    "tsptw/rc_204.1.txt": 878.6401,
    "setcover/scp41.txt": 429,
    "setcover/scp51.txt": 253,
    "rcpsp/j3013_1.sm": 58,
    "rcpsp/j6013_1.sm": 112,
    "rcpsp/j1201_1.sm": 105,
    "qap/nug12.dat": 578,
    "qap/chr25a.dat": 3796,
    "qap/tai20a.dat": 703482,
}


@cache
def _problem(family: str, blind: bool) -> Any:
    text = Path(__file__).with_name(f"{family}.heur").read_text("utf-8")
    return heurdsl.compile(re.sub(r"(?m)^ *heuristic .*\n", "", text) if blind else text)


def solve(data: Path, file: str, blind: bool = False, **options: Any) -> float | None:
    """The checked objective, or None without a solution. A run ends early at the best known value."""
    family = importlib.import_module(f"{__name__}.{file.partition('/')[0]}")
    inputs = family.read(data / file)
    result = _problem(file.partition("/")[0], blind).solve(inputs, target=BEST[file] + 1e-3, **options)
    return float(family.check(inputs, result.output)) if result.objective else None
