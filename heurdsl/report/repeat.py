"""The command that repeats a run."""

from __future__ import annotations

import csv
import io
import json
from typing import TYPE_CHECKING, Any

from heurdsl.model.options import Option, SolveOptions, StudyOptions, TuneOptions, rows
from heurdsl.model.results import Result
from heurdsl.model.tuning import Tuning
from heurdsl.report import shell

if TYPE_CHECKING:
    from heurdsl.model.studies import Study


def repeat_command(outcome: Result | Study | Tuning) -> str:
    options: dict[str, Any] = {**dict(outcome.settings), "seed": outcome.seed, "threads": None}
    if isinstance(outcome, Result):
        words, table = ["solve"], rows(SolveOptions)
        cut_short = outcome.settings.traits.repeats_by_count and outcome.stopped_by in ("time", "interrupt")
        if (options["pace"] or cut_short) and outcome.evaluations:
            # The clock never gives the same run twice; a count of evaluations does.
            options |= {"time": None, "evaluations": outcome.evaluations}
        if outcome.start:
            options["start"] = outcome.start.file or "START"
    elif isinstance(outcome, Tuning):
        words, table = ["tune", *["--suggest"] * outcome.suggest], rows(TuneOptions)
        options |= {"time": None, "evaluations": max(1, outcome.evaluations)}
        options["vary"] = {each.name: f"{_word(each.low)}..{_word(each.high)}" for each in outcome.varied}
    else:
        words, table = ["study"], rows(StudyOptions)
        options |= {name: getattr(outcome, name) for name in ("widths", "betas", "trials", "heuristics")}
    words += [outcome.spec or "SPEC", *outcome.data]
    for name, value in options.items():
        row = table.get(name)
        if row and row.value and value is not None and (value != row.default or name == "trials"):
            words += [word for text in _texts(row, value) for word in (row.flag, text) if text]
    return shell.join(["heurdsl", *words])


def _texts(row: Option, value: Any) -> list[str]:
    """One for each time that the flag is given."""
    if isinstance(value, dict):
        return [f"{key}={_cells(item) if row.commas else _word(item)}" for key, item in value.items()]
    if not isinstance(value, list):
        return [_word(value)]
    return value if row.repeatable and not row.commas else [",".join(map(_word, value))]


def _cells(values: list[str]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(values)
    return line.getvalue().removesuffix("\r\n")


def _word(value: Any) -> str:
    if isinstance(value, bool | list):
        return json.dumps(value, ensure_ascii=False)
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
