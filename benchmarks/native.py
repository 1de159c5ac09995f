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
    rate,
    run,
    solve_command,
    spec,
    verdict,
)
from tests.checkers import check_tsp
from tests.checkers.common import require
from tests.checkers.tsplib import read_network

WIDTH, BETA = 12, 0.7
IMPORTS = "import numpy, lark, pydantic, rich, llvmlite.binding, llvmlite.ir"


def build_baseline(folder: Path) -> Path:
    program, source = folder / "paper_tsp", Path(__file__).with_name("paper_tsp.c")
    run(["gcc", "-O3", "-march=native", str(source), "-o", str(program), "-lm"])
    return program


def baseline_rate(program: Path, path: Path, seed: int, generations: int) -> float:
    matrix = read_network(path).matrix()
    numbers = " ".join(map(str, [len(matrix), *(cell for row in matrix for cell in row)]))
    command = [str(word) for word in (program, seed, generations, WIDTH, BETA)]
    evaluations, seconds, length, *tour = subprocess.check_output(command, input=numbers, text=True).split()
    require(check_tsp(path, [{"city": city} for city in tour]) == [int(length)], "the C tour is mismeasured")
    return int(evaluations) / float(seconds)


def report_speed(path: Path, folder: Path, runs: int, generations: int) -> None:
    program, problem = build_baseline(folder), heurdsl.load(spec("tsp"))
    settings = {"strategy": "paper", "heuristic": "farthest", "width": WIDTH, "beta": BETA, "threads": 1}
    compiled, by_hand = [], []
    # Alternating runs feel the same changes in the machine's load.
    for seed in range(1, runs + 1):
        result = problem.solve(path, seed=seed, generations=generations, **settings)
        checked("tsp", path, result)
        compiled.append(rate(result))
        by_hand.append(baseline_rate(program, path, seed, generations))
    ours, theirs = median(compiled), median(by_hand)
    print_row(
        "Evaluations a second, beside C",
        *(f"{each:,.0f} ({1e6 / each:.1f} µs each)" for each in (ours, theirs)),
        f"{ours / theirs:.2f}×",
        verdict("at least 0.7×", ours / theirs >= 0.7),
        "1.5×",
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
        verdict("at most 4×", ours / theirs <= 4),
        "2×",
    )


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--generations", type=int, default=500)
    options = parser.parse_args()
    path = options.data / "tsplib" / "gr96.tsp"
    print_header("gr96", "heurdsl", "Baseline", "Ratio", "Must", "Aim")
    with tempfile.TemporaryDirectory() as folder:
        report_speed(path, Path(folder), options.runs, options.generations)
        report_start_up(path, Path(folder), options.runs)


if __name__ == "__main__":
    main()
