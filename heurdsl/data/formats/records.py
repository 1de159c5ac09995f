"""Lines of text as rows of cells, with quotes as in CSV."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections import deque
from collections.abc import Iterator

from heurdsl.data.request import Unreadable

STRAY = Unreadable("a quote is not closed, or text follows it")


def records(
    text: str, delimiter: str, *, one_line: bool = False
) -> Iterator[tuple[int, list[str], list[int]]]:
    """Each row's number, its cells, and which of them have a stray quote. Such a cell ends at the next
    separator. With `one_line`, a quote is also stray if it would swallow lines that look like rows."""
    # StringIO would hold four bytes a character.
    unread = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="\n")
    again: deque[str] = deque()
    sign = re.escape(delimiter)
    padding = re.compile(rf'(?<=[^"]") +(?={sign}|$)')  # harmless, but strict parsing refuses it
    cell = re.compile(rf' *(?:"((?:[^"]|"")*+)" *(?={sign}|$)|([^{sign}]*)){sign}?')

    def further(taken: list[str]) -> Iterator[str]:
        while line := again.popleft() if again else unread.readline():
            taken.append(line)
            yield line

    width = 0
    for number in itertools.count(1):
        if not (line := again.popleft() if again else unread.readline()):
            return
        if '"' not in line and delimiter != " ":
            cells = line.rstrip("\n").split(delimiter)
            width = width or len(cells)
            yield number, cells, []
            continue
        taken: list[str] = []
        lines = itertools.chain([padding.sub("", line) if line.count('"') % 2 == 0 else line], further(taken))
        try:
            cells = next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
            sound = not (one_line and taken and all(each.count(delimiter) >= width - 1 for each in taken))
        except csv.Error:
            sound = False
        strays = []
        if not sound:
            again.extendleft(reversed(taken))
            parts = [part for part in cell.finditer(line.rstrip("\n")) if part[0]]
            cells = [part[2] if part[1] is None else part[1].replace('""', '"') for part in parts]
            strays = [at for at, part in enumerate(parts) if (part[2] or "").startswith('"')]
        width = width or len(cells)
        yield number, cells, strays
