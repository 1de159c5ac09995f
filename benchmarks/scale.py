"""Time and peak memory of each stage at one and ten times the usual size, and on very large inputs."""

import re
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import (
    ROOT,
    checked,
    edited,
    listed,
    option_parser,
    print_header,
    print_row,
    run_with_peak,
    solve_with_peak,
    spec,
)
from benchmarks.generate import write_cities, write_timetable


def write_longer_spec(path: Path, factor: int) -> Path:
    """bus_duties.heur, with further rules until it has `factor` times its lines of code."""
    text = edited(spec("bus_duties").read_text("utf-8"))
    lines = len(re.findall(r"(?m)^ *[^#\s]", text))
    # Each rule differs and depends on the data, so that the optimiser can neither merge nor drop it.
    rules = "".join(
        f"    feasible extra_{n}: step * {n + 2} + len(trips) != -{n + 1}\n"
        for n in range((factor - 1) * lines)
    )
    path.write_text(re.sub(r"(?m)^(?= +feasible )", rules, text, count=1), "utf-8")
    return path


def report_stage(stage: str, what: str, usual: tuple[Path, Path], tenfold: tuple[Path, Path]) -> None:
    cells, times = [], []
    for files in (usual, tenfold):
        output, peak = run_with_peak([sys.executable, "-m", "benchmarks.stage", stage, *map(str, files)])
        times.append(float(output))
        shown = f"{1e3 * times[-1]:,.1f} ms" if times[-1] >= 1e-3 else f"{1e6 * times[-1]:.1f} µs"
        cells.append(f"{shown}, {peak:.0f} MB")
    name = "search, an evaluation" if stage == "search" else stage
    print_row(name, what, *cells, f"{times[1] / times[0]:.1f}×")


def report_growth(folder: Path, size: int) -> None:
    print_header("Stage", "Usual size", "At that size", "At ten times", "Growth in time")
    data = ROOT / "examples" / "data" / "timetable.csv"
    short, long = (write_longer_spec(folder / f"times_{factor}.heur", factor) for factor in (1, 10))
    report_stage("compiler", "bus_duties.heur", (short, data), (long, data))
    for example, write, unit in [
        ("tsp", write_cities, "cities"),
        ("bus_duties_japan", write_timetable, "trips"),
    ]:
        usual, tenfold = ((spec(example), write(folder / f"{unit}_{n}.csv", n)) for n in (size, 10 * size))
        for stage in ("reader", "search"):
            report_stage(stage, f"{size:,} {unit}", usual, tenfold)


def report_large(name: str, example: str, path: Path, seconds: float) -> None:
    started = time.perf_counter()
    result, peak = solve_with_peak(example, path, time=seconds, seed=1)
    elapsed = time.perf_counter() - started
    objective = checked(example.removesuffix("_large"), path, result)
    print_row(
        name,
        example,
        f"{seconds:g} s",
        f"{elapsed:.1f} s",
        f"{result.evaluations:,}",
        listed(result.rule_alone.objective) if result.rule_alone else "",
        listed(result.objective) if objective else "no solution",
        f"{peak:.0f} MB",
    )


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--size", type=int, default=1300, help="the usual number of cities and of trips")
    parser.add_argument("--time", type=float, help="seconds for each large input, in place of 10 and 60")
    parser.add_argument("--only", choices=["growth", "large", "tsp", "tsp_large", "bus_duties_japan"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if options.only in (None, "growth"):
            report_growth(Path(folder), options.size)
        if options.only != "growth":
            trips = 10 * options.size
            timetable = write_timetable(Path(folder) / "timetable.csv", trips)
            print_header("Input", "Spec", "Limit", "Command", "Evaluations", "Rule alone", "Answer", "Peak")
            usa = options.data / "tsplib" / "usa13509.tsp"
            for name, example, path, seconds in [
                ("usa13509", "tsp", usa, 10),
                ("usa13509", "tsp_large", usa, 60),
                (f"{trips:,} generated trips", "bus_duties_japan", timetable, 60),
            ]:
                if options.only in (None, "large", example):
                    report_large(name, example, path, options.time or seconds)


if __name__ == "__main__":
    main()
