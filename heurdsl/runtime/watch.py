"""Runs work on another thread, so that the clock and Ctrl-C can stop it even inside native code."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import TypeVar

from heurdsl.model.results import StoppedBy
from heurdsl.native import Flag

R = TypeVar("R")
_GLANCE = 0.03
_TICK = 0.2
_INSISTENT = 2.0  # a Ctrl-C this long after the first is not an echo of it


class Watch:
    def __init__(self, seconds: float | None, stop: threading.Event | None = None) -> None:
        self.flag = Flag()
        self.started = time.monotonic()
        self.flag.deadline = None if seconds is None else self.started + seconds
        self.stopped_by: StoppedBy | None = None
        self._stop = stop
        self._interrupted: float | None = None
        self._lock = threading.Lock()
        self._overtime = 0.0
        self._overtime_began: tuple[float, float] | None = None

    def allow(self, seconds: float) -> None:
        """Lower the flag. It rises again only once the work has gone on this long after being told to end."""
        with self._lock:
            self._overtime, self._overtime_began, self.flag.value = seconds, None, 0

    def run(self, work: Callable[[], R], tick: Callable[[], None] | None = None) -> R:
        """`work` must end soon after `flag` is raised. Ctrl-C raises the flag, not an exception."""
        results: list[R] = []
        errors: list[BaseException] = []
        busy = threading.Lock()  # unlike a future or an event, it cannot be left half-taken by Ctrl-C
        busy.acquire()

        def guarded() -> None:
            try:
                results.append(work())
            except BaseException as error:
                errors.append(error)
            busy.release()

        thread = threading.Thread(target=guarded, name="heurdsl-search", daemon=True)
        ticked, over = self.started, False
        try:
            thread.start()
            while not over:
                try:
                    busy.acquire(timeout=_GLANCE)
                    over = bool(results or errors)
                    self._glance()
                    if tick and not errors and (over or time.monotonic() - ticked >= _TICK):
                        ticked = time.monotonic()
                        tick()
                except KeyboardInterrupt:
                    self._interrupt()
        finally:
            while thread.is_alive():  # the progress callback may have raised
                self.flag.value = 1
                thread.join(_GLANCE)
        if errors:
            raise errors.pop()
        return results[0]

    def _interrupt(self) -> None:
        self.stopped_by = "interrupt"
        self._interrupted = self._interrupted or time.monotonic()
        if time.monotonic() - self._interrupted > _INSISTENT:
            self._overtime = 0.0

    def _glance(self) -> None:
        if self._stop and self._stop.is_set():
            self.stopped_by = "interrupt"
        elif self.flag.seconds_left() == 0:
            self.stopped_by = self.stopped_by or "time"
        if self.stopped_by:
            with self._lock:
                # Both clocks must agree, so that a busy machine does not cost an answer.
                now = time.monotonic(), time.process_time()
                began = self._overtime_began = self._overtime_began or now
                if min(now[0] - began[0], now[1] - began[1]) >= self._overtime:
                    self.flag.value = 1
