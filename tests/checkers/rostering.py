"""Staff rosters, from a workbook or a file of Curtois and Qu's benchmark. Day 0 is a Monday."""

from collections import Counter
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

import openpyxl

from .common import File, Rows, read_lines, require

_LIMITS = ["max_minutes", "min_minutes", "max_run", "min_run", "min_rest", "max_weekends"]


def check_rostering(path: File, rows: Rows) -> list[int]:
    """Return [penalty]."""
    return [sum(roster_costs(read_rostering(path), rows).values())]


def roster_costs(data: dict[str, Any], rows: Rows) -> dict[str, int]:
    """Check every hard rule, and return what each soft rule costs."""
    days, shifts = data["days"], {shift["id"]: shift for shift in data["shifts"]}
    roster: dict[str, list[Any]] = {person["id"]: [None] * days for person in data["staff"]}
    for row in rows:
        require(
            row["person"] in roster and row["shift"] in shifts and 0 <= row["day"] < days, f"unknown: {row}"
        )
        require(roster[row["person"]][row["day"]] is None, f"two shifts in a day: {row}")
        roster[row["person"]][row["day"]] = row["shift"]

    for person in data["staff"]:
        line = roster[person["id"]]
        minutes = sum(shifts[shift]["minutes"] for shift in line if shift)
        runs = [(works, len(list(run))) for works, run in groupby(line, bool)]
        inner = runs[1:-1]  # the first and the last run may go on outside the plan
        for rule, holds in {
            "day_off": not any(line[day] for day in person["days_off"]),
            "rotation": not any(a and b in shifts[a]["not_next"] for a, b in pairwise(line)),
            "max_shifts": all(
                line.count(s) <= most for s, most in zip(shifts, person["max_shifts"], strict=True)
            ),
            "max_minutes": minutes <= person["max_minutes"],
            "min_minutes": minutes >= person["min_minutes"],
            "max_weekends": sum(any(line[d : d + 2]) for d in range(5, days, 7)) <= person["max_weekends"],
            "max_run": all(length <= person["max_run"] for works, length in runs if works),
            "min_run": all(length >= person["min_run"] for works, length in inner if works),
            "min_rest": all(length >= person["min_rest"] for works, length in inner if not works),
        }.items():
            require(holds, f"{person['id']} breaks {rule}")

    def worked(request: dict[str, Any]) -> bool:
        return bool(roster[request["person"]][request["day"]] == request["shift"])

    on_duty = Counter((row["day"], row["shift"]) for row in rows)
    spare = [(cover, on_duty[cover["day"], cover["shift"]] - cover["need"]) for cover in data["cover"]]
    return {
        "covered": sum(-n * cover["under"] for cover, n in spare if n < 0),
        "not_crowded": sum(n * cover["over"] for cover, n in spare if n > 0),
        "wishes_on": sum(request["weight"] for request in data["on_requests"] if not worked(request)),
        "wishes_off": sum(request["weight"] for request in data["off_requests"] if worked(request)),
    }


def read_rostering(path: File) -> dict[str, Any]:
    """The inputs of the example, as Python values."""
    return _workbook(path) if Path(path).suffix == ".xlsx" else _benchmark(path)


def write_rostering(data: dict[str, Any], path: File) -> None:
    """A workbook with a sheet for each input."""
    book = openpyxl.Workbook(write_only=True)
    for name, rows in (data | {"days": [{"days": data["days"]}]}).items():
        sheet = book.create_sheet(name)
        sheet.append(list(rows[0]))
        for row in rows:
            sheet.append([" ".join(map(str, v)) if isinstance(v, list) else v for v in row.values()])
    book.save(path)


def _workbook(path: File) -> dict[str, Any]:
    lists = {"not_next": str, "max_shifts": int, "days_off": int}

    def value(column: str, cell: Any) -> Any:
        return (
            list(map(lists[column], ("" if cell is None else str(cell)).split())) if column in lists else cell
        )

    data = {}
    for sheet in openpyxl.load_workbook(path):
        header, *rows = sheet.values
        data[sheet.title] = [{c: value(c, cell) for c, cell in zip(header, row, strict=True)} for row in rows]
    return data | {"days": data["days"][0]["days"]}


def _benchmark(path: File) -> dict[str, Any]:
    sections: dict[str, list[list[str]]] = {}
    for line in read_lines(path):
        if line.startswith("SECTION_"):
            rows = sections[line.removeprefix("SECTION_")] = []
        elif not line.startswith("#"):
            rows.append(line.split(","))

    def requests(name: str) -> list[dict[str, Any]]:
        return [{"person": p, "day": int(d), "shift": s, "weight": int(w)} for p, d, s, w in sections[name]]

    days_off = {person: [int(day) for day in days if day] for person, *days in sections["DAYS_OFF"]}
    shifts = [
        {"id": shift, "minutes": int(minutes), "not_next": list(filter(None, barred.split("|")))}
        for shift, minutes, barred in sections["SHIFTS"]
    ]
    staff = []
    for person, quotas, *limits in sections["STAFF"]:
        most = dict(quota.split("=") for quota in quotas.split("|"))
        row = {"id": person, "max_shifts": [int(most[shift["id"]]) for shift in shifts]}
        staff.append(
            row | {"days_off": days_off.get(person, [])} | dict(zip(_LIMITS, map(int, limits), strict=True))
        )
    return {
        "days": int(sections["HORIZON"][0][0]),
        "shifts": shifts,
        "staff": staff,
        "cover": [
            {"day": int(day), "shift": shift, "need": int(need), "under": int(under), "over": int(over)}
            for day, shift, need, under, over in sections["COVER"]
        ],
        "on_requests": requests("SHIFT_ON_REQUESTS"),
        "off_requests": requests("SHIFT_OFF_REQUESTS"),
    }
