"""TSP with time windows, least travel cost. Node 0 is the depot; the matrix includes service times."""

from pathlib import Path


def read(path):
    lines = [line.partition("#")[0] for line in Path(path).read_text().splitlines()]
    n, *numbers = map(float, " ".join(lines).split())
    n = int(n)
    assert len(numbers) == n * n + 2 * n, "wrong count of numbers"
    times = numbers[n * n :]
    return {
        "n": n,
        "dist": [numbers[i * n : (i + 1) * n] for i in range(n)],
        "window": [{"opens": a, "closes": b} for a, b in zip(times[::2], times[1::2], strict=False)],
    }


def check(data, output):
    tour = [row["node"] for row in output["tour"]]
    assert sorted(tour) == list(range(1, data["n"])), "each customer must be visited once"
    now = cost = 0
    for a, b in zip([0, *tour], [*tour, 0], strict=False):
        cost += data["dist"][a][b]
        now = max(now + data["dist"][a][b], data["window"][b]["opens"])
        assert now <= data["window"][b]["closes"] + 1e-6, f"late at node {b}"
    return round(cost, 4)
