"""How near the default search comes to the best known answers, beside the rule alone and other solvers.

Every answer is checked independently. Figures are those of the median run (the worse, of an even number).
A run ends early at a proven optimum.
"""

import math
from argparse import Namespace
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import heurdsl
from benchmarks.cases import CASES, KNAPSACKS, Case
from benchmarks.common import (
    CHECKERS,
    best_known,
    checked,
    gap,
    listed,
    option_parser,
    print_header,
    print_row,
    solve_with_peak,
    spec,
)
from benchmarks.peers import PEERS
from heurdsl.model.results import Result


@cache
def problem(example: str) -> Any:
    return heurdsl.load(spec(example))


def badness(objective: list[int] | None) -> list[float]:
    return [math.inf] if objective is None else list(objective)


def shown(objective: list[int] | None, best: int | None) -> str:
    if objective is None:
        return "no solution"
    if best is None or len(objective) > 1:
        return listed(objective)
    return f"{objective[0]} ({gap(objective[0], best):.2f}%)"


def solve(case: Case, path: Path, **options: Any) -> tuple[Result, float | None]:
    if case.measure_memory:
        return solve_with_peak(case.example, path, date=case.date, **options)
    return problem(case.example).solve(path, date=case.date, **options), None


def peer_figures(case: Case, path: Path, seconds: float, seeds: int, best: int | None) -> str:
    _, check = CHECKERS[case.example]
    figures = []
    for name, peer in PEERS.get(case.example, {}).items():
        answers = [peer(path, seconds, seed) for seed in range(1, seeds + 1)]
        objectives = sorted((check(path, rows) if rows else None for rows in answers), key=badness)
        figures.append(f"{name} {shown(objectives[seeds // 2], best)}")
    return ", ".join(figures)


def report_case(case: Case, options: Namespace) -> None:
    path, seconds = options.data / case.file, options.time or case.seconds
    best, proven = best_known(options.data, case.file)
    target = case.target(best) if best and proven else None

    greedy = problem(case.example).solve(path, date=case.date, strategy="greedy")
    alone = checked(case.example, path, greedy, case.date)
    attempt = greedy.attempt.objective if greedy.attempt else None

    runs, peaks = [], []
    for seed in range(1, options.seeds + 1):
        result, peak = solve(case, path, time=seconds, seed=seed, target=target)
        runs.append((checked(case.example, path, result, case.date), result))
        peaks += [peak] if peak else []
    runs.sort(key=lambda run: (badness(run[0]), run[1].seconds))
    objective, result = runs[len(runs) // 2]

    print_row(
        case.name,
        best or "",
        f"{listed(attempt)}, invalid" if attempt else shown(alone, best),
        shown(objective, best) + (f", {max(peaks):.0f} MB" if peaks else ""),
        ", ".join(listed(each) if each else "none" for each, _ in runs),
        f"{result.seconds:.1f}",
        "" if options.no_peers else peer_figures(case, path, seconds, options.peer_seeds, best),
    )


def report_hits(options: Namespace) -> None:
    file = "tsplib/gr96.tsp"
    path, (best, _) = options.data / file, best_known(options.data, file)

    def hits(runs: int, **limit: float) -> int:
        results = (problem("tsp").solve(path, seed=n + 1, target=[best], **limit) for n in range(runs))
        return sum(checked("tsp", path, result) == [best] for result in results)

    print_header("gr96, the optimum", "Runs")
    seconds = options.time or 3
    timed = hits(15, time=seconds)
    print_row(f"within {seconds:g} s", f"{timed} of 15")
    print_row("within 15,100 evaluations", f"{hits(30, evaluations=15_100)} of 30")


def report_proofs(files: list[str], options: Namespace) -> None:
    print_header("Knapsack by `exact`", "Optimum", "Found", "Status", "Seconds")
    for file in files:
        path, (best, _) = options.data / file, best_known(options.data, file)
        result = problem("knapsack").solve(path, strategy="exact", time=options.time or 10)
        found = checked("knapsack", path, result)
        print_row(path.name, best, shown(found, None), result.status, f"{result.seconds:.2f}")


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--peer-seeds", type=int, default=1)
    parser.add_argument("--no-peers", action="store_true")
    parser.add_argument("--time", type=float, help="seconds for each run, in place of the instance's own")
    parser.add_argument("--only", default="", help="parts of file names, or `hits`, with commas between")
    options = parser.parse_args()
    if not options.no_peers and not (find_spec("ortools") and find_spec("pyvrp")):
        parser.error("the peers need the `bench` extra: install it, or pass --no-peers")

    def wanted(name: str) -> bool:
        return any(part in name for part in options.only.split(","))

    cases, knapsacks = [case for case in CASES if wanted(case.file)], list(filter(wanted, KNAPSACKS))
    if not (cases or knapsacks or wanted("hits")):
        parser.error(f"no instance matches {options.only}")
    if cases:
        print_header("Instance", "Best", "Rule alone", "Median", "All runs", "Seconds", "Peers")
    for case in cases:
        report_case(case, options)
    if wanted("hits"):
        report_hits(options)
    if knapsacks:
        report_proofs(knapsacks, options)


if __name__ == "__main__":
    main()
