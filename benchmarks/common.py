"""What the benchmarks share: options, checked answers, the command, and Markdown tables."""

import argparse
import random
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from heurdsl.model.results import Number, Result
from tests import checkers
from tests.checkers.common import read_csv, require

ROOT = Path(__file__).resolve().parent.parent

# For each example, its output table and the checker of that table.
CHECKERS: dict[str, tuple[str, Callable[..., list[int]]]] = {
    "tsp": ("tour", checkers.check_tsp),
    "cvrp": ("routes", checkers.check_cvrp),
    "jobshop": ("schedule", checkers.check_jobshop),
    "bin_packing": ("bins", checkers.check_bin_packing),
    "coloring": ("colors", checkers.check_coloring),
    "knapsack": ("chosen", checkers.check_knapsack),
    "bus_duties": ("duties", checkers.check_bus),
    "bus_duties_austria": ("duties", checkers.check_austria),
    "bus_duties_japan": ("duties", checkers.check_japan),
}


def option_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--data",
        type=lambda text: Path(text).resolve(),
        default=ROOT.parent / "shared" / "data",
        help="the folder of public instances, with best.csv",
    )
    return parser


def spec(example: str) -> Path:
    return ROOT / "examples" / f"{example}.heur"


def edited(text: str) -> str:
    """The spec with a new constant in its objective, so that no cache has its code."""
    changed, count = re.subn(
        r'(?m)^minimize ((\w+|".*?"): )?', rf"\g<0>{random.randrange(1, 10**9)} + ", text
    )
    require(count == 1, "expected one line that starts with `minimize`")
    return changed


def best_known(data: Path, file: str) -> tuple[int | None, bool]:
    """The best known value, if there is one, and whether it is proven optimal."""
    for row in read_csv(data / "best.csv"):
        if row["file"] == file:
            return int(row["best"]), row["proven_optimal"] == "yes"
    return None, False


def checked(example: str, path: Path, result: Result, date: str | None = None) -> list[int] | None:
    """The objective as the independent checker finds it, or None if the run found no solution."""
    if result.status not in ("optimal", "feasible"):
        return None
    table, check = CHECKERS[example]
    objective = check(path, result.output[table], date) if date else check(path, result.output[table])
    claimed = result.objective[: len(objective)]
    require(objective == claimed, f"{path.name}: the result claims {claimed}, the checker finds {objective}")
    return objective


def solve_command(spec_path: Path, path: Path, **options: Any) -> list[str]:
    command = [sys.executable, "-m", "heurdsl", "solve", str(spec_path), str(path)]
    for name, value in options.items():
        if value is not None:
            command += [f"--{name.replace('_', '-')}", str(value)]
    return command


def run(command: Sequence[str]) -> str:
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    # A search without a solution exits with 1, but unlike a crash it prints its result.
    if done.returncode and not (done.returncode == 1 and done.stdout.startswith("{")):
        raise RuntimeError(f"{' '.join(command)} exited with {done.returncode}:\n{done.stderr}")
    return done.stdout


def run_with_peak(command: Sequence[str]) -> tuple[str, float]:
    """A command's output, and its peak memory in MB."""
    *lines, peak = run([sys.executable, "-m", "benchmarks.peak", *command]).rstrip("\n").split("\n")
    return "\n".join(lines), int(peak) / 1e6


def solve_with_peak(example: str, path: Path, **options: Any) -> tuple[Result, float]:
    output, peak = run_with_peak([*solve_command(spec(example), path, **options), "--json"])
    return Result.model_validate_json(output), peak


def rate(result: Result) -> float:
    return result.evaluations / result.seconds


def gap(value: float, best: float) -> float:
    """How far above `best` a value is, in per cent."""
    return 100 * (value - best) / best


def listed(objective: Iterable[Number]) -> str:
    return " / ".join(map(str, objective))


def print_header(*columns: str) -> None:
    print()
    print_row(*columns)
    print("|" + "---|" * len(columns), flush=True)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
