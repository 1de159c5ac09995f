"""The command that repeats a run."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from heurdsl.model.results import Result
from heurdsl.model.settings import Settings
from heurdsl.model.strategies import STUDIED
from heurdsl.report import shell

if TYPE_CHECKING:
    from heurdsl.model.studies import Study

_PAIRS = {"params": "--set", "columns": "--column"}


def repeat_command(outcome: Result | Study) -> str:
    options: dict[str, Any] = {**dict(outcome.settings), "seed": outcome.seed, "threads": None}
    defaults = dict(Settings.of())
    if isinstance(outcome, Result):
        words = ["solve"]
        cut_short = outcome.settings.traits.repeats_by_count and outcome.stopped_by in ("time", "interrupt")
        if (options["pace"] or cut_short) and outcome.evaluations:
            # The clock never gives the same run twice; a count of evaluations does.
            options |= {"time": None, "evaluations": outcome.evaluations}
        if outcome.start:
            options["start"] = outcome.start.file or "START"
    else:
        words = ["study"]
        defaults["strategy"] = STUDIED
        options |= {"widths": outcome.widths, "betas": outcome.betas, "trials": outcome.trials}
        options["heuristic"] = outcome.heuristics or options["heuristic"]
    words += [outcome.spec or "SPEC", *outcome.data]
    for name, value in options.items():
        if name in _PAIRS:
            for key, item in value.items():
                words += [_PAIRS[name], f"{key}={_word(item)}"]
        elif value not in (None, [], defaults.get(name)):
            words += [f"--{name}", ",".join(map(_word, value)) if isinstance(value, list) else _word(value)]
    return shell.join(["heurdsl", *words])


def _word(value: Any) -> str:
    if isinstance(value, bool | list):
        return json.dumps(value, ensure_ascii=False)
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
