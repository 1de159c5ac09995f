"""Keeps track of a cluster's workers on a thread of its own, as waiting for the scheduler delays Ctrl-C."""

from __future__ import annotations

import threading
import time
from dataclasses import dataclass, field
from typing import Any

SILENT_SECONDS = 30  # of the scheduler
FROZEN_SECONDS = 5  # without a worker's heartbeat. Dask itself waits five minutes
_FROZEN_POLLS = 4  # so that a pause of the scheduler or of this process is not blamed on the workers


@dataclass(frozen=True)
class Roster:
    threads: dict[str, int]  # by address, of those that can take work
    frozen: frozenset[str] = frozenset()
    out_of_reach: frozenset[str] = frozenset()  # the keys of results that frozen workers hold


@dataclass
class _Heartbeat:
    stamp: float  # by the scheduler's clock, so it is compared only with the one before
    noticed: float = field(default_factory=time.monotonic)
    polls: int = 0

    def has_stopped(self) -> bool:
        return self.polls > _FROZEN_POLLS and time.monotonic() - self.noticed > FROZEN_SECONDS


class Monitor:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._heartbeats: dict[str, _Heartbeat] = {}
        self._closed = threading.Event()
        self._failure: Exception | None = None
        self._roster = self._ask()
        threading.Thread(target=self._watch, name="heurdsl-cluster", daemon=True).start()

    def roster(self) -> Roster:
        if self._client.status != "running" or isinstance(self._failure, TimeoutError):
            raise OSError("its scheduler no longer answers")
        if self._failure:
            raise self._failure
        return self._roster

    def close(self) -> None:
        self._closed.set()

    def _watch(self) -> None:
        try:
            # The answer grows with the cluster, and so does the time between heartbeats.
            while not self._closed.wait(0.5 + len(self._heartbeats) / 200):
                self._roster = self._ask()
        except Exception as error:  # Dask has no one base class for a failed connection
            self._failure = error

    def _ask(self) -> Roster:
        # `scheduler_info` has no time limit, and shares its answer with a poll that leaves workers out.
        client = self._client
        known = client.sync(client.scheduler.identity, n_workers=-1, callback_timeout=SILENT_SECONDS)
        before, self._heartbeats = self._heartbeats, {}
        for address, worker in known["workers"].items():
            beat = before.get(address)
            if beat is None or beat.stamp != worker["last_seen"]:
                beat = _Heartbeat(worker["last_seen"])
            beat.polls += 1
            self._heartbeats[address] = beat
        frozen = frozenset(address for address, beat in self._heartbeats.items() if beat.has_stopped())
        held = client.sync(client.has_what, list(frozen), callback_timeout=SILENT_SECONDS) if frozen else {}
        threads = {
            address: worker["nthreads"]
            for address, worker in sorted(known["workers"].items())
            if address not in frozen and worker["status"] in ("init", "running")
        }
        return Roster(threads, frozen, frozenset(key for keys in held.values() for key in keys))
