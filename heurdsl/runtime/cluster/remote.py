"""Islands on a cluster."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

from heurdsl.native import Flag
from heurdsl.runtime.cluster import worker
from heurdsl.runtime.cluster.connection import Cluster, Job
from heurdsl.search.individual import Individual
from heurdsl.search.strategy import Plan, State

_SLICE = 0.6
_SLICE_PER_SLOT = 0.1  # the client serves the islands in turn, so more of them get longer slices


class Remote:
    """Islands come home after every slice, so a lost worker costs one slice, which another repeats."""

    def __init__(self, cluster: Cluster, flag: Flag, plans: list[Plan]) -> None:
        self.cluster, self.flag, self.plans = cluster, flag, plans
        self.warnings = cluster.warnings

    def room(self) -> int:
        return len(self.cluster.slots()) if self.cluster.elastic else 0

    def run(self, islands: Sequence[int], states: list[State], clock: Callable[[], float]) -> None:
        busy = min(len(islands), max(1, len(self.cluster.slots())))
        seconds = max(_SLICE, _SLICE_PER_SLOT * busy) * busy / len(islands)
        jobs = {
            i: Job(self.cluster, worker.advance, self.plans[i], states[i], clock(), seconds, slot=i)
            for i in islands
        }
        try:
            while jobs and not self.flag.value:
                time.sleep(0.003)
                for i in list(jobs):
                    if jobs[i].done():
                        states[i] = jobs.pop(i).result()
        finally:
            for job in jobs.values():
                job.cancel()

    def store(self, states: list[State]) -> None:
        """An island's state is whole whenever it is here."""

    def unfinished(self) -> list[Individual]:
        return []

    def close(self) -> None:
        """The cluster belongs to the caller."""
