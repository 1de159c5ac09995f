"""Sengoku and Taguchi's figures on gr96: each rule alone from every start, and their GA."""

from statistics import mean, pstdev
from typing import Any

import heurdsl
from benchmarks.common import best_known, checked, gap, option_parser, print_header, print_row, spec
from tests.checkers.tsplib import read_network

FILE = "tsplib/gr96.tsp"
PUBLISHED_ALONE = {
    "farthest": "59222.93, sd 1200.00",
    "nearest": "69827.41, sd 738.59",
    "cheapest": "69105.00, sd 1228.88",
}
PUBLISHED_MEAN, PUBLISHED_HITS = 55266.47, "18 of 30"


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--generations", type=int, default=500)
    options = parser.parse_args()
    path, problem = options.data / FILE, heurdsl.load(spec("tsp"))

    def length(**settings: Any) -> int:
        objective = checked("tsp", path, problem.solve(path, **settings))
        if objective is None:
            raise RuntimeError(f"no tour with {settings}")
        return objective[0]

    print_header("gr96", "Mean length", "The paper")
    starts = range(len(read_network(path).names))
    for rule, published in PUBLISHED_ALONE.items():
        lengths = [length(strategy="greedy", heuristic=rule, params={"start": start}) for start in starts]
        measured = f"{mean(lengths):.2f}, sd {pstdev(lengths):.2f}"
        print_row(f"{rule} alone", measured, published)

    best, _ = best_known(options.data, FILE)
    settings = {"strategy": "paper", "heuristic": "farthest", "width": 12, "beta": 0.7, "target": [best]}
    lengths = [length(seed=n + 1, generations=options.generations, **settings) for n in range(options.seeds)]
    difference = gap(mean(lengths), PUBLISHED_MEAN)
    print_row(
        "farthest with the GA, w 12, β 0.7",
        f"{mean(lengths):.2f} ({difference:+.2f}%), optimal in {lengths.count(best)} of {len(lengths)}",
        f"{PUBLISHED_MEAN}, optimal in {PUBLISHED_HITS}",
    )


if __name__ == "__main__":
    main()
