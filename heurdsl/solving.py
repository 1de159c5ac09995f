"""One solve from start to end: the search, the replay and the result, all under one watch."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from heurdsl.answers.outcome import outcome
from heurdsl.native import jit
from heurdsl.results import Progress, Result, Rows
from heurdsl.search import defaults
from heurdsl.search.run import GRACE, Run
from heurdsl.search.strategy import strategy_class
from heurdsl.search.watch import Watch
from heurdsl.settings import Settings
from heurdsl.task import Task

if TYPE_CHECKING:
    from heurdsl.search.checkpoint import Checkpoint
    from heurdsl.search.cluster import Cluster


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
    if checkpoint and settings.strategy == "greedy":  # its branches depend on every bound met on the way
        checkpoint = None
        warnings.append("option `checkpoint` has no effect on the strategy `greedy`")
    settings = defaults.completed(settings, task.model)
    jit.load_kernel(*strategy_class(settings.strategy).kernels, *([] if start is None else ["evolve"]))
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
