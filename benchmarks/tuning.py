"""What `tune` does for the rule alone: its mean gap to the best known, before, after and held out.

Before and after are solved afresh, from the values and the pasted lines, and checked independently.
The pasted lines are also tried on generated instances, whose gap is to a peer's answer after 2 s.
"""

import statistics
import tempfile
from collections.abc import Mapping
from pathlib import Path

import heurdsl
from benchmarks.common import CHECKERS, gap, option_parser, print_header, print_row, spec
from benchmarks.generate import write_customers, write_jobshop
from benchmarks.peers import cpsat_jobshop, pyvrp_cvrp
from tests.checkers.common import read_csv, require
from tests.checkers.vrptw import check_vrptw

WINDOWS = {"C204": 588.1, "R101": 1637.7, "R205": 949.8, "RC208": 776.1}
WEIGHTS = dict.fromkeys(("near", "soon", "urgent", "far_out"), (0, 1))
FOLDERS = {"jobshop": "jobshop", "cvrp": "cvrp", "bus_duties_austria": "bus_austria"}
NOT_VALID = 200.0  # per cent
GENERATED = {"jobshop": (write_jobshop, cpsat_jobshop, ".txt"), "cvrp": (write_customers, pyvrp_cvrp, ".vrp")}


def generated(example: str, folder: Path) -> dict[Path, float]:
    if example not in GENERATED:
        return {}
    write, peer, suffix = GENERATED[example]
    paths = [write(folder / f"{example}{seed}{suffix}", seed) for seed in range(20)]
    return {path: CHECKERS[example][1](path, peer(path, 2, 1))[0] for path in paths}


def checked_values(
    example: str, text: str, paths: list[Path], params: Mapping[str, object]
) -> list[float | None]:
    table, check = ("routes", check_vrptw) if example == "vrptw" else CHECKERS[example]
    problem = heurdsl.compile(text)
    results = [problem.solve(path, strategy="greedy", params=params) for path in paths]
    return [
        check(path, result.output[table])[0] if result.objective else None
        for path, result in zip(paths, results, strict=True)
    ]


def mean_gap(values: list[float | None], best: Mapping[Path, float]) -> float:
    pairs = zip(values, best.values(), strict=True)
    return statistics.fmean(NOT_VALID if value is None else gap(value, known) for value, known in pairs)


def measure(
    example: str, text: str, best: Mapping[Path, float], new: Mapping[Path, float], **options: object
) -> None:
    paths = [*best]
    tuning, pasted = heurdsl.compile(text).tune(paths, **options), text
    for each in tuning.suggestions:
        pasted = pasted.replace(each.replaces, each.text, 1)
    values = checked_values(example, pasted, paths, tuning.params)
    claimed = [row.after.objective[0] if row.after.valid else None for row in tuning.instances]
    require(values == claimed, f"{example}: tune claims {claimed}, the checker finds {values}")
    before = mean_gap(checked_values(example, text, paths, {}), best)
    unseen = mean_gap(
        [row.held_out.objective[0] if row.held_out.valid else None for row in tuning.instances], best
    )
    fresh = ""
    if new:
        old, now = (mean_gap(checked_values(example, each, [*new], {}), new) for each in (text, pasted))
        fresh = f"{old:.1f}% to {now:.1f}% ({1 - now / old:.0%})"
    found = [
        *(f"`{each.text}`" for each in tuning.suggestions),
        *(f"{k} = {v}" for k, v in tuning.params.items()),
    ]
    print_row(
        f"{example} ({len(paths)})",
        tuning.seed,
        tuning.evaluations,
        *(f"{each:.1f}%" for each in (before, mean_gap(values, best), unseen)),
        f"{1 - unseen / before:.0%}",
        fresh,
        "; ".join(found),
    )


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("examples", nargs="*", default=["vrptw", *FOLDERS])
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--evaluations", type=int, help="in place of 20 s for vrptw, and 30 s for the others")
    options = parser.parse_args()
    print_header(
        "Spec (instances)",
        "Seed",
        "Tried",
        "Before",
        "After",
        "Held out",
        "Gap closed, held out",
        "Generated",
        "Found",
    )
    for example in options.examples:
        if example == "vrptw":
            path, how = Path(__file__).with_name("vrptw_weights.heur"), {"vary": WEIGHTS, "time": 20}
            best = {options.data / "vrptw" / f"{name}.txt": value for name, value in WINDOWS.items()}
        else:
            path, how = spec(example), {"suggest": True, "time": 30}
            rows = (
                row
                for row in read_csv(options.data / "best.csv")
                if row["file"].startswith(f"{FOLDERS[example]}/")
            )
            best = {options.data / row["file"]: float(row["best"]) for row in rows}
        if options.evaluations:
            how |= {"time": None, "evaluations": options.evaluations}
        with tempfile.TemporaryDirectory() as folder:
            new = generated(example, Path(folder))
            for seed in range(1, options.seeds + 1):
                measure(example, path.read_text("utf-8"), best, new, seed=seed, **how)


if __name__ == "__main__":
    main()
