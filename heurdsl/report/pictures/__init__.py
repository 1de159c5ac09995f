"""The pictures that a spec asks for, as SVG under a legend."""

from __future__ import annotations

from heurdsl.model.results import Picture, Rows
from heurdsl.report.pictures.gantt import gantt
from heurdsl.report.pictures.grid import grid
from heurdsl.report.pictures.paths import paths
from heurdsl.report.pictures.subject import Subject

_DRAW = {"gantt": gantt, "grid": grid, "paths": paths, "loops": paths}


def draw(picture: Picture, rows: Rows, keys: list[str], flags: dict[str, list[int]]) -> str:
    """Rows with no place in the picture are left out; with none left there is no picture.

    `keys` names each row for the page, and `flags` has the positions of the rows that stand out.
    """
    subject = Subject.of(picture, rows, keys, flags)
    if not subject.rows:
        return ""
    return f'<figure>{subject.legend()}<div class="drawing">{_DRAW[picture.kind](subject)}</div></figure>'
