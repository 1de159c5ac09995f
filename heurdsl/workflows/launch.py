"""From the options of `solve` to a running search: the start, the checkpoint and the cluster."""

from __future__ import annotations

import contextlib
import functools
import os
import threading
from collections.abc import Callable

from heurdsl.base.arguments import expect, is_at_least, is_path
from heurdsl.base.errors import OptionError
from heurdsl.model.options import SolveOptions
from heurdsl.model.results import Progress, Result, Rows
from heurdsl.model.settings import Settings
from heurdsl.model.strategies import heeding
from heurdsl.runtime.task import Task
from heurdsl.workflows.loading import LoadedSpec
from heurdsl.workflows.solve import solve
from heurdsl.workflows.stored import load_solution


def launch(
    spec: LoadedSpec,
    data: object,
    options: SolveOptions,
    progress: Callable[[Progress], object] | None,
    stop: threading.Event | None,
) -> Result:
    settings, start, cluster = spec.settings(options), options.get("start"), options.get("cluster")
    checkpoint, every = options.get("checkpoint"), options.get("checkpoint_every")
    expect("progress", progress, callable(progress), "a function")
    expect("stop", stop, hasattr(stop, "is_set"), "a `threading.Event`")
    expect("checkpoint", checkpoint, is_path(checkpoint), "a path")
    expect("checkpoint_every", every, is_at_least(every, 0), "seconds")
    if every is not None and checkpoint is None:
        raise OptionError("option `checkpoint_every` needs `checkpoint`")
    if cluster is not None and "islands" not in settings.traits.options:
        raise OptionError(f"a cluster runs islands of {heeding('islands')}, not `{settings.strategy}`")
    search = functools.partial(_search, settings, options, progress, stop)
    solution = None if start is None else load_solution(start, "start")
    task = spec.task(data, settings)
    if solution is None:
        return search(task, None)
    from heurdsl.workflows.replan import Replan  # it would slow the start of a plain solve

    replan = Replan(spec, task, settings, solution)
    if replan.hopeless:
        result = replan.refusal()
    else:
        result = search(replan.task, replan.decisions)
        replan.describe(result)
    if result.start and isinstance(start, str | os.PathLike):
        result.start.file = os.fspath(start)
    return result


def _search(
    settings: Settings,
    options: SolveOptions,
    progress: Callable[[Progress], object] | None,
    stop: threading.Event | None,
    task: Task,
    earlier: Rows | None,
) -> Result:
    checkpoint, every, cluster = (
        options.get("checkpoint"),
        options.get("checkpoint_every"),
        options.get("cluster"),
    )
    with contextlib.ExitStack() as stack:
        stored = remote = None
        if checkpoint is not None:
            from heurdsl.runtime.checkpoint import Checkpoint

            stored = Checkpoint(checkpoint, every, task)
            settings = stored.inherited(settings)
        if cluster is not None:
            from heurdsl.runtime.cluster import Cluster

            remote = stack.enter_context(contextlib.closing(Cluster(cluster, task)))
            remote.elastic = options.get("islands") is None
            if "islands" not in settings.model_fields_set:
                settings = settings.model_copy(update={"islands": max(1, len(remote.slots()))})
        return solve(
            task, settings, start=earlier, checkpoint=stored, cluster=remote, progress=progress, stop=stop
        )
