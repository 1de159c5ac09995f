"""Good and bad choices of alphabet, names, h and u: the examples as shipped, and with one thing changed."""

from statistics import median_low

import heurdsl
from benchmarks.common import checked, listed, option_parser, print_header, print_row, spec
from tests.checkers.common import require

BUS = ("bus_duties", "bus/medium.csv")
AUSTRIA = ("bus_duties_austria", "bus_austria/realistic_50_21.json")
VANS = ("cvrp", "cvrp/X-n101-k25.vrp")
SHOP = ("jobshop", "jobshop/ta01")
BINS = ("bin_packing", "binpacking/Falkenauer_u1000_00.txt")
CHOICES: list[tuple[tuple[str, str], str, dict[str, str]]] = [
    (BUS, "as shipped", {}),
    (BUS, "name: the duty's number, not its last trip", {" as duty.legs.last": ""}),
    (BUS, "h: the longest wait", {"heuristic gap": "heuristic -gap"}),
    (BUS, "u: none", {"phase trip": ""}),
    (AUSTRIA, "as shipped", {}),
    (AUSTRIA, "h: a new duty at its full cost", {"heuristic 200": "heuristic paid(work) + work"}),
    (VANS, "as shipped", {}),
    (VANS, "u: the step, not the van's place", {"phase here": "phase step"}),
    (VANS, "h: none", {"heuristic dist[here, node]": "heuristic 0"}),
    (SHOP, "as shipped", {}),
    (
        SHOP,
        "alphabet: any job's next operation",
        {
            " if job.next.machine == machine": "",
            "feasible no_idling: start(job) < end(first) or job.id == first.id": "",
            "    apply {": "    let machine = job.next.machine\n    apply {",
            "phase machine": "",
        },
    ),
    (SHOP, "u: the step, not the machine", {"phase machine": "phase step"}),
    (BINS, "as shipped", {}),
    (BINS, "bound: the bins so far, not the waste", {"ceil((total + wasted) / capacity)": "len(bins)"}),
]


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time", type=float, default=2)
    options = parser.parse_args()
    print_header("Example, instance", "Choice", "Rule alone", f"After {options.time:g} s")
    for (example, file), choice, edits in CHOICES:
        text, path = spec(example).read_text("utf-8"), options.data / file
        for old, new in edits.items():
            require(old in text, f"{example} no longer says `{old}`")
            text = text.replace(old, new)
        problem = heurdsl.compile(text)
        results = [problem.solve(path, time=options.time, seed=seed) for seed in range(options.seeds)]
        invalid, found = median_low((not each, each) for each in (checked(example, path, r) for r in results))
        alone = results[0].rule_alone
        assert alone
        print_row(
            f"{example}, {path.stem}" if not edits else "",
            choice,
            listed(alone.objective) + ("" if alone.valid else ", invalid"),
            "invalid" if invalid or not found else listed(found),
        )


if __name__ == "__main__":
    main()
