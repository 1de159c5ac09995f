"""The compiled tsp.heur beside the same search in C, and the command's start-up beside bare imports."""

import compileall
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import heurdsl
from benchmarks.common import (
    checked,
    edited,
    option_parser,
    print_header,
    print_row,
    run,
    solve_command,
    spec,
)
from tests.checkers import check_tsp
from tests.checkers.common import require
from tests.checkers.tsplib import read_network

WIDTH, BETA = 12, 0.7
IMPORTS = "import numpy, lark, pydantic, rich, llvmlite.binding, llvmlite.ir"


def build(source: Path, folder: Path) -> Path:
    program = folder / source.stem
    run(["gcc", "-O3", "-march=native", str(source), "-o", str(program), "-lm"])
    return program


def matrix_text(path: Path) -> str:
    matrix = read_network(path).matrix()
    return " ".join(map(str, [len(matrix), *(cell for row in matrix for cell in row)]))


def baseline_rate(program: Path, path: Path, seed: int, generations: int) -> float:
    command = [str(word) for word in (program, seed, generations, WIDTH, BETA)]
    output = subprocess.check_output(command, input=matrix_text(path), text=True)
    evaluations, seconds, length, *tour = output.split()
    require(check_tsp(path, [{"city": city} for city in tour]) == [int(length)], "the C tour is mismeasured")
    return int(evaluations) / float(seconds)


def reference_rate(program: Path, path: Path, seed: int, generations: int) -> float:
    """It chooses its own seed. Its arguments: no optimum, farthest insertion, one trial, from city 0, ε 0."""
    matrix = program.with_suffix(".txt")
    matrix.write_text(matrix_text(path))
    output = run([str(word) for word in (program, matrix, 0, 0, WIDTH, BETA, 1, generations, 0, 0)])
    return 1e6 / float(output.split()[-2])


def report_speed(path: Path, folder: Path, runs: int, generations: int, reference: Path | None) -> None:
    sources = {Path(__file__).with_name("paper_tsp.c"): baseline_rate}
    if reference:
        sources[reference] = reference_rate
    programs = {build(source, folder): rate for source, rate in sources.items()}
    problem = heurdsl.load(spec("tsp"))
    settings = {"strategy": "paper", "heuristic": "farthest", "width": WIDTH, "beta": BETA, "threads": 1}
    problem.solve(path, generations=1, **settings)  # compiles
    compiled, by_hand = [], {program: [] for program in programs}
    # Alternating runs feel the same changes in the machine's load.
    for seed in range(1, runs + 1):
        started = time.process_time()
        result = problem.solve(path, seed=seed, generations=generations, **settings)
        compiled.append(result.evaluations / (time.process_time() - started))
        checked("tsp", path, result)
        for program, rate in programs.items():
            by_hand[program].append(rate(program, path, seed, generations))
    for program, rates in by_hand.items():
        ours, theirs = median(compiled), median(rates)
        print_row(
            f"Evaluations a second of CPU time, beside `{program.name}.c`",
            *(f"{each:,.0f} ({1e6 / each:.1f} µs each)" for each in (ours, theirs)),
            f"{ours / theirs:.2f}×",
        )


def wall_time(command: list[str]) -> float:
    started = time.perf_counter()
    run(command)
    return time.perf_counter() - started


def report_start_up(path: Path, folder: Path, runs: int) -> None:
    copy, text = folder / "tsp.heur", spec("tsp").read_text("utf-8")
    whole, imports = [], []
    compileall.compile_dir(Path(heurdsl.__file__).parent, quiet=1)  # as pip did for the libraries
    for _ in range(runs):
        copy.write_text(edited(text), "utf-8")
        whole.append(wall_time(solve_command(copy, path, strategy="greedy")))
        imports.append(wall_time([sys.executable, "-c", IMPORTS]))
    ours, theirs = median(whole), median(imports)
    print_row(
        "The whole `greedy` command after an edit, beside the imports",
        f"{ours:.2f} s",
        f"{theirs:.2f} s",
        f"{ours / theirs:.2f}×",
    )


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--generations", type=int, default=500)
    parser.add_argument(
        "--reference", type=Path, help="the reference.c beside the instances, as a second yardstick"
    )
    options = parser.parse_args()
    path = options.data / "tsplib" / "gr96.tsp"
    print_header("gr96", "heurdsl", "Baseline", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        report_speed(path, Path(folder), options.runs, options.generations, options.reference)
        report_start_up(path, Path(folder), options.runs)


if __name__ == "__main__":
    main()
