"""Recursion that does not depend on Python's limit, which is the host program's to set."""

from __future__ import annotations

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar, TypeVarTuple

R = TypeVar("R")
Args = TypeVarTuple("Args")


def with_room(function: Callable[[*Args], R], *args: *Args) -> R:
    """Call `function`, on a new thread's empty stack if a good part of this one is used."""
    try:
        sys._getframe(min(300, sys.getrecursionlimit() // 3))
    except ValueError:
        pass
    else:
        with ThreadPoolExecutor(1, "heurdsl-stack") as thread:
            return thread.submit(function, *args).result()
    return function(*args)
