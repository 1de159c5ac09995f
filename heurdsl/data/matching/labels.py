"""Comparing cells that name things, such as the places along a matrix."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Sequence

from heurdsl.data.conversion.scalars import is_blank, plain
from heurdsl.data.conversion.times import clock_seconds
from heurdsl.data.matching.names import fold
from heurdsl.data.wording import show

_SPELT = re.compile(r"(-?\d+)\.0+|0?(\d+:\d\d)(?::00)?|(\d{4}-\d\d-\d\d)[ t]00:00:00")


def spelling(cell: object) -> str:
    """The same for cells that a user would call equal, such as `Bus` and `bus`, or 3.0 and `3`."""
    cell = plain(cell)
    if is_blank(cell):
        return ""
    if isinstance(cell, dt.time | dt.timedelta):
        seconds = clock_seconds(cell) if isinstance(cell, dt.time) else round(cell.total_seconds())
        cell = f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    text = unicodedata.normalize("NFKC", cell if isinstance(cell, str) else show(cell)).strip().casefold()
    return next(filter(None, plainer.groups())) if (plainer := _SPELT.fullmatch(text)) else text


def column_order(across: Sequence[object], down: Sequence[object]) -> list[int]:
    """Each row's own column in a square matrix; empty if the names do not pair up."""
    ways: list[Callable[[object], str]] = [str, spelling, lambda name: fold(str(name))]
    for same in ways:
        position = {same(name): at for at, name in enumerate(across)}
        if len(position) == len(across) == len(down) and position.keys() == set(map(same, down)):
            return [position[same(name)] for name in down]
    return []
