"""Islands and trials on a Dask cluster. Workers get the spec's text and the data, and compile it."""

from __future__ import annotations

import asyncio
import contextlib
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

from heurdsl import language
from heurdsl.base import version
from heurdsl.base.arguments import expect, is_path
from heurdsl.base.errors import ClusterError, HeurError
from heurdsl.model.results import Result
from heurdsl.model.settings import Settings
from heurdsl.model.values import Bound, Table
from heurdsl.native import Flag, Program, Stopped
from heurdsl.runtime.islands import advance_for
from heurdsl.runtime.task import Task
from heurdsl.runtime.watch import Watch
from heurdsl.runtime.workers import hiring
from heurdsl.search.individual import Individual
from heurdsl.search.strategy import Plan, State, strategy_class

_CONNECT_SECONDS = 5
_CLOSE_SECONDS = 0.3
_SILENT_SECONDS = 30
_LARGE_GRAPH = "distributed.admin.large-graph-warning-threshold"
_SLICE = 0.6
_SLICE_PER_SLOT = 0.1  # the client serves the islands in turn, so more of them get longer slices
_compiling = threading.Lock()


class Parcel:
    """A task in a form that can be sent. It stays on a worker, with what was compiled from it."""

    def __init__(self, task: Task) -> None:
        self.text, self.file = task.model.source.text, task.model.source.file
        self.release = version.__version__
        values = {
            name: replace(v, place=str) if isinstance(v, Table) else v
            for name, v in task.bound.values.items()
        }
        self.bound = Bound(values, task.bound.sources, task.bound.warnings)
        self._tasks: dict[str | None, Task] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_tasks": {}}

    def task(self, heuristic: str | None) -> Task:
        if self.release != version.__version__:  # genomes travel as raw bytes
            raise ClusterError(f"a worker has heurdsl {version.__version__}, but this is {self.release}")
        with _compiling:
            if heuristic not in self._tasks:
                model = language.specialise(language.check(self.text, self.file), heuristic)
                self._tasks[heuristic] = Task(Program(model), self.bound)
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


def _call(parcel: Parcel, call: bytes) -> bytes:
    """Dask walks through every object that it is given, so a call and its value travel as plain bytes.

    A fault of the spec goes home as a value, since Dask would log a raised one.
    """
    function, args = pickle.loads(call)
    try:
        return pickle.dumps(function(parcel, *args))
    except HeurError as error:
        return pickle.dumps(error)


def _advance(parcel: Parcel, plan: Plan, state: State, elapsed: float, seconds: float) -> State:
    began, watch = time.monotonic(), Watch(None, _Abandoned())

    def work() -> State:
        with contextlib.suppress(Stopped):
            instance = parcel.task(plan.settings.heuristic).instance(watch.flag)
            with contextlib.closing(
                strategy_class(plan.settings.strategy)(instance, watch.flag, plan, hiring(1))
            ) as strategy:
                advance_for(strategy, state, elapsed + time.monotonic() - began, seconds)
        return state

    return watch.run(work)


def _trial(parcel: Parcel, solve: Callable[..., Result], settings: Settings) -> Result:
    return solve(parcel.task(settings.heuristic), settings, stop=_Abandoned())


class Cluster:
    def __init__(self, address_or_client: Any, task: Task) -> None:
        try:
            import dask
            from distributed import Client
        except ImportError:
            raise ClusterError("a cluster needs Dask: install heurdsl with its `dask` extra") from None
        self._own = not isinstance(address_or_client, Client)
        if self._own:
            address = getattr(address_or_client, "scheduler_address", address_or_client)
            expect("cluster", address, is_path(address), "a scheduler's address, or a Dask `Client`")
        else:
            address = getattr(address_or_client.scheduler, "address", "a closed client")
        self.name = str(address)
        self.client: Any = None if self._own else address_or_client
        self.parcel: Any = None
        self._slots: list[str] = []
        self._asked = self._worked = time.monotonic()
        self._census: Future[dict[str, int]] | None = None
        try:
            # Dask warns of a large graph, but this way the data outlives the worker that got it first.
            with self._speaking("cannot be reached"), dask.config.set({_LARGE_GRAPH: "1 TB"}):
                if self._own:
                    self.client = Client(self.name, timeout=_CONNECT_SECONDS, set_as_default=False)
                    # A new scheduler would not have our data, and Dask logs each attempt to find one.
                    self.client._reconnect = self.client._close
                self.parcel = self.client.submit(_deliver, Parcel(task), key=f"heurdsl-data-{uuid.uuid4()}")
                self._count(self._ask().result(_SILENT_SECONDS))
        except BaseException:
            self.close()
            raise

    @contextlib.contextmanager
    def _speaking(self, trouble: str = "was lost") -> Iterator[None]:
        try:
            yield
        except HeurError:
            raise
        except Exception as error:  # Dask has no one base class for a failed connection
            cause = str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
            raise ClusterError(f"the cluster at {self.name} {trouble}: {cause}") from None

    def _ask(self) -> Future[dict[str, int]]:
        self._asked = time.monotonic()
        return asyncio.run_coroutine_threadsafe(self.client.scheduler.ncores(), self.client.loop.asyncio_loop)

    def _count(self, threads: dict[str, int]) -> None:
        most = max(threads.values(), default=0)
        self._slots = [worker for i in range(most) for worker in sorted(threads) if i < threads[worker]]
        if self._slots:
            self._worked = time.monotonic()
        elif time.monotonic() - self._worked > _SILENT_SECONDS:
            raise ClusterError(f"the cluster at {self.name} has had no worker for {_SILENT_SECONDS} s")

    def slots(self) -> list[str]:
        """A worker's address for each of its threads. It never waits, as that would delay Ctrl-C."""
        with self._speaking():
            waited = time.monotonic() - self._asked
            if self._census and self._census.done():
                census, self._census = self._census, None
                self._count(census.result())
            elif self.client.status != "running" or (self._census and waited > _SILENT_SECONDS):
                raise OSError("its scheduler no longer answers")
            elif not self._census and waited > 1:
                self._census = self._ask()
        return self._slots

    def submit(self, function: Callable[..., object], *args: Any, slot: int | None = None) -> Pending:
        slots, near = self.slots(), {}
        if slots and slot is not None:
            near = {"workers": [slots[slot % len(slots)]], "allow_other_workers": True}
        call, key = pickle.dumps((function, args)), f"heurdsl-{uuid.uuid4()}"
        with self._speaking():
            return Pending(self, self.client.submit(_call, self.parcel, call, key=key, **near))

    def trial(self, solve: Callable[..., Result], settings: Settings) -> Pending:
        return self.submit(_trial, solve, settings)

    def close(self) -> None:
        with contextlib.suppress(Exception):
            if self._census:
                self._census.cancel()
            if self.parcel:
                self.parcel.release()
            if self._own and self.client:
                self.client.close(timeout=_CLOSE_SECONDS)


class Pending:
    def __init__(self, cluster: Cluster, future: Any) -> None:
        self.cluster, self.future = cluster, future

    def done(self) -> bool:
        self.cluster.slots()
        return bool(self.future.done())

    def result(self) -> Any:
        with self.cluster._speaking("failed" if self.future.status == "error" else "was lost"):
            self.cluster.slots()
            value = pickle.loads(self.future.result(timeout=_SILENT_SECONDS))
        if isinstance(value, HeurError):
            raise value
        return value

    def cancel(self) -> None:
        self.future.release()


class Remote:
    """Islands come home after every slice, so a lost worker costs one slice, which another repeats."""

    def __init__(self, cluster: Cluster, flag: Flag, plans: list[Plan]) -> None:
        self.cluster, self.flag, self.plans = cluster, flag, plans

    def run(self, islands: Sequence[int], states: list[State], clock: Callable[[], float]) -> None:
        busy = min(len(islands), max(1, len(self.cluster.slots())))
        seconds = max(_SLICE, _SLICE_PER_SLOT * busy) * busy / len(islands)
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

    def unfinished(self) -> list[Individual]:
        return []

    def close(self) -> None:
        """The cluster belongs to the caller."""
