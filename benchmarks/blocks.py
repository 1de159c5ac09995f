"""What it costs in duties to keep drivers on their buses: bus_duties_japan, with and without that care."""

from statistics import median_low

import heurdsl
from benchmarks.common import option_parser, print_header, print_row, spec
from tests.checkers import japanese_duties
from tests.checkers.common import require

FEEDS = {"kart": "2024-07-17", "marin": "2026-04-22"}
# The parameters, and the same for the checker.
CHOICES = {
    "blocks ignored, no travel back": (
        {"change_time": "0min", "change_cost": "0min", "travel_back": False},
        {"change_time": 0, "travel_back": False},
    ),
    "blocks used, no travel back": ({"travel_back": False}, {"travel_back": False}),
    "as shipped": ({}, {}),
}


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--evaluations", type=int, default=300_000)
    options = parser.parse_args()
    problem = heurdsl.load(spec("bus_duties_japan"))
    print_header("Feed", "Rules", "Duties", "Changes of bus")
    for feed, date in FEEDS.items():
        path = options.data / "gtfs" / f"{feed}.zip"
        for choice, (params, limits) in CHOICES.items():
            runs = []
            for seed in range(options.seeds):
                result = problem.solve(
                    path, date=date, params=params, evaluations=options.evaluations, seed=seed
                )
                require(bool(result.output), f"{feed}, {choice}: {result.message}")
                duties = japanese_duties(path, result.output["duties"], date, **limits)
                runs.append((len(duties), sum(duty["changes"] for duty in duties.values())))
            print_row(feed, choice, *map(median_low, zip(*runs, strict=True)))


if __name__ == "__main__":
    main()
