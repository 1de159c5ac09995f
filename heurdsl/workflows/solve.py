"""One solve from start to end: the search, the replay and the result, all under one watch."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from heurdsl.model.results import Progress, Result, Rows
from heurdsl.model.settings import Settings
from heurdsl.model.strategies import DEFAULT
from heurdsl.native import jit
from heurdsl.runtime.cores import cores
from heurdsl.runtime.task import Task
from heurdsl.runtime.watch import Watch
from heurdsl.search import defaults
from heurdsl.search.strategy import strategy_class
from heurdsl.workflows.outcome import outcome
from heurdsl.workflows.run import GRACE, Run

if TYPE_CHECKING:
    from heurdsl.runtime.checkpoint import Checkpoint
    from heurdsl.runtime.cluster import Cluster


def solve(
    task: Task,
    settings: Settings,
    *,
    start: Rows | None = None,
    checkpoint: Checkpoint | None = None,
    cluster: Cluster | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    warnings = [*task.bound.warnings, *defaults.idle_options(settings)]
    if checkpoint and not settings.traits.resumes:
        checkpoint = None
        warnings.append(f"option `checkpoint` has no effect on the strategy `{settings.strategy}`")
    settings = defaults.completed(settings, task.model, cores())
    jit.load_kernel(
        *strategy_class(settings.strategy).kernels,
        *([] if start is None else strategy_class(DEFAULT).kernels),
    )
    limit = defaults.seconds(settings)
    run = Run(task, settings, Watch(limit and limit + GRACE, stop), checkpoint, cluster)
    run.warnings += warnings

    def work() -> Result:
        run.search(start)
        return outcome(run)

    def tick() -> None:
        if progress:
            progress(run.progress())

    return run.watch.run(work, tick if progress else None)
