import csv
import os
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

File = str | os.PathLike[str]
Rows = Sequence[Mapping[str, Any]]


def require(holds: bool, message: str) -> None:
    """Like `assert`, but `python -O` cannot switch it off."""
    if not holds:
        raise AssertionError(message)


def each_once(what: str, given: Iterable[Hashable], expected: Iterable[Hashable]) -> None:
    counts, wanted = Counter(given), set(expected)
    for fault, names in [
        ("unknown", counts.keys() - wanted),
        ("repeated", [name for name, count in counts.items() if count > 1]),
        ("missing", wanted - counts.keys()),
    ]:
        require(not names, f"{fault} {what}: {', '.join(sorted(map(str, names))[:10])}")


def grouped(rows: Rows, key: str, column: str) -> dict[Any, list[Any]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row[column])
    return dict(groups)


def read_lines(path: File) -> list[str]:
    return [line.strip() for line in Path(path).read_text("utf-8").splitlines() if line.strip()]


def read_integers(path: File) -> list[int]:
    return [int(word) for line in read_lines(path) if not line.startswith("#") for word in line.split()]


def read_csv(path: File) -> list[dict[str, str]]:
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
