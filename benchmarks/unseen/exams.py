"""Exam timetabling into a fixed number of periods, with clashes, seats and three soft rules."""

import random
from collections import Counter
from itertools import combinations

from ortools.sat.python import cp_model

from .shared import Data, Plan, insist, run_cp_sat

SAME_DAY = 3  # for each student with two exams on one day
SPREAD = 3  # periods between a student's exams; each one fewer costs 1
LATE = 20  # for each period by which a large exam is late
ROOM_SHARES = {"Hall": 0.5, "Gym": 0.3, "Library": 0.2}


def generate(seed: int = 1, faculties: int = 10, students: int = 2500, days: int = 5) -> tuple[Data, Plan]:
    """An instance, and the hidden timetable around which its students and rooms are made.

    A faculty has one exam in each period. A student sits five of their own faculty's, the popular ones
    more often, and one in three also sits one of the next faculty's.
    """
    chance = random.Random(seed)
    per_day = 3
    periods = days * per_day
    names = [f"E{number:03}" for number in range(faculties * periods)]
    chance.shuffle(names)
    hidden = {name: number % periods for number, name in enumerate(names)}
    offered = [names[first : first + periods] for first in range(0, len(names), periods)]
    popularity = {name: chance.lognormvariate(0, 0.8) for name in names}

    sitting: Counter[str] = Counter()
    both: Counter[tuple[str, str]] = Counter()
    for _ in range(students):
        own = chance.randrange(faculties)
        taken: list[str] = []
        for faculty in [own] * 5 + [(own + 1) % faculties] * (chance.random() < 1 / 3):
            busy = {hidden[name] for name in taken}
            free = [name for name in offered[faculty] if hidden[name] not in busy]
            taken += chance.choices(free, [popularity[name] for name in free])
        sitting.update(taken)
        both.update(combinations(sorted(taken), 2))

    seated: Counter[tuple[int, str]] = Counter()
    plan = []
    for name, count in sitting.most_common():
        _, room = min(
            ((seated[hidden[name], room] + count) / share, room) for room, share in ROOM_SHARES.items()
        )
        seated[hidden[name], room] += count
        plan.append({"exam": name, "period": hidden[name], "room": room})
    data = {
        "exams": [{"id": name, "students": count} for name, count in sorted(sitting.items())],
        "rooms": [
            {"id": room, "seats": max(seated[p, room] for p in range(periods))} for room in ROOM_SHARES
        ],
        "clashes": [{"a": a, "b": b, "students": count} for (a, b), count in sorted(both.items())],
        "days": days,
        "per_day": per_day,
        "large": 150,
        "last_early": 2 * periods // 3 - 1,
    }
    return data, plan


def size(data: Data) -> str:
    return f"{len(data['exams'])} exams, {data['days'] * data['per_day']} periods, {len(data['rooms'])} rooms"


def check(data: Data, plan: Plan) -> int:
    """The penalty of a valid plan."""
    students = {exam["id"]: exam["students"] for exam in data["exams"]}
    seats = {room["id"]: room["seats"] for room in data["rooms"]}
    insist(sorted(row["exam"] for row in plan) == sorted(students), "each exam is held once")
    seated: Counter[tuple[int, str]] = Counter()
    for row in plan:
        insist(row["period"] in range(data["days"] * data["per_day"]), f"the period of {row['exam']} exists")
        seated[row["period"], row["room"]] += students[row["exam"]]
    for (when, room), count in seated.items():
        insist(count <= seats.get(room, 0), f"{room} seats everyone in period {when}")
    period = {row["exam"]: row["period"] for row in plan}
    penalty = 0
    for clash in data["clashes"]:
        a, b = period[clash["a"]], period[clash["b"]]
        insist(a != b, f"{clash['a']} and {clash['b']} are in different periods")
        same_day = a // data["per_day"] == b // data["per_day"]
        penalty += clash["students"] * (SAME_DAY * same_day + max(0, SPREAD - abs(a - b)))
    late = (period[name] - data["last_early"] for name, count in students.items() if count >= data["large"])
    return penalty + LATE * sum(max(0, periods) for periods in late)


def peer(data: Data, seconds: float) -> Plan | None:
    students = {exam["id"]: exam["students"] for exam in data["exams"]}
    seats = {room["id"]: room["seats"] for room in data["rooms"]}
    periods = range(data["days"] * data["per_day"])
    slots = [(p, room) for p in periods for room in seats]
    model = cp_model.CpModel()
    held = {(exam, p, room): model.new_bool_var("") for exam in students for p, room in slots}
    period = {exam: model.new_int_var(0, periods[-1], "") for exam in students}
    day = {exam: model.new_int_var(0, data["days"] - 1, "") for exam in students}
    costs = []
    for exam, count in students.items():
        model.add_exactly_one(held[exam, p, room] for p, room in slots)
        model.add(period[exam] == sum(p * held[exam, p, room] for p, room in slots))
        model.add_division_equality(day[exam], period[exam], data["per_day"])
        if count >= data["large"]:
            costs += [LATE * max(0, p - data["last_early"]) * held[exam, p, room] for p, room in slots]
    for p, room in slots:
        model.add(sum(count * held[exam, p, room] for exam, count in students.items()) <= seats[room])
    for clash in data["clashes"]:
        a, b = clash["a"], clash["b"]
        apart = model.new_int_var(1, periods[-1], "")
        model.add_abs_equality(apart, period[a] - period[b])
        short = model.new_int_var(0, SPREAD - 1, "")
        model.add(short >= SPREAD - apart)
        same_day = model.new_bool_var("")
        model.add(day[a] != day[b]).only_enforce_if(~same_day)
        costs.append(clash["students"] * (SAME_DAY * same_day + short))
    model.minimize(sum(costs))
    solver = run_cp_sat(model, seconds)
    if solver is None:
        return None
    return [
        {"exam": e, "period": p, "room": room}
        for (e, p, room), chosen in held.items()
        if solver.value(chosen)
    ]
