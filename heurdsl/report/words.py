"""The wording that the terminal, the workbook and the page share."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from typing import Any

from heurdsl.model.results import Breach, Goal, Number, Result, Start

# Control characters, line and direction overrides, and what XML cannot hold.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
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


def visible(text: str) -> str:
    """Users' text on one line, with whatever could act on a terminal or a page spelt out."""
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)


def visible_lines(text: str) -> str:
    return "\n".join(map(visible, text.split("\n")))


def shorten(text: str, length: int = 28) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def number_text(value: Number) -> str:
    if isinstance(value, int):
        return str(value)
    return f"{value:.2f}".rstrip("0").rstrip(".") if 1000 <= abs(value) < 1e15 else f"{value:.6g}"


def value_text(value: Any) -> str:
    """A table's cell, for reading. Files for further use keep every digit."""
    match value:
        case None:
            return ""
        case bool():
            return "true" if value else "false"
        case int() | float():
            return number_text(value)
        case list() | tuple():
            return ", ".join(map(value_text, value))
    return visible(str(value))


def clock_text(minutes: Number) -> str:
    hours, rest = divmod(abs(round(minutes)), 60)
    return f"{'-' if minutes < 0 else ''}{hours:02}:{rest:02}"


def goal_value(goal: Goal, value: Number) -> Number | str:
    return clock_text(value) if goal.type == "time" else value


def objective_text(objective: Sequence[Number], goals: Sequence[Goal] = ()) -> str:
    shown = [*map(goal_value, goals, objective), *objective[len(goals) :]]
    text = ", ".join(map(value_text, shown))
    return f"({text})" if len(objective) > 1 else text


def rounded(means: Sequence[float]) -> list[float]:
    """Noise leaves a mean no more digits worth reading."""
    return [round(mean, 2) if abs(mean) >= 1 else float(f"{mean:.3g}") for mean in means]


def minutes(clock: object) -> float | None:
    """The minutes since midnight of a result's "HH:MM" text."""
    found = _CLOCK.fullmatch(clock) if isinstance(clock, str) else None
    if not found:
        return None
    return (int(found[2]) * 60 + int(found[3]) + int(found[4] or 0) / 60) * (-1 if found[1] else 1)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def rule_name(heuristic: str | None) -> str:
    return heuristic or "the rule"


def solved(result: Result) -> bool:
    return result.status in ("optimal", "feasible")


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
    return (
        f"The start {state}: kept {start.kept:,} of its {count(start.decisions, 'decision')}, "
        f"and {start.in_answer:,} are in the answer."
    )


def breach_text(breach: Breach) -> str:
    text = f"{breach.rule}: {breach.message}{breach_extent(breach)}"
    if breach.symbol:
        text = f"{breach.symbol} is barred by {text}"
    return text if breach.step is None else f"step {breach.step}: {text}"


def breach_extent(breach: Breach) -> str:
    by = "" if breach.by is None else f", by {number_text(breach.by)}"
    return f"{by} ({_rows_text(breach.rows)})" if breach.rows else by


def _rows_text(rows: list[str]) -> str:
    """Names each table once: trips 17, 18."""
    tables = itertools.groupby((row.partition(" ") for row in rows), key=lambda parts: parts[0])
    return "; ".join(f"{table} {', '.join(key for _, _, key in keys)}".rstrip() for table, keys in tables)
