"""Small problems of each structure that `evolve` looks for, with data made from a seed."""

import itertools
import random

from tests.api.support import compiled

ROUTES = """
input n: int
input dist: int[n, n]
state here = 0
state load = 0
state length = 0
state visits: list[int] = []
phase here
alphabet visit(node in range(1, n)) once {
    feasible load < 6
    heuristic dist[here, node]
    apply { length += dist[here, node]; here = node; load += 1; visits.append(node) }
}
alphabet home {
    feasible here != 0
    heuristic 1000
    apply { length += dist[here, 0]; here = 0; load = 0 }
}
complete when len(visits) == n - 1 and here == 0
minimize length
"""
DUTIES = """
input n: int
input dist: int[n, n]
state duties: list[list[int]] = []
state cost = 0
phase step
alphabet extend(duty in duties) as duty.last {
    feasible len(duty) < 5
    heuristic dist[duty.last, step]
    apply { cost += dist[duty.last, step]; duty.append(step) }
}
alphabet open { heuristic 1000; apply { duties.append([step]); cost += 100 } }
complete when step == n
minimize cost
"""
ROSTER = """
input n: int
input dist: int[n, n]
state on_duty: int[8, 3] = 0
state cost = 0
let day = step // 6
let person = step % 6
phase person, day
alphabet work(shift in range(3)) {
    heuristic on_duty[day, shift]
    apply { cost += dist[step, shift] + 20 * on_duty[day, shift]; on_duty[day, shift] += 1 }
}
complete when step == 48
minimize cost
"""
ORDER = """
input n: int
input dist: int[n, n]
state now = 0
state total = 0
alphabet run(job in range(n)) once {
    heuristic dist[1, job]
    apply { now += dist[0, job]; total += now * dist[1, job] }
}
minimize total
"""
COVER = """
input n: int
input dist: int[n, n]
state covered: bool[n] = false
state left = n
state cost = 0
alphabet open(site in range(n)) once {
    let gain = sum(not covered[c] and dist[site, c] < 25 for c in range(n))
    feasible gain > 0
    heuristic (1 + site % 3) / gain
    apply { left -= gain; cost += 1 + site % 3; for c in range(n) { covered[c] |= dist[site, c] < 25 } }
}
complete when left == 0
minimize cost
"""


def places(seed, n=48):
    chance = random.Random(seed)
    points = [(chance.randrange(100), chance.randrange(100)) for _ in range(n)]
    return {"dist": [[abs(ax - bx) + abs(ay - by) for bx, by in points] for ax, ay in points]}


def route_length(dist, decisions):
    stops = [0, *(each.get("key", 0) for each in decisions)]
    assert sorted(filter(None, stops)) == list(range(1, len(dist))) and stops[-1] == 0
    return sum(dist[a][b] for a, b in itertools.pairwise(stops))


def task_of(text, data):
    spec = compiled(text)._spec
    return spec.task(data, spec.settings({}))
