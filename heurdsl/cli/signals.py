"""Ctrl-C and SIGTERM both end the search, and neither loses its answer."""

from __future__ import annotations

import contextlib
import signal
import time
from collections.abc import Iterator
from dataclasses import dataclass

ECHO_SECONDS = 2  # launchers such as `timeout` deliver one signal twice
# On Windows, Ctrl-Break and a closing console send SIGBREAK, and nothing sends SIGTERM.
_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


@dataclass
class Interruption:
    signal: int = 0
    at: float = 0.0
    deferred: bool = False

    def handle(self, number: int, _frame: object) -> None:
        if not self.signal:
            self.signal, self.at = number, time.monotonic()
            if not self.deferred:
                raise KeyboardInterrupt
        elif time.monotonic() - self.at > ECHO_SECONDS:
            raise KeyboardInterrupt


_interruption = Interruption()


@contextlib.contextmanager
def caught() -> Iterator[Interruption]:
    _interruption.signal, _interruption.deferred = 0, False
    before = {n: signal.signal(n, _interruption.handle) for n in _SIGNALS}
    try:
        yield _interruption
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def defer() -> None:
    """There is an answer to deliver: from now on a first signal only sets the exit code."""
    _interruption.deferred = True
