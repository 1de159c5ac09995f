"""What a further objective costs the one that an example has: its mean value alone, first and second.

Each run has one thread, and two run side by side.
"""

import re
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean

import heurdsl
from benchmarks.common import CHECKERS, option_parser, print_header, print_row, spec

SHOP, VANS = ("jobshop", "jobshop/la21", "makespan"), ("cvrp", "cvrp/X-n101-k25.vrp", "length")
CASES = [
    (SHOP, "makespan"),
    (SHOP, "makespan, sum(starts)"),
    (VANS, "length"),
    (VANS, "length, route"),
    (VANS, "100 * route, length"),
    (VANS, "max(0, length - 29000), length"),
    (VANS, "max(29000, length), length"),
]


def run(example: str, path: Path, objectives: str, seconds: float, seed: int) -> int:
    text = re.sub(r"(?m)^minimize .*", f"minimize {objectives}", spec(example).read_text("utf-8"))
    text = re.sub(r"(?m)^bounds .*", "bounds { lower makespan" + ", 0" * objectives.count(",") + " }", text)
    result = heurdsl.compile(text).solve(path, time=seconds, seed=seed, threads=1)
    table, check = CHECKERS[example]
    return check(path, result.output[table])[0]


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--time", type=float, default=3)
    options = parser.parse_args()
    print_header("Instance", "`minimize`", "Mean")
    with ProcessPoolExecutor(2) as pool:
        for (example, file, own), objectives in CASES:
            one = partial(run, example, options.data / file, objectives, options.time)
            value = mean(pool.map(one, range(options.seeds)))
            print_row(Path(file).stem, f"`{objectives}`", f"{own} {value:.0f}")


if __name__ == "__main__":
    main()
