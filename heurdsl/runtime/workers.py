"""Threads that each drive one processor. Native code releases the GIL, so they run in parallel."""

from __future__ import annotations

import functools
import queue
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Generic, TypeVar

from heurdsl.search.strategy import Hire

W = TypeVar("W")
T = TypeVar("T")
R = TypeVar("R")


class Workers(Generic[W]):
    """Up to `threads` workers, made when first needed. The calling thread drives the first."""

    def __init__(self, make: Callable[[], W], threads: int) -> None:
        self.threads, self._make = threads, make
        self.all = [make()]
        self._pool = ThreadPoolExecutor(max(1, threads - 1), "heurdsl")

    def map(self, work: Callable[[W, T], R], tasks: Sequence[T]) -> list[R]:
        """Results are in the tasks' order, and of several errors the first task's is raised."""
        results: dict[int, R] = {}
        errors: dict[int, Exception] = {}
        count = min(self.threads, len(tasks))
        self.all += [self._make() for _ in range(count - len(self.all))]
        later: queue.SimpleQueue[int] = queue.SimpleQueue()
        for i in range(count, len(tasks) + count):
            later.put(i)

        def drain(i: int) -> None:
            worker = self.all[i]
            while i < len(tasks):
                try:
                    results[i] = work(worker, tasks[i])
                except Exception as error:
                    errors[i] = error
                    return
                i = later.get()

        others = [self._pool.submit(drain, i) for i in range(1, count)]
        drain(0)
        wait(others)
        if errors:
            raise errors[min(errors)]
        return [results[i] for i in range(len(tasks))]

    def close(self) -> None:
        self._pool.shutdown()
        del self.all, self._make  # their memory goes now, not when the collector finds the cycle


def hiring(threads: int) -> Hire:
    return functools.partial(Workers, threads=threads)
