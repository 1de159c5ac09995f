"""A checked spec, and all that can be done with it. What a plain solve does not need is imported on use."""

from __future__ import annotations

import numbers
import os
import reprlib
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Unpack

from heurdsl import report
from heurdsl.api.keywords import takes
from heurdsl.api.outcomes import Result, Study, public
from heurdsl.base.arguments import expect, is_at_least, is_path, listed
from heurdsl.base.errors import FileError, OptionError
from heurdsl.base.files import PathLike
from heurdsl.model.options import (
    OutOptions,
    ReplayOptions,
    SolutionLike,
    SolveOptions,
    StudyOptions,
    TuneOptions,
)
from heurdsl.model.results import Explanation, Goal, Progress, Verdict
from heurdsl.model.studies import StudyProgress
from heurdsl.model.tuning import TuneProgress, Tuning
from heurdsl.workflows.explain import explain
from heurdsl.workflows.launch import launch
from heurdsl.workflows.loading import LoadedSpec, is_absent, read_spec, replaying
from heurdsl.workflows.outcome import goals
from heurdsl.workflows.stored import is_table, load_solution


def compile(text: str) -> Problem:
    """Check a spec's text. Raises `SpecError` with every fault found."""
    if not isinstance(text, str) or (text.endswith(".heur") and "\n" not in text):
        raise OptionError(f"`compile` takes a spec's text, not {reprlib.repr(text)}; `load` takes a file")
    return Problem(text, "<spec>")


def load(path: PathLike) -> Problem:
    """Check the spec in a file. Its `data` line is relative to that file."""
    if not is_path(path) or "\n" in str(path):
        raise OptionError(f"`load` takes a path, not {reprlib.repr(path)}; `compile` takes a spec's text")
    warnings: list[str] = []
    problem = Problem(read_spec(path, warnings.append), str(path), Path(path))
    problem._spec.warnings[:0] = warnings
    return problem


class Problem:
    """A checked spec. It compiles each heuristic once, on first use, and any thread may use it.

    `data` is a path, a mapping from inputs to values, or a list of these. Keywords are the options of the
    command of the same name, and `None` stands for the default.
    """

    def __init__(self, text: str, file: str, path: Path | None = None) -> None:
        self._spec = LoadedSpec(text, file, path)
        self.name: str = self._spec.model.name
        self.heuristics: tuple[str, ...] = tuple(self._spec.model.heuristics)
        self.goals: list[Goal] = goals(self._spec.model)

    def __repr__(self) -> str:
        return f"<Problem {self.name}>"

    @takes(SolveOptions)
    def solve(
        self,
        data: object = None,
        *,
        progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
        **options: Unpack[SolveOptions],
    ) -> Result:
        """Search, and return the best answer once it has been replayed and checked.

        Ctrl-C, or setting `stop`, ends the search with the best answer so far.
        """
        plan = options.get("start") if is_table(options.get("start")) else None
        outs = _checked_outs(options, checkpoint=options.get("checkpoint"), plan=plan)
        result = public(Result, launch(self._spec, data, options, progress, stop))
        for path in outs:
            result.save(path)
        return result

    @takes(ReplayOptions)
    def check(self, data: object = None, **options: Unpack[ReplayOptions]) -> list[str]:
        """Read the data and run the spec's checks on it, without solving. Returns the warnings."""
        settings, model = self._spec.settings(options), self._spec.model
        if is_absent(data) and model.inputs and not model.data:
            return list(self._spec.warnings)
        task = self._spec.task(data, settings)
        return replaying(task, settings.time, lambda replay: task.bound.warnings)

    @takes(ReplayOptions)
    def verify(
        self, data: object = None, *, solution: SolutionLike, **options: Unpack[ReplayOptions]
    ) -> Verdict:
        """Hold a result or a plan to every rule. A result's data, params and options hold unless given."""
        from heurdsl.workflows.plans.following import verify_solution

        stored = load_solution(solution, "solution")
        settings = self._spec.settings_of(stored, options)
        task = self._spec.task_of(stored, data, settings)
        return verify_solution(self._spec, task, settings, stored)

    @takes(ReplayOptions)
    def explain(
        self,
        data: object = None,
        *,
        solution: SolutionLike,
        step: int | None = None,
        **options: Unpack[ReplayOptions],
    ) -> Explanation:
        """Where a result overrules the rule or, for one `step` (from 0), every candidate."""
        from heurdsl.workflows.plans.following import with_decisions

        expect("step", step, is_at_least(step, 0, numbers.Integral), "a whole number from 0")
        stored = load_solution(solution, "solution")
        settings = self._spec.settings_of(stored, options)
        task = self._spec.task_of(stored, data, settings)
        stored = with_decisions(self._spec, task, settings, stored)
        return replaying(
            task, settings.time, lambda replay: explain(replay, stored, settings.heuristic, step)
        )

    @takes(StudyOptions)
    def study(
        self,
        data: object = None,
        *,
        progress: Callable[[StudyProgress], object] | None = None,
        **options: Unpack[StudyOptions],
    ) -> Study:
        """Rate each heuristic over a grid of widths and betas. The limits hold for each trial."""
        from heurdsl.workflows.study.launch import launch_study

        outs = _checked_outs(options)
        study = public(Study, launch_study(self._spec, data, options, progress))
        for path in outs:
            study.save(path)
        return study

    @takes(TuneOptions)
    def tune(
        self,
        data: object = None,
        *,
        suggest: bool = False,
        progress: Callable[[TuneProgress], object] | None = None,
        stop: threading.Event | None = None,
        **options: Unpack[TuneOptions],
    ) -> Tuning:
        """Search for the values of params, and with `suggest` the terms of h, that serve the rule alone best.

        Here each item of a list in `data` is one instance. Ctrl-C, or setting `stop`, keeps the best so far.
        """
        from heurdsl.workflows.tune.launch import launch_tune  # the optimiser takes a while to import

        return launch_tune(self._spec, data, options, suggest, progress, stop)


def _checked_outs(options: OutOptions, **needed: object) -> list[PathLike]:
    """`needed` are what `out` must not overwrite, if they are files."""
    outs = listed(options.get("out"))
    for path in outs:
        expect("out", str(path) if path is None else path, is_path(path), "a path, or a list of paths")
        report.check_out(path)
        for name, other in needed.items():
            if is_path(other) and os.path.realpath(path) == os.path.realpath(other):
                raise FileError(f"{path}: `out` would overwrite the {name}; choose another name")
    return outs
