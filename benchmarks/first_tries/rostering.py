"""Curtois and Qu's employee shift scheduling benchmark: a reader and an independent checker."""

from collections import Counter
from itertools import groupby, pairwise


def read(path):
    sections = {}
    with open(path) as file:
        for line in map(str.strip, file):
            if line.startswith("SECTION_"):
                rows = sections[line.removeprefix("SECTION_")] = []
            elif line and not line.startswith("#"):
                rows.append(line.split(","))

    def requests(name):
        return [{"person": p, "day": int(d), "shift": s, "weight": int(w)} for p, d, s, w in sections[name]]

    limits = ["max_minutes", "min_minutes", "max_run", "min_run", "min_rest", "max_weekends"]
    days_off = {p: [int(d) for d in days if d] for p, *days in sections["DAYS_OFF"]}
    shifts = [
        {"id": s, "minutes": int(m), "not_next": [t for t in barred.split("|") if t]}
        for s, m, barred in sections["SHIFTS"]
    ]
    staff = []
    for person, most, *numbers in sections["STAFF"]:
        most = dict(pair.split("=") for pair in most.split("|"))
        staff.append(
            {
                "id": person,
                "max_shifts": [int(most[s["id"]]) for s in shifts],
                "days_off": days_off.get(person, []),
                **dict(zip(limits, map(int, numbers), strict=False)),
            }
        )
    cover = [
        {"day": int(d), "shift": s, "need": int(n), "under": int(u), "over": int(o)}
        for d, s, n, u, o in sections["COVER"]
    ]
    return {
        "days": int(sections["HORIZON"][0][0]),
        "shifts": shifts,
        "staff": staff,
        "cover": cover,
        "on_requests": requests("SHIFT_ON_REQUESTS"),
        "off_requests": requests("SHIFT_OFF_REQUESTS"),
    }


def check(data, output):
    """`output["roster"]` has a row (person, day, shift) for each shift worked. Day 0 is a Monday."""
    days, shifts = data["days"], {s["id"]: s for s in data["shifts"]}
    roster = {p["id"]: [None] * days for p in data["staff"]}
    for row in output["roster"]:
        assert row["person"] in roster and row["shift"] in shifts and 0 <= row["day"] < days, (
            f"unknown: {row}"
        )
        assert roster[row["person"]][row["day"]] is None, f"two shifts in a day: {row}"
        roster[row["person"]][row["day"]] = row["shift"]

    for p in data["staff"]:
        who, line = p["id"], roster[p["id"]]
        assert not any(line[d] for d in p["days_off"]), f"{who} works on a day off"
        assert not any(a and b in shifts[a]["not_next"] for a, b in pairwise(line)), f"{who}: rotation"
        assert all(line.count(s) <= most for s, most in zip(shifts, p["max_shifts"], strict=False)), (
            f"{who}: shifts of one type"
        )
        assert p["min_minutes"] <= sum(shifts[s]["minutes"] for s in line if s) <= p["max_minutes"], (
            f"{who}: minutes"
        )
        assert sum(any(line[d : d + 2]) for d in range(5, days, 7)) <= p["max_weekends"], f"{who}: weekends"
        runs = [(works, len(list(run))) for works, run in groupby(line, bool)]
        assert all(n <= p["max_run"] for works, n in runs if works), f"{who}: long run"
        # The first and the last run may go on outside the horizon, so they have no minimum.
        assert all(n >= p["min_run" if works else "min_rest"] for works, n in runs[1:-1]), (
            f"{who}: short run or rest"
        )

    on_duty = Counter((row["day"], row["shift"]) for row in output["roster"])
    cost = sum(r["weight"] for r in data["on_requests"] if roster[r["person"]][r["day"]] != r["shift"])
    cost += sum(r["weight"] for r in data["off_requests"] if roster[r["person"]][r["day"]] == r["shift"])
    for c in data["cover"]:
        spare = on_duty[c["day"], c["shift"]] - c["need"]
        cost += spare * c["over"] if spare > 0 else -spare * c["under"]
    return cost
