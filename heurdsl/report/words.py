"""The sentences that the terminal, the workbook and the page share."""

from __future__ import annotations

import itertools
import re

from heurdsl.model.results import Breach, Charge, Result, Start
from heurdsl.model.wording import count, number_text, value_text, visible

_CLOCK = re.compile(r"(-?)(\d+):(\d\d)(?::(\d\d))?")

_STATUS = {
    "optimal": "an optimal solution (proved)",
    "feasible": "a valid solution",
    "infeasible": "no solution exists (proved)",
    "unknown": "no solution was found",
}
_STOPPED = {
    "finished": "Finished",
    "bound": "Met the spec's bound",
    "target": "Reached the target",
    "time": "Reached the time limit",
    "evaluations": "Reached the limit",
    "generations": "Ran its generations",
    "interrupt": "Interrupted",
    "cluster": "Lost the cluster",
}


def visible_lines(text: str) -> str:
    return "\n".join(map(visible, text.split("\n")))


def shorten(text: str, length: int = 28) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def minutes(clock: object) -> float | None:
    """The minutes since midnight of a result's "HH:MM" text."""
    found = _CLOCK.fullmatch(clock) if isinstance(clock, str) else None
    if not found:
        return None
    return (int(found[2]) * 60 + int(found[3]) + int(found[4] or 0) / 60) * (-1 if found[1] else 1)


def solved(result: Result) -> bool:
    return result.status in ("optimal", "feasible")


def was_refused(result: Result) -> bool:
    """The start's pins break a rule, so there was no search to tell of."""
    return bool(result.start and result.breaches and not result.evaluations)


def status_text(result: Result) -> str:
    return _STATUS[result.status]


def attempt_text(result: Result) -> str:
    how = "" if result.attempt and result.attempt.complete else ", and incomplete"
    return f"This is the best attempt. It is NOT VALID{how}."


def stop_text(result: Result) -> str:
    spent = count(result.evaluations, "evaluation")
    return f"{_STOPPED[result.stopped_by]} after {spent} in {result.seconds:.2f} s."


def start_text(start: Start) -> str:
    state = "was still valid" if start.valid else "needed repair"
    text = (
        f"The start {state}: kept {start.kept:,} of its {count(start.decisions, 'decision')}, "
        f"and {start.in_answer:,} are in the answer."
    )
    if start.moved is not None:
        text += f" {count(len(start.moved), 'row') if start.moved else 'No row'} moved."
    if start.pinned:
        text += f" {count(len(start.pinned), 'row')} stayed pinned."
    return text


def breach_text(breach: Breach) -> str:
    text = f"{breach.rule}: {breach.message}{breach_extent(breach)}"
    if place := plan_place(breach):
        return f"{place}: {text}"
    if breach.symbol:
        text = f"{breach.symbol} is barred by {text}"
    return text if breach.step is None else f"step {breach.step}: {text}"


def plan_place(breach: Breach) -> str:
    """Where the breach is in a plan that was given as a table: duty A, rows 4, 7."""
    rows = (
        f"row{'s' * (len(breach.plan_rows) > 1)} {value_text(breach.plan_rows)}" if breach.plan_rows else ""
    )
    return ", ".join(filter(None, [breach.group, rows]))


def breach_extent(breach: Breach) -> str:
    by = "" if breach.by is None else f", by {number_text(breach.by)}"
    return f"{by} ({rows_text(breach.rows)})" if breach.rows else by


def charge_place(charge: Charge) -> str:
    """A row that shows what it is about needs no position: cover (day 3, shift E)."""
    return rows_text([re.sub(r"^(\S+) position \d+ \(", r"\1 (", row) for row in charge.rows])


def rows_text(rows: list[str]) -> str:
    """Names each table once: trips 17, 18."""
    tables = itertools.groupby((row.partition(" ") for row in rows), key=lambda parts: parts[0])
    return "; ".join(f"{table} {', '.join(key for _, _, key in keys)}".rstrip() for table, keys in tables)
