"""The quick copy of a loop gives the values and the errors of the reference evaluator."""

import random

import numpy as np
import pytest

from heurdsl.model.values import Distances
from heurdsl.native.storage import Storage
from tests.native.harness import Failed, Pair, compiled

MOST = 2**63 - 1
HEAD = """
input n: int
input d: int[n, n]
input given: list[int]
input k: int
input big: int
state xs = given
state ys = [1] * n
state total = 0
let now = xs[k + 3]
"""
BODIES = [
    # Steady values that would fail, behind a test that may never pass
    "for x in xs { if x > 2 { total += xs[k] // k + d[k, x - 3] } }",
    "for x in xs { if x == k { total += now } }",
    # Negative indexes in some rounds, before and after a change
    "for i in range(len(xs)) { total += xs[i - 1] * d[xs[i], k] }",
    "for i in range(n) { ys[i] += 1; total += xs[i + k]; ys[xs[i]] += big }",
    # What the loop changes is not steady, under any name
    "let view = xs\nfor i in range(len(xs)) { view[i] += 1; total += xs[k] }",
    "let last = 0\nfor x in xs { total += ys[last]; last = x }",
    "for i in range(k, n) { if d[k, i] < ys[i] { xs[i] = i; ys[i] = d[i, k] } }",
    # Reductions and comprehensions
    "total = argmin(d[xs[i], k] + d[k, xs[i + 1]] - d[xs[i], xs[i + 1]] for i in range(len(xs) - 1))",
    "total = max((x * big for x in xs if x != k), default=-1) + sum(2 for x in xs if ys[x] > 0)",
    "total = big\nfor x in xs { if x > k { total += 4611686018427387904 } }",
    "let rows = [xs, ys, [k]]\nlet row = argmin(r[k] for r in rows)\ntotal = len(row) + row[-1]",
    "let row = ys\nfor x in xs { total += row[x] // k; row = xs }",
    "ys = [d[k, x] + len(ys) for x in xs * 3 if x != 1]",
]
SPEC = (
    HEAD
    + "".join(f"alphabet a{i} {{ apply {{\n{body}\n}} }}\n" for i, body in enumerate(BODIES))
    + "minimize total"
)
OFFER = """
input n: int
input d: int[n, n]
input given: list[int]
input k: int
input big: int
state here = k
let now = given[here + 3]
alphabet visit(node in range(-1, 70 * n)) once {
    let gap = d[here, node % n] * big
    feasible node % 3 != k or given[node % 4] < now
    heuristic gap / (node + 1 + k) phase given[node % 2 - 1]
    apply { here = node % n }
}
minimize 0
"""


def matrix(chance, n, largest, symmetric):
    cells = np.array([[chance.choice([-largest - 1, 0, 1, largest]) for _ in range(n)] for _ in range(n)])
    cells[0, -1], cells[-1, 0] = largest, largest if symmetric else 0
    return np.where(np.tri(n, dtype=bool), cells.T, cells) if symmetric else cells


def values(chance, largest, symmetric):
    n = chance.randint(2, 5)
    return {
        "n": n,
        "d": matrix(chance, n, largest, symmetric),
        "given": [chance.choice([*range(n), *range(n), -1, n]) for _ in range(chance.randint(0, 7))],
        "k": chance.choice([0, 0, 1, 1, -1, 5]),
        "big": chance.choice([1, 1, 3, MOST]),
    }


@pytest.mark.parametrize(("largest", "symmetric"), [(2**15 - 1, True), (MOST, False)])
def test_loops_that_change_the_state(largest, symmetric, monkeypatch):
    monkeypatch.setattr("heurdsl.native.storage._SMALL", 0)
    chance, seen = random.Random(largest), set()
    for _ in range(60):
        given = values(chance, largest, symmetric)
        for i in range(len(BODIES)):
            pair = Pair(SPEC, given)
            failed = isinstance(pair.take(pair.candidates()[i]), Failed)
            if not failed:
                pair.state()
            seen.add((i, failed))
    assert len(seen) == 2 * len(BODIES)  # each loop has both ended and failed


def test_the_loop_over_candidates():
    chance, seen = random.Random(1), set()
    for _ in range(60):
        pair = Pair(OFFER, values(chance, 2**15, symmetric=False))
        for _ in range(3):
            found = pair.candidates()
            seen.add(found.message.split()[0] if isinstance(found, Failed) else "listed")
            if isinstance(found, Failed):
                break
            pair.take(chance.choice(found))
    assert seen == {"listed", "index", "row", "overflow:", "division"}


SCAN = """
input n: int
input a: int[n, n]
input b: int[n, n]
state tour = [0, 0]
state sums: list[int] = []
alphabet put(c in range(n)) once {
    heuristic a[tour[1], c] - b[c, step]
    apply {
        let at = argmin(a[tour[i], c] + b[c, tour[i + 1]] - a[tour[i], tour[i + 1]] + b[tour[i], tour[i + 1]]
                        for i in range(len(tour) - 1))
        tour.insert(at + 1, c)
        sums.append(sum(LINES for i in range(n)))
    }
}
minimize 0
""".replace("LINES", " - ".join(f"a[(c + {j}) % n, i]" for j in range(10)))  # more rows than are kept


@pytest.mark.parametrize(
    ("metric", "scale", "stored", "storage"),
    [
        ("EUC", 1000, False, Storage(32, True, True)),
        ("CEIL", 1e12, False, Storage(64, True, True)),
        ("EUC", 1000, True, Storage(64, False, True)),
    ],
)
def test_distances_on_demand_are_never_stale(metric, scale, stored, storage):
    chance, n = np.random.default_rng(1), 67
    a, b = (Distances(metric, chance.random((n, 3)) * scale) for _ in "ab")
    compiled.cache_clear()  # or the code for an earlier case might serve
    pair = Pair(SCAN, {"n": n, "a": a, "b": chance.integers(0, 999, (n, n)) if stored else b})
    assert pair.native.instance.build.storage == storage
    for _ in range(14):
        pair.take(min(pair.candidates(), key=lambda candidate: candidate[3]))
    for let in pair.model.states[:2]:
        assert pair.native.value(let.variable) == pair.reference.lookup(let.variable)


def test_code_is_fitted_to_the_first_large_matrix_and_widened_for_a_later_one():
    program = compiled("input n: int\ninput d: int[n, n]\nalphabet a once {}\nminimize d[0, 1]")

    def storage(above, below):
        cells = np.zeros((65, 65), np.int64)
        cells[0, 1], cells[1, 0] = above, below
        return program.build_for({"n": 65, "d": cells}).storage

    assert storage(2**15 - 1, 2**15 - 1) == storage(-(2**15), -(2**15)) == Storage(16, True)
    assert storage(2**15, 2**15) == storage(1, 2) == Storage(32, False)
    assert storage(0, -(2**31) - 1) == Storage(64, False)
