"""A thread with a stack of a known size, for code that may need more than the host gives its threads."""

from __future__ import annotations

import threading
from concurrent.futures import ThreadPoolExecutor

from heurdsl.base import limits

ASSUMED_BYTES = 256 << 10  # of any thread's stack
_ROOMY_BYTES = 64 * limits.MB  # pages cost nothing until they are touched
_BYTES_A_LINE = 8  # unoptimised, most values of the IR get a place in the frame
_lock = threading.Lock()


def bytes_needed(lines: int, recursive_lines: int) -> int:
    """At most, by IR of so many lines. Outside a recursion, each function is on the stack once."""
    return _BYTES_A_LINE * (lines + limits.RECURSION * recursive_lines)


def roomy_thread() -> ThreadPoolExecutor:
    """It ends when the last reference to it goes."""
    thread = ThreadPoolExecutor(1, "heurdsl-roomy")
    with _lock:
        before = threading.stack_size(_ROOMY_BYTES)  # the setting is the whole process's
        try:
            thread.submit(int)
        finally:
            threading.stack_size(before)
    return thread
