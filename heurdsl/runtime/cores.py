"""How many threads can run at once: the cores open to this process, within a container's CPU quota."""

from __future__ import annotations

import contextlib
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")


def cores() -> int:
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # Rounded up, as a quota of 1.5 cores gives two threads more than one.
    return min([count, *map(math.ceil, _quotas())])


def _quotas() -> Iterator[float]:
    """In cores. Only Linux has them, and what cannot be read sets no limit."""
    with contextlib.suppress(OSError, ValueError, IndexError):
        for folder in _groups():
            for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # cgroup v2, v1
                with contextlib.suppress(OSError, ValueError):
                    quota, period = map(int, " ".join((folder / name).read_text() for name in names).split())
                    if quota > 0 and period > 0:  # no quota is -1 in v1, and `max` in v2
                        yield quota / period


def _groups() -> Iterator[Path]:
    """The folders of this process's control groups and of those above, whose quotas hold for it too."""
    own = {}
    for line in _lines("cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _lines("mountinfo"):
        mount, _, system = (part.split(" ") for part in line.partition(" - "))
        kind = system[0]
        if kind in own and (kind == "cgroup2" or "cpu" in system[-1].split(",")):
            # A container mounts only its own part of the tree, which starts at `root`.
            root, folder = (re.sub(r"\\([0-7]{3})", lambda m: chr(int(m[1], 8)), each) for each in mount[3:5])
            below = own[kind].relative_to(root) if own[kind].is_relative_to(root) else PurePosixPath()
            yield from (Path(folder, each) for each in (below, *below.parents))


def _lines(name: str) -> list[str]:
    return os.fsdecode((_PROCESS / name).read_bytes()).strip("\n").split("\n")
