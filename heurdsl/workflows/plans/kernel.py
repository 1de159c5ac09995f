"""Kernel code: a way back from a symbol that was only tried."""

from __future__ import annotations

from heurdsl.native.kernel.base import Struct, struct
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import Machine


@struct
class Snapshots(Struct):
    words: Array[int]


def push(m: Machine, snapshots: Snapshots) -> None:
    m.save(snapshots.words)


def pop(m: Machine, snapshots: Snapshots, start: int) -> None:
    m.restore(snapshots.words, start)
    snapshots.words.size = start


EXPORTS = (push, pop)
