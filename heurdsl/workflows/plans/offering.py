"""Whether a result's table could come back as a plan, and so is worth offering for edits and pins."""

from __future__ import annotations

import os
from pathlib import Path

from heurdsl.base.errors import HeurError
from heurdsl.model.results import Result
from heurdsl.runtime.task import Task
from heurdsl.workflows.loading import LoadedSpec, read_spec, replaying
from heurdsl.workflows.plans.probe import MOST_ALPHABETS, Probe, probing
from heurdsl.workflows.plans.shape import NoPlans, learn

_SECONDS = 3.0


def is_refused(result: Result) -> bool:
    """Asks what `--start` would, of the files that the result names. False where they cannot tell.

    It takes a compilation and trial constructions, which a solve that writes no workbook should not pay for.
    """
    if not result.spec or (result.start and result.start.moved is not None):
        return False
    named = [result.spec, *result.data, *(each.partition("=")[2] for each in result.data)]
    if any(os.path.exists(each) and not (os.path.isfile(each) or os.path.isdir(each)) for each in named):
        return False  # a pipe cannot be read twice
    try:
        spec = LoadedSpec(read_spec(result.spec), result.spec, Path(result.spec))
        if len(spec.model.alphabets) > MOST_ALPHABETS:
            return True
        bound = spec.bound(result.data, result.settings)
        program = spec.program(result.settings.heuristic, optimise=False, amend=probing)
        replaying(Task(program, bound), _SECONDS, lambda replay: learn(Probe(replay), spec.model))
    except HeurError as error:
        return isinstance(error, NoPlans)
    return False
