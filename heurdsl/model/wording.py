"""Values in words, for the sentences of the workflows and for the reports alike."""

from __future__ import annotations

import re
from collections.abc import Sequence

from heurdsl.model.results import Goal, Number

# Control characters, line and direction overrides, and what XML cannot hold.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(text: str) -> str:
    """Users' text on one line, with whatever could act on a terminal or a page spelt out."""
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)


def number_text(value: Number) -> str:
    if isinstance(value, int):
        return str(value)
    return f"{value:.2f}".rstrip("0").rstrip(".") if 1000 <= abs(value) < 1e15 else f"{value:.6g}"


def value_text(value: object) -> str:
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


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def rule_name(heuristic: str | None) -> str:
    return heuristic or "the rule"
