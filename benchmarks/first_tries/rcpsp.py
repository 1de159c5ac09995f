"""Single-mode resource-constrained project scheduling, in PSPLIB's .sm format."""

from pathlib import Path


def _rows(text, title):
    lines = [line.split() for line in text.split(title)[1].split("*")[0].splitlines()]
    return [[int(word) for word in words] for words in lines if words and words[0].isdigit()]


def read(path):
    text = Path(path).read_text()
    successors = {row[0]: row[3:] for row in _rows(text, "PRECEDENCE RELATIONS:")}
    [capacity] = _rows(text, "RESOURCEAVAILABILITIES:")
    activities = [
        {"id": job, "duration": duration, "needs": needs, "successors": successors[job]}
        for job, _mode, duration, *needs in _rows(text, "REQUESTS/DURATIONS:")
    ]
    return {"resources": len(capacity), "capacity": capacity, "activities": activities}


def check(data, output):
    activities, rows = data["activities"], output["schedule"]
    assert sorted(row["activity"] for row in rows) == sorted(a["id"] for a in activities), (
        "every activity runs once"
    )
    start = {row["activity"]: row["start"] for row in rows}
    end = {a["id"]: start[a["id"]] + a["duration"] for a in activities}
    assert all(row["start"] >= 0 and row["end"] == end[row["activity"]] for row in rows), (
        "a wrong start or end"
    )
    for a in activities:
        assert all(start[s] >= end[a["id"]] for s in a["successors"]), (
            f"a successor of {a['id']} starts too early"
        )
    for t in set(start.values()):
        running = [a for a in activities if start[a["id"]] <= t < end[a["id"]]]
        for r, capacity in enumerate(data["capacity"]):
            assert sum(a["needs"][r] for a in running) <= capacity, f"resource {r} is overloaded at {t}"
    return max(end.values())
