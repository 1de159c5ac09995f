"""How near plain first specs come to the best known answers, with their heuristics or without."""

import math

from benchmarks.common import gap, option_parser, print_header, print_row
from benchmarks.first_tries import BEST, solve


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time", type=float, default=10)
    parser.add_argument("--blind", action="store_true", help="delete the `heuristic` lines first")
    parser.add_argument("--only", default="", help="parts of file names, with commas between")
    options = parser.parse_args()
    print_header("Instance", "Best known", "Median", "All runs")
    for file, best in BEST.items():
        if any(part in file for part in options.only.split(",")):
            seeds = range(1, options.seeds + 1)
            runs = (solve(options.data, file, options.blind, time=options.time, seed=seed) for seed in seeds)
            values = sorted(math.inf if value is None else value for value in runs)
            middle = values[len(values) // 2]
            shown = f"{middle:g} ({abs(gap(middle, best)):.2f}%)" if middle < math.inf else "no solution"
            print_row(
                file.rpartition(".")[0], f"{best:g}", shown, ", ".join(f"{value:g}" for value in values)
            )


if __name__ == "__main__":
    main()
