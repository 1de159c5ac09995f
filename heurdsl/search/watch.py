"""Runs work on another thread, so that the clock and Ctrl-C can stop it even inside native code."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from heurdsl.native import Flag
from heurdsl.results import StoppedBy

R = TypeVar("R")
_GLANCE = 0.05
_TICK = 0.2


class Watch:
    def __init__(self, seconds: float | None, stop: threading.Event | None = None) -> None:
        self.flag = Flag()
        self.started = time.monotonic()
        self.deadline = None if seconds is None else self.started + seconds
        self.stopped_by: StoppedBy | None = None
        self._stop = stop

    def halt(self, reason: StoppedBy) -> None:
        self.stopped_by = self.stopped_by or reason
        self.flag.value = 1

    def run(self, work: Callable[[], R], tick: Callable[[], None] | None = None) -> R:
        """`work` must end soon after `flag` is raised. Ctrl-C raises the flag, not an exception."""
        outcome: Future[R] = Future()

        def guarded() -> None:
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

        thread = threading.Thread(target=guarded, name="heurdsl-search", daemon=True)
        thread.start()
        ticked = time.monotonic()
        try:
            while not outcome.done():
                try:
                    wait([outcome], _GLANCE)
                    now = time.monotonic()
                    if self._stop and self._stop.is_set():
                        self.halt("interrupt")
                    elif self.deadline is not None and now >= self.deadline:
                        self.halt("time")
                    elif tick and now - ticked >= _TICK:
                        ticked = now
                        tick()
                except KeyboardInterrupt:
                    self.halt("interrupt")
        except BaseException:  # from the progress callback
            self.halt("interrupt")
            raise
        finally:
            thread.join()
        return outcome.result()
