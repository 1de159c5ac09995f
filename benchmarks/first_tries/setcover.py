"""Weighted set covering, in OR-Library's row-wise format. Columns count from 1, in the output too."""

from pathlib import Path


def read(path):
    numbers = map(int, Path(path).read_text().split())
    m, n = next(numbers), next(numbers)
    cost = [next(numbers) for _ in range(n)]
    covers = [[] for _ in range(n)]
    for row in range(m):
        for _ in range(next(numbers)):
            covers[next(numbers) - 1].append(row)
    assert next(numbers, None) is None, "numbers are left over"
    return {"m": m, "n": n, "cost": cost, "covers": covers}


def check(data, output):
    chosen = [row["column"] - 1 for row in output["columns"]]
    assert all(0 <= c < data["n"] for c in chosen), "unknown column"
    assert len(set(chosen)) == len(chosen), "a column is chosen twice"
    assert {row for c in chosen for row in data["covers"][c]} == set(range(data["m"])), "a row is not covered"
    return sum(data["cost"][c] for c in chosen)
