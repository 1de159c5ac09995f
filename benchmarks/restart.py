"""Starting from yesterday's duties after trips were retimed, and resuming after `kill -9`, on bus/medium."""

import math
import random
import subprocess
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from statistics import median

import heurdsl
from benchmarks.common import (
    ROOT,
    checked,
    option_parser,
    print_header,
    print_row,
    run,
    solve_command,
    spec,
)
from benchmarks.generate import clock, write_csv
from heurdsl.model.results import Result
from tests.checkers.common import require
from tests.checkers.timetable import DAY, duties_of, read_timetable

EXAMPLE = "bus_duties"


def retime(source: Path, path: Path, seed: int, count: int = 5, minutes: int = 10) -> Path:
    rng, trips = random.Random(seed), read_timetable(source)
    shifts = {trip.id: rng.choice([-minutes, minutes]) for trip in rng.sample(trips, count)}
    rows = [[t.id, *(clock((at + shifts.get(t.id, 0)) % DAY) for at in (t.start, t.end))] for t in trips]
    return write_csv(path, "id,start,end", rows)


def links(path: Path, result: Result) -> set[tuple[str, str]]:
    """The pairs of trips that follow each other in a duty; none without a solution."""
    if checked(EXAMPLE, path, result) is None:
        return set()
    duties = duties_of(result.output["duties"], read_timetable(path))
    return {(before.id, after.id) for trips in duties.values() for before, after in pairwise(trips)}


def first_valid(result: Result) -> float:
    return next((step.evaluations for step in result.history if step.valid), math.inf)


def report_start(source: Path, folder: Path, seeds: int, seconds: float) -> None:
    def cells(cold: float, warm: float, *shares: float) -> list[str]:
        counts = [f"{count:,.0f}" if count < math.inf else "never" for count in (cold, warm)]
        return counts + [f"{share:.0%}" if share else "no answer" for share in shares]

    problem = heurdsl.load(spec(EXAMPLE))
    print_header(
        "Seed",
        "Evaluations to valid duties, cold",
        "With `--start`",
        "Links kept by then",
        "Links kept at the end",
        "Links kept, cold",
        "Start still valid",
    )
    figures = []
    for seed in range(1, seeds + 1):
        yesterday = problem.solve(source, time=seconds, seed=seed)
        old = links(source, yesterday)
        require(bool(old), f"no valid duties to start from within {seconds} s")
        path = retime(source, folder / f"retimed_{seed}.csv", seed)
        # Yesterday's seed would lead the cold run back to yesterday's links.
        today = seeds + seed
        cold = problem.solve(path, time=seconds, seed=today)
        warm = problem.solve(path, time=seconds, seed=today, start=yesterday)
        budget = max(1, int(min(first_valid(warm), warm.evaluations)))
        early = problem.solve(
            path,
            evaluations=budget,
            seed=today,
            start=yesterday,
            population=warm.settings.population,
            pace=warm.settings.pace,
        )
        shares = [len(old & links(path, result)) / len(old) for result in (early, warm, cold)]
        figures.append([first_valid(cold), first_valid(warm), *shares])
        print_row(seed, *cells(*figures[-1]), "yes" if warm.start and warm.start.valid else "no")
    middle = [median(column) for column in zip(*figures, strict=True)]
    print_row("median", *cells(*middle), "")


def kill_after(command: list[str], seconds: float) -> bool:
    """Start the command and kill it. False if it had ended by then."""
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL) as process:
        try:
            process.wait(seconds)
        except subprocess.TimeoutExpired:
            process.kill()
            return True
    return False


def report_kills(path: Path, folder: Path, kills: int, seconds: float) -> None:
    def command(**options: object) -> list[str]:
        return [*solve_command(spec(EXAMPLE), path, seed=1, **options), "--json"]

    def answer(line: list[str]) -> object:
        result = Result.model_validate_json(run(line))
        return checked(EXAMPLE, path, result), result.decisions, result.attempt, result.evaluations

    budget = Result.model_validate_json(run(command(time=seconds))).evaluations
    started = time.perf_counter()
    expected = answer(command(evaluations=budget))
    length = time.perf_counter() - started

    rng, checkpoint = random.Random(1), folder / "checkpoint"
    resumable = command(evaluations=budget, checkpoint=checkpoint, checkpoint_every=seconds / 20)
    killed = saved = same = 0
    while killed < kills:
        checkpoint.unlink(missing_ok=True)
        if kill_after(resumable, rng.uniform(0, length)):
            killed += 1
            saved += checkpoint.exists()
            same += answer(resumable) == expected
    print_header("Evaluations", "Kills", "After a checkpoint", "Resumed to the uninterrupted answer")
    print_row(f"{budget:,}", kills, saved, same)


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--time", type=float, help="seconds for each run, in place of 10 and 3")
    parser.add_argument("--only", choices=["start", "kill"])
    options = parser.parse_args()
    path = options.data / "bus" / "medium.csv"
    with tempfile.TemporaryDirectory() as folder:
        if options.only != "kill":
            report_start(path, Path(folder), options.seeds, options.time or 10)
        if options.only != "start":
            report_kills(path, Path(folder), options.kills, options.time or 3)


if __name__ == "__main__":
    main()
