"""The client's side of a cluster: jobs go out, and come back whatever becomes of a worker."""

from __future__ import annotations

import contextlib
import logging
import pickle
import threading
import time
import uuid
import weakref
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar

from heurdsl.base.arguments import expect, is_path
from heurdsl.base.errors import ClusterError, HeurError
from heurdsl.model.results import Result
from heurdsl.model.settings import Settings
from heurdsl.runtime.cluster import monitor, worker
from heurdsl.runtime.task import Task

R = TypeVar("R")
_CONNECT_SECONDS = 5
_CLOSE_SECONDS = 0.3
_IDLE_SECONDS = 30  # without any worker
_LARGE_GRAPH = "distributed.admin.large-graph-warning-threshold"
_quiet_threads: weakref.WeakSet[threading.Thread] = weakref.WeakSet()


async def _quieten() -> None:
    """On the thread of a client of our own. It would log a traceback for a loss that we report in a line."""
    _quiet_threads.add(threading.current_thread())
    logging.getLogger("distributed.client").addFilter(_is_wanted)


def _is_wanted(_: logging.LogRecord) -> bool:
    return threading.current_thread() not in _quiet_threads


class Cluster:
    """Dask repeats the jobs of a worker that dies, but waits for one that freezes. So once a worker has
    frozen, jobs may run only on those that answer, and each change among those starts a new `round`, in
    which the data and all unfinished jobs are sent again."""

    def __init__(self, address_or_client: Any, task: Task) -> None:
        try:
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
        self.elastic = False  # whether the number of islands is left to the cluster
        self.warnings: list[str] = []
        self.round = 0
        self.roster = monitor.Roster({})
        self._client: Any = None if self._own else address_or_client
        self._monitor: monitor.Monitor | None = None
        self._task = worker.PortableTask(task)
        self._sent_task: Any = None
        self._slots: list[str] = []
        self._ever_frozen: set[str] = set()
        self._staffed = time.monotonic()
        try:
            with self.speaking("cannot be reached"):
                if self._own:
                    self._client = Client(self.name, timeout=_CONNECT_SECONDS, set_as_default=False)
                    self._client.sync(_quieten)
                self._monitor = monitor.Monitor(self._client)
                self.slots()
                self._send_task()
        except BaseException:
            self.close()
            raise

    @contextlib.contextmanager
    def speaking(self, trouble: str = "was lost") -> Iterator[None]:
        try:
            yield
        except HeurError:
            raise
        except Exception as error:  # Dask has no one base class for a failed connection
            cause = str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
            raise ClusterError(f"the cluster at {self.name} {trouble}: {cause}") from None

    def slots(self) -> list[str]:
        """An address for each thread of the workers that answer. It never waits."""
        assert self._monitor
        with self.speaking():
            if (roster := self._monitor.roster()) is not self.roster:
                self._follow(roster)
        if self._slots:
            self._staffed = time.monotonic()
        elif time.monotonic() - self._staffed > _IDLE_SECONDS:
            raise ClusterError(f"the cluster at {self.name} has had no worker for {_IDLE_SECONDS} s")
        return self._slots

    def _follow(self, roster: monitor.Roster) -> None:
        threads, before, self.roster = roster.threads, self.roster.threads, roster
        most = max(threads.values(), default=0)
        self._slots = [address for i in range(most) for address in threads if i < threads[address]]
        for address in sorted(roster.frozen - self._ever_frozen):
            self.warnings.append(f"the worker at {address} stopped answering, so its work was sent out again")
        self._ever_frozen |= roster.frozen
        if self._ever_frozen and threads and threads != before:
            self.round += 1
            self._send_task()  # a frozen worker may hold the only copy

    def _send_task(self) -> None:
        import dask

        # Dask warns of a large graph, but this way the data outlives the worker that got it first.
        with dask.config.set({_LARGE_GRAPH: "1 TB"}):
            key = f"heurdsl-data-{uuid.uuid4()}"
            self._sent_task = self._client.submit(worker.keep, self._task, key=key, **self._place(None))

    def _place(self, slot: int | None) -> dict[str, Any]:
        if self._slots and slot is not None:
            address = self._slots[slot % len(self._slots)]
            return {"workers": [address], "allow_other_workers": not self._ever_frozen}
        return {"workers": list(self.roster.threads)} if self._slots and self._ever_frozen else {}

    def send(self, call: bytes, slot: int | None) -> Any:
        """Dask's future for a pickled call."""
        with self.speaking():
            key = f"heurdsl-{uuid.uuid4()}"
            return self._client.submit(worker.call, self._sent_task, call, key=key, **self._place(slot))

    def trial(self, solve: Callable[..., Result], settings: Settings) -> Job[Result]:
        return _Trial(self, worker.trial, solve, settings)

    def close(self) -> None:
        with contextlib.suppress(Exception):
            if self._monitor:
                self._monitor.close()
            if self._sent_task:
                self._sent_task.release()
            if self._own and self._client:
                self._client.close(timeout=_CLOSE_SECONDS)


class Job(Generic[R]):
    """A call on a worker. It has an attempt for each round, and the first to come home counts."""

    def __init__(
        self, cluster: Cluster, function: Callable[..., R], *args: object, slot: int | None = None
    ) -> None:
        self.cluster, self._slot = cluster, slot
        self._call = pickle.dumps((function, args))
        self._attempts: dict[int, Any] = {}
        self._value: bytes | None = None
        self._patience = monitor.FROZEN_SECONDS + 2.0
        self._attempt()

    def _attempt(self) -> None:
        self.cluster.slots()
        if self.cluster.round not in self._attempts:
            self._attempts[self.cluster.round] = self.cluster.send(self._call, self._slot)

    def done(self) -> bool:
        if self._value is None:
            self._attempt()
            for future in self._attempts.values():
                if future.done() and future.key not in self.cluster.roster.out_of_reach:
                    self._fetch(future)
                    break
        return self._value is not None

    def _fetch(self, future: Any) -> None:
        with self.cluster.speaking("failed" if future.status == "error" else "was lost"):
            try:
                self._value = future.result(timeout=self._patience)
            except (
                TimeoutError
            ):  # the worker has just frozen, which the monitor now knows, or the line is slow
                if future.status == "error":
                    raise
                self._patience *= 2
            else:
                self.cancel()

    def result(self) -> R:
        assert self._value is not None
        value: R = pickle.loads(self._value)
        if isinstance(value, HeurError):
            raise value
        return value

    def cancel(self) -> None:
        while self._attempts:
            self._attempts.popitem()[1].release()


class _Trial(Job[Result]):
    def result(self) -> Result:
        """A study gathers its warnings from its trials."""
        result = super().result()
        return result.model_copy(update={"warnings": [*result.warnings, *self.cluster.warnings]})
