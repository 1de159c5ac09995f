"""examples/rostering.heur, which states its soft rules, on the instances of the first tries."""

from statistics import median

import heurdsl
from benchmarks import first_tries
from benchmarks.common import option_parser, print_header, print_row, spec
from benchmarks.first_tries import rostering


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time", type=float, default=10)
    options = parser.parse_args()
    problem = heurdsl.load(spec("rostering"))
    print_header("Instance", "Best known", "Median", "All runs")
    for file in (f"rostering/Instance{number}.txt" for number in (2, 7, 8)):
        inputs, best = rostering.read(options.data / file), first_tries.BEST[file]
        results = [
            problem.solve(inputs, time=options.time, seed=seed + 1, target=best)
            for seed in range(options.seeds)
        ]
        costs = sorted(
            rostering.check(inputs, each.output) if each.objective else float("inf") for each in results
        )
        print_row(file.removesuffix(".txt"), best, median(costs), ", ".join(map(str, costs)))


if __name__ == "__main__":
    main()
