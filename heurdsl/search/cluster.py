"""Islands and trials on a Dask cluster. Workers get the spec's text and the data, and compile it themselves."""

from __future__ import annotations

import contextlib
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from typing import Any, TypeVar

from heurdsl.data import Bound, Table
from heurdsl.errors import ClusterError, HeurError
from heurdsl.native import Flag, Stopped
from heurdsl.results import Result
from heurdsl.search.individual import Individual
from heurdsl.search.strategy import Plan, State, strategy_class
from heurdsl.search.watch import Watch
from heurdsl.settings import Settings
from heurdsl.task import Task

R = TypeVar("R")
_CONNECT_SECONDS = 10
_NO_WORKER_SECONDS = 30
_SLICE = 0.6
_compiling = threading.Lock()


class Parcel:
    """A task in a form that can be sent. It stays on a worker, with what was compiled from it."""

    def __init__(self, task: Task) -> None:
        self.text, self.file = task.model.source.text, task.model.source.file
        values = {
            name: replace(v, place=str) if isinstance(v, Table) else v
            for name, v in task.bound.values.items()
        }
        self.bound = Bound(values, task.bound.sources, task.bound.warnings)
        self._tasks: dict[str | None, Task] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_tasks": {}}

    def task(self, heuristic: str | None) -> Task:
        from heurdsl.problem import Problem

        with _compiling:
            if heuristic not in self._tasks:
                self._tasks[heuristic] = Task(Problem(self.text, self.file)._program(heuristic), self.bound)
            return self._tasks[heuristic]


class _Abandoned(threading.Event):
    """On a worker: set once nobody waits for the running task any more."""

    def __init__(self) -> None:
        from distributed import get_worker

        super().__init__()
        self.worker = get_worker()
        self.key = self.worker.get_current_task()

    def is_set(self) -> bool:
        task = self.worker.state.tasks.get(self.key)
        return task is None or task.state == "cancelled" or self.worker.status.name.startswith("clos")


def _deliver(parcel: Parcel) -> Parcel:
    return parcel


def _advance(parcel: Parcel, plan: Plan, state: State, elapsed: float, seconds: float) -> State:
    began, watch = time.monotonic(), Watch(None, _Abandoned())

    def work() -> State:
        with contextlib.suppress(Stopped):
            instance = parcel.task(plan.settings.heuristic).instance(watch.flag)
            with contextlib.closing(
                strategy_class(plan.settings.strategy)(instance, watch.flag, plan, 1)
            ) as strategy:
                strategy.run(state, elapsed + time.monotonic() - began, seconds)
        return state

    return watch.run(work)


def _trial(parcel: Parcel, settings: Settings) -> Result:
    from heurdsl.solving import Run

    return Run(parcel.task(settings.heuristic), settings, stop=_Abandoned()).result()


class Cluster:
    def __init__(self, address_or_client: Any, task: Task) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise ClusterError("a cluster needs Dask: install heurdsl with its `dask` extra") from None
        self._own = not isinstance(address_or_client, Client)
        self.name = str(
            address_or_client if self._own else getattr(address_or_client.scheduler, "address", "?")
        )
        self.client: Any = address_or_client
        with self._speaking("cannot be reached"):
            if self._own:
                self.client = Client(address_or_client, timeout=_CONNECT_SECONDS, set_as_default=False)
            self.parcel = self.client.submit(_deliver, Parcel(task), key=f"heurdsl-data-{uuid.uuid4()}")
        self._slots: list[str] = []
        self._asked = self._worked = time.monotonic()
        self._ask()

    @contextlib.contextmanager
    def _speaking(self, trouble: str = "was lost") -> Iterator[None]:
        try:
            yield
        except HeurError:
            raise
        except (Exception, CancelledError) as error:  # Dask has no one base class for a failed connection
            raise ClusterError(
                f"the cluster at {self.name} {trouble}: {error or type(error).__name__}"
            ) from None

    def _ask(self) -> None:
        with self._speaking():
            if self.client.status != "running":
                raise OSError("its scheduler no longer answers")
            threads = self.client.sync(self.client.scheduler.ncores, callback_timeout=_CONNECT_SECONDS)
        self._slots = [
            worker
            for i in range(max(threads.values(), default=0))
            for worker in sorted(threads)
            if i < threads[worker]
        ]
        self._asked = time.monotonic()
        if self._slots:
            self._worked = self._asked
        elif self._asked - self._worked > _NO_WORKER_SECONDS:
            raise ClusterError(f"the cluster at {self.name} has had no worker for {_NO_WORKER_SECONDS} s")

    def slots(self) -> list[str]:
        """A worker's address for each of its threads."""
        if self.client.status != "running" or time.monotonic() - self._asked > 1:
            self._ask()
        return self._slots

    def submit(self, function: Callable[..., R], *args: Any, slot: int | None = None) -> Pending:
        slots = self.slots()
        near = (
            {"workers": [slots[slot % len(slots)]], "allow_other_workers": True}
            if slots and slot is not None
            else {}
        )
        with self._speaking():
            return Pending(self, self.client.submit(function, self.parcel, *args, pure=False, **near))

    def trial(self, settings: Settings) -> Pending:
        return self.submit(_trial, settings)

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self.parcel.release()
            if self._own:
                self.client.close(timeout=2)


class Pending:
    def __init__(self, cluster: Cluster, future: Any) -> None:
        self.cluster, self.future = cluster, future

    def done(self) -> bool:
        self.cluster.slots()
        return bool(self.future.done())

    def result(self) -> Any:
        with self.cluster._speaking():
            return self.future.result(timeout=_NO_WORKER_SECONDS)

    def cancel(self) -> None:
        self.future.release()


class Remote:
    """Islands come home after every slice, so a lost worker costs one slice, which another repeats."""

    def __init__(self, cluster: Cluster, flag: Flag, plans: list[Plan]) -> None:
        self.cluster, self.flag, self.plans = cluster, flag, plans

    def run(self, islands: Sequence[int], states: list[State], clock: Callable[[], float]) -> None:
        seconds = _SLICE * min(1, max(1, len(self.cluster.slots())) / len(islands))
        pending = {
            i: self.cluster.submit(_advance, self.plans[i], states[i], clock(), seconds, slot=i)
            for i in islands
        }
        try:
            while pending and not self.flag.value:
                time.sleep(0.003)
                for i in [i for i, each in pending.items() if each.done()]:
                    states[i] = pending.pop(i).result()
        finally:
            for each in pending.values():
                each.cancel()

    def store(self, states: list[State]) -> None:
        """An island's state is whole whenever it is here."""

    def stray(self) -> list[Individual]:
        return []

    def close(self) -> None:
        """The cluster belongs to the caller."""
