"""Quadratic assignment, in QAPLIB's format."""

from pathlib import Path


def read(path):
    n, *cells = map(int, Path(path).read_text().split())
    assert len(cells) == 2 * n * n, "the file holds two square matrices"
    rows = [cells[i * n : (i + 1) * n] for i in range(2 * n)]
    return {"n": n, "flow": rows[:n], "dist": rows[n:]}


def check(data, output):
    everything, rows = list(range(data["n"])), output["layout"]
    assert sorted(row["facility"] for row in rows) == everything, "every facility is placed once"
    assert sorted(row["site"] for row in rows) == everything, "every site is used once"
    site = {row["facility"]: row["site"] for row in rows}
    return sum(data["flow"][f][g] * data["dist"][site[f]][site[g]] for f in everything for g in everything)
