from collections import defaultdict
from itertools import pairwise

from .common import File, Rows, each_once, read_integers, require


def read_jobs(path: File) -> list[list[tuple[int, int]]]:
    """Each job's (machine, duration) pairs, in order."""
    jobs, machines, *numbers = read_integers(path)
    operations = list(zip(numbers[::2], numbers[1::2], strict=True))
    return [operations[job * machines : (job + 1) * machines] for job in range(jobs)]


def check_jobshop(path: File, rows: Rows) -> list[int]:
    """Return [makespan]."""
    jobs = read_jobs(path)
    given = [(int(row["job"]), int(row["machine"])) for row in rows]
    each_once("operation", given, ((job, machine) for job, steps in enumerate(jobs) for machine, _ in steps))
    starts = {operation: row["start"] for operation, row in zip(given, rows, strict=True)}
    busy = defaultdict(list)
    makespan = 0
    for job, steps in enumerate(jobs):
        ready = 0
        for machine, duration in steps:
            start = starts[job, machine]
            require(start >= ready, f"job {job} starts on machine {machine} at {start}, before {ready}")
            ready = start + duration
            busy[machine].append((start, ready, job))
        makespan = max(makespan, ready)
    for machine, spells in busy.items():
        for (_, end, first), (start, _, second) in pairwise(sorted(spells)):
            require(start >= end, f"jobs {first} and {second} overlap on machine {machine}")
    return [makespan]
