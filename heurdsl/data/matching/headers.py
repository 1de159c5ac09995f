"""Finding a table's header among rows of cells. It may lie under a title, and take several rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from heurdsl.data.matching.grids import Grid, texts
from heurdsl.data.matching.names import UNITS, fold, split_unit

HEADER_SEARCH = 50  # rows
_TALLEST = 3  # rows of one header
_WIDEST = 1000  # cells that are looked at
_UNIT = re.compile(r"[(\[（].*[)\]）]|h+:mm(:ss)?", re.IGNORECASE)


class Header(NamedTuple):
    rows: range
    names: list[str]
    score: int  # how many of the names the spec could use


def header_score(row: Sequence[object], known: set[str]) -> int:
    return sum(_is_known(cell, known) for cell in row[:_WIDEST] if isinstance(cell, str))


def find_header(grid: Grid, known: set[str]) -> Header:
    scores = [header_score(row, known) for row in grid.rows[:HEADER_SEARCH]]
    at = max(range(len(scores)), key=lambda at: (scores[at], len(grid.rows[at]) > 1))
    best = Header(range(at, at + 1), texts(grid.rows[at]), scores[at])
    for first in range(len(scores)):
        names = texts(grid.rows[first])
        for last in range(first + 1, min(first + _TALLEST, len(grid.rows))):
            if not (names := _stacked(names, grid.rows[last], known)):
                break
            score = header_score(names, known)
            if score > best.score or (score == best.score > 0 and first == best.rows.start):
                best = Header(range(first, last + 1), names, score)
    return best


def _stacked(upper: list[str], row: Sequence[object], known: set[str]) -> list[str]:
    """One name for each column of two rows; nothing if the second row does not carry on a header."""
    if max(len(upper), len(row)) > _WIDEST or row == upper:
        return []
    lower = texts(row)
    if any(cell[:1].isdigit() or cell[:1] in ("-", ".") for cell in lower):
        return []
    names, group, linked = [], "", False
    for at in range(max(len(upper), len(lower))):
        above, below = "".join(upper[at : at + 1]), "".join(lower[at : at + 1])
        group = above or group  # a heading over several columns stands in the first of them
        if not below or below == above:
            names.append(above)
            linked |= bool(below) and _is_known(below, known)
        elif above and (_UNIT.fullmatch(below) or fold(below) in UNITS) and _is_known(above, known):
            names.append(f"{above} ({below.strip('()[]（）')})")
            linked = True
        elif name := _joint_name(group, below, known):
            names.append(name)
            linked = True
        elif _is_known(above, known):
            return []  # that is the column's first value
        else:
            names.append(below)
    return names if linked else []


def _joint_name(above: str, below: str, known: set[str]) -> str | None:
    return next(
        (name for name in (f"{above} {below}", f"{below} {above}", below) if _is_known(name, known)), None
    )


def _is_known(text: str, known: set[str]) -> bool:
    return fold(text) in known or split_unit(text)[0] in known
