"""What runs on a Dask worker."""

from __future__ import annotations

import contextlib
import pickle
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from heurdsl import language
from heurdsl.base import version
from heurdsl.base.errors import ClusterError, HeurError
from heurdsl.model.results import Result
from heurdsl.model.settings import Settings
from heurdsl.model.values import Bound, Table
from heurdsl.native import Program, Stopped
from heurdsl.runtime.islands import advance_for
from heurdsl.runtime.task import Task
from heurdsl.runtime.watch import Watch
from heurdsl.runtime.workers import hiring
from heurdsl.search.strategy import Plan, State, strategy_class

_compiling = threading.Lock()


class PortableTask:
    """A task in a form that can be sent. It stays on a worker, with what was compiled from it."""

    def __init__(self, task: Task) -> None:
        self.text, self.file = task.model.source.text, task.model.source.file
        self.amend = task.amend
        self.release = version.__version__
        values = {
            name: replace(v, place=str) if isinstance(v, Table) else v
            for name, v in task.bound.values.items()
        }
        self.bound = Bound(values, task.bound.sources, task.bound.warnings)
        self._tasks: dict[str | None, Task] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_tasks": {}}

    def compiled(self, heuristic: str | None) -> Task:
        if self.release != version.__version__:  # genomes travel as raw bytes
            raise ClusterError(f"a worker has heurdsl {version.__version__}, but this is {self.release}")
        with _compiling:
            if heuristic not in self._tasks:
                checked = language.check(self.text, self.file)
                model = language.specialise(self.amend(checked) if self.amend else checked, heuristic)
                self._tasks[heuristic] = Task(Program(model), self.bound)
            return self._tasks[heuristic]


class _Abandoned(threading.Event):
    """Set once nobody waits for the running job any more. Dask cannot stop a thread."""

    def __init__(self) -> None:
        from distributed import get_worker

        super().__init__()
        self.worker = get_worker()
        self.key = self.worker.get_current_task()

    def is_set(self) -> bool:
        task = self.worker.state.tasks.get(self.key)
        return task is None or task.state == "cancelled" or self.worker.status.name.startswith("clos")


def keep(task: PortableTask) -> PortableTask:
    return task


def call(task: PortableTask, pickled: bytes) -> bytes:
    """Dask walks through every object that it is given, so a call and its value travel as plain bytes.

    A fault of the spec goes home as a value, since Dask would log a raised one.
    """
    function, args = pickle.loads(pickled)
    try:
        return pickle.dumps(function(task, *args))
    except HeurError as error:
        return pickle.dumps(error)


def advance(task: PortableTask, plan: Plan, state: State, elapsed: float, seconds: float) -> State:
    began, watch = time.monotonic(), Watch(None, _Abandoned())

    def work() -> State:
        with contextlib.suppress(Stopped):
            instance = task.compiled(plan.settings.heuristic).instance(watch.flag)
            with contextlib.closing(
                strategy_class(plan.settings.strategy)(instance, watch.flag, plan, hiring(1))
            ) as strategy:
                advance_for(strategy, state, elapsed + time.monotonic() - began, seconds)
        return state

    return watch.run(work)


def trial(task: PortableTask, solve: Callable[..., Result], settings: Settings) -> Result:
    return solve(task.compiled(settings.heuristic), settings, stop=_Abandoned())
