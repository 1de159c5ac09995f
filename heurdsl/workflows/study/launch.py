"""From the options of `study` to its trials, here or on a cluster."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable
from typing import Any

from heurdsl.base.arguments import expect, listed
from heurdsl.model.options import StudyOptions, rows
from heurdsl.model.studies import Study, StudyProgress
from heurdsl.runtime.task import Task
from heurdsl.workflows.loading import LoadedSpec, replaying
from heurdsl.workflows.outcome import goals
from heurdsl.workflows.solve import solve
from heurdsl.workflows.study.trials import run_study


def launch_study(
    spec: LoadedSpec, data: object, given: StudyOptions, progress: Callable[[StudyProgress], object] | None
) -> Study:
    expect("progress", progress, callable(progress), "a function")
    options: dict[str, Any] = {
        name: rows(StudyOptions)[name].default for name in ("widths", "betas", "trials", "strategy")
    }
    options |= {name: value for name, value in given.items() if value is not None}
    named = [*listed(options.get("heuristics")), *listed(options.pop("heuristic", None))]
    names = [spec.settings({"heuristic": name}).heuristic for name in named or spec.model.heuristics]
    settings = spec.settings(options)
    first = spec.task(data, settings)
    tasks = {name: Task(spec.program(name), first.bound) for name in names} or {None: first}
    with contextlib.ExitStack() as stack:
        submit = None
        if "cluster" in options:
            from heurdsl.runtime.cluster import Cluster

            replaying(first, None, lambda replay: None)  # only here can a check name the file's row
            remote = stack.enter_context(contextlib.closing(Cluster(options["cluster"], first)))
            submit = functools.partial(remote.trial, solve)
        return run_study(
            lambda each, stop: solve(tasks[each.heuristic], each, stop=stop),
            problem=spec.model.name,
            goals=goals(spec.model),
            heuristics=[name for name in names if name],
            widths=options["widths"],
            betas=options["betas"],
            trials=options["trials"],
            settings=settings.model_copy(update={"heuristic": None}),
            spec=first.spec,
            data=first.data,
            progress=progress,
            submit=submit,
        )
