"""A grid, such as a roster or a seating plan: a cell for each row of the table."""

from __future__ import annotations

import math

from heurdsl.report import pivot
from heurdsl.report.pictures.lanes import WIDTH, Axis, Box, bands, text_width
from heurdsl.report.pictures.subject import Subject
from heurdsl.report.words import shorten

_LABEL_SIZE = 11
_WEEK = 7


def grid(subject: Subject) -> str:
    columns, cells = pivot.grid(subject.picture, subject.rows)
    corner = f"{subject.roles['row']} \\ {subject.roles['column']}"
    left = text_width([corner, *cells]) + 12
    # Rows that share a cell stand side by side in it.
    most = max(len(positions) for line in cells.values() for positions in line.values())
    needed = most * (text_width(map(subject.label, range(len(subject.rows))), _LABEL_SIZE) + 8)
    least = min(max(needed, text_width(columns) + 6, 22), WIDTH - left)
    fitting = math.floor((WIDTH - left) / least)
    if _WEEK <= fitting < len(columns):
        fitting -= fitting % _WEEK  # in a roster, a weekday keeps its place from band to band
    width = max(least, min(44, (WIDTH - left) / min(fitting, len(columns))))

    is_sparse = len(cells) * len(columns) > 100 * len(subject.rows)  # then a band leaves out its empty lanes

    def boxes(positions: list[int], x: float) -> list[Box]:
        each = (width - 2) / len(positions)
        return [
            Box(at, x + 1 + n * each, each - 1, shorten(subject.label(at))) for n, at in enumerate(positions)
        ]

    drawn = []
    for first in range(0, len(columns), fitting):
        starts = {name: left + n * width for n, name in enumerate(columns[first : first + fitting])}
        right = left + len(starts) * width
        labels = [(x + width / 2, shorten(name)) for name, x in starts.items()]
        lanes = {
            name: [box for column, x in starts.items() if column in line for box in boxes(line[column], x)]
            for name, line in cells.items()
            if not (is_sparse and starts.keys().isdisjoint(line))
        }
        if lanes:
            axis = Axis(corner, labels, [*starts.values(), right], right)
            drawn.append(bands(subject, f"Grid of {subject.picture.table}", axis, lanes, _LABEL_SIZE))
    return "".join(drawn)
