"""Plans, and specs that were written with no thought of them."""

import csv
import functools
import random

from tests.api.support import example

ROSTER = """
input days: int
input shifts: table {id: text}
input staff: table {id: text, days_off: list[int] = []}
state plan: int[len(staff), days] = -1
state cover: int[days, len(shifts)] = 0
state run: int[len(staff)] = 0
let day = step // len(staff)
let person = staff[step % len(staff)]
phase person, day
alphabet work(shift in shifts) {
    feasible day_off: day not in person.days_off
    feasible max_run: run[person] < 3
    heuristic cover[day, shift]
    apply { plan[person, day] = int(shift); cover[day, shift] += 1; run[person] += 1 }
}
alphabet rest {
    heuristic 0.5
    apply { run[person] = 0 }
}
complete when step == days * len(staff)
minimize sum(abs(n - 1) for row in cover for n in row)
output roster = [{person: p.id, day: d, shift: shifts[plan[p, d]].id}
                 for p in staff for d in range(days) if plan[p, d] >= 0]
"""
WARD = {
    "days": 7,
    "shifts": [{"id": "early"}, {"id": "late"}],
    "staff": [{"id": name, "days_off": [i]} for i, name in enumerate(["Ann", "Bo", "Cy", "Di"])],
}
# Its symbols name a bin by its position, and leave out with `if` the bins that are too full.
BINS = """
let weight = [5, 5, 4, 4, 3, 3, 3, 3]
state bins: list[list[int]] = []
alphabet join(b in range(len(bins)) if sum(weight[i] for i in bins[b]) + weight[step] <= 10) {
    apply { bins[b].append(step) }
}
alphabet open {
    heuristic 1
    apply { bins.append([step]) }
}
complete when step == len(weight)
minimize len(bins)
output packed = [{box: b + 1, thing: i} for b in range(len(bins)) for i in bins[b]]
"""
# Its workers differ, so their numbers are no mere names; and every row is there from the start.
WORKERS = """
let jobs = [6, 5, 4, 3, 2, 2]
state given: int[len(jobs)] = 0
state load: int[3] = 0
alphabet give(w in range(3)) {
    feasible fits: load[w] + jobs[step] * (w + 1) <= 30
    heuristic load[w]
    apply { given[step] = w; load[w] += jobs[step] * (w + 1) }
}
complete when step == len(jobs)
minimize max(load)
output plan = [{job: i, worker: w} for i, w in enumerate(given)]
"""
# Several vans are on their way at once.
VANS = """
let spot = [3, 9, 4, 12, 7, 1]
state routes: list[int][2] = []
alphabet visit(node in range(len(spot)), van in range(2)) as node once {
    feasible room: len(routes[van]) < 4
    apply { routes[van].append(node) }
}
minimize sum(abs(spot[r[i]] - (spot[r[i - 1]] if i > 0 else 0)) for r in routes for i in range(len(r)))
output stops = [{van: v, node: n} for v in range(2) for n in routes[v]]
"""
SEQUENCE = """
let length = [4, 1, 3, 2, 5]
state order: list[int] = []
alphabet next(job in range(5)) once { apply { order.append(job) } }
minimize sum((5 - i) * length[job] for i, job in enumerate(order))
output jobs = [{job: job} for job in order]
"""
# A driver may have to take a break, which the output does not show.
BREAKS = """
state order: list[int] = []
state tired = 0
alphabet drive(job in range(4)) once {
    feasible fresh: tired < 2
    apply { order.append(job); tired += 1 }
}
alphabet pause {
    feasible tired > 0
    heuristic 1
    apply { tired = 0 }
}
complete when len(order) == 4
minimize step
output jobs = [{job: job} for job in order]
"""
TIMETABLE = """
input lessons: table {id: text, teacher: text}
input rooms: table {id: text}
state slot: int[lessons] = -1
state place: int[lessons] = 0
let lesson = lessons[step]
alphabet put(period in range(3), room in rooms%s) {
    feasible room_free: not any(slot[o] == period and place[o] == int(room) for o in lessons)
    feasible teacher_free: not any(slot[o] == period and o.teacher == lesson.teacher for o in lessons)
    apply { slot[lesson] = period; place[lesson] = int(room) }
}
complete when step == len(lessons)
prefer early: slot[o] <= 0 for o in lessons
minimize penalty
output week = [{lesson: o.id, period: slot[o], room: rooms[place[o]].id} for o in lessons if slot[o] >= 0]
"""
SCHOOL = {
    "lessons": [
        {"id": name, "teacher": teacher}
        for name, teacher in [("sport", "Ann"), ("maths", "Bo"), ("music", "Cy"), ("latin", "Bo")]
    ],
    "rooms": [{"id": "Hall"}, {"id": "Lab"}, {"id": "Gym"}],
}
GROUPED = {
    "bus_duties": ("duty", "trip"),
    "bus_duties_austria": ("duty", "trip"),
    "bus_duties_japan": ("duty", "trip"),
    "bin_packing": ("bin", "item"),
    "coloring": ("color", "vertex"),
    "cvrp": ("route", "node"),
    "vrptw": ("route", "node"),
}


@functools.cache
def solved(name):
    result = example(name).solve(evaluations=5000, seed=1)
    assert result.status != "unknown"
    return result


def own_plan(name):
    """An example's answer as a planner would have it: two columns, other names, and another order."""
    (group, key), result, chance = GROUPED[name], solved(name), random.Random(1)
    rows = [
        {key: row[key], group: f"早番 {97 * row[group] % 101}"} for row in result.output[result.plan_table]
    ]
    if group == "route":  # the order of a route's stops is part of the plan
        return sorted(rows, key=lambda row: row[group])
    return chance.sample(rows, len(rows))


def groups(rows, group, key):
    found = {}
    for row in rows:
        found.setdefault(row[group], []).append(row[key])
    return found


def write(path, rows):
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path
