"""Named lanes of labelled boxes under an axis, which is what a Gantt chart and a grid both are.

Many lanes are drawn as several bands, each with the axis. So the axis is never far on a screen, and paper
breaks between bands.
"""

from __future__ import annotations

import html
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from rich.cells import cell_len

from heurdsl.report.markup import escape, standing_for
from heurdsl.report.pictures.subject import Subject
from heurdsl.report.words import shorten

WIDTH = 1120  # all lengths are pixels at full size
AXIS = 22
LETTER = 0.6  # a generous width of a letter, over the font's size
NAME_SIZE = 12
ONE_BAND = 24
BAND = 14


class Box(NamedTuple):
    at: int  # the row's position
    left: float
    width: float
    label: str


@dataclass(frozen=True)
class Axis:
    corner: str  # what the lanes are
    labels: list[tuple[float, str]]
    lines: list[float]
    right: float


def text_width(texts: Iterable[str], size: int = NAME_SIZE) -> float:
    return LETTER * size * max((cell_len(shorten(text)) for text in texts), default=0)


def bands(subject: Subject, title: str, axis: Axis, lanes: dict[str, list[Box]], label_size: int) -> str:
    names = list(lanes)
    height = 30 if len(names) <= 12 else 22
    each = len(names) if len(names) <= ONE_BAND else math.ceil(len(names) / math.ceil(len(names) / BAND))
    drawn = []
    for first in range(0, len(names), each):
        band = names[first : first + each]
        bottom = AXIS + height * len(band)
        parts = list(_axis(axis, bottom))
        for at, name in enumerate(band):
            top = AXIS + height * at
            rows = standing_for(subject.keys[box.at] for box in lanes[name])
            parts.append(
                f'<g class="lane"{rows}><rect y="{top}" width="{axis.right:.0f}" height="{height}"/>'
                f'<text x="4" y="{top + height / 2}">{escape(shorten(name))}</text></g>'
            )
            parts += (_box(subject, box, top + 2, height - 4, label_size) for box in lanes[name])
        drawn.append(
            f'<svg class="lanes" role="img" aria-label="{escape(title)}" font-size="{NAME_SIZE}" '
            f'width="{axis.right + 1:.0f}" viewBox="0 0 {axis.right + 1:.0f} {bottom + 4}">'
            + "\n".join(parts)
            + "</svg>"
        )
    return "".join(drawn)


def _axis(axis: Axis, bottom: float) -> Iterator[str]:
    yield f'<text class="corner" x="4" y="{AXIS / 2}">{escape(shorten(axis.corner))}</text>'
    for x, label in axis.labels:
        yield f'<text class="tick" x="{x:.1f}" y="{AXIS / 2}">{escape(label)}</text>'
    yield f'<path class="lines" d="{"".join(f"M{x:.1f} {AXIS}V{bottom}" for x in axis.lines)}"/>'


def _box(subject: Subject, box: Box, top: float, height: float, size: int) -> str:
    tip, flags = subject.tip(box.at), subject.flags_of(box.at)
    drawn = (
        f'<rect class="{f"box {flags}".strip()}"{standing_for([subject.keys[box.at]])} x="{box.left:.1f}" '
        f'y="{top}" width="{max(box.width, 1):.1f}" height="{height}" fill="{subject.colors[box.at]}">'
        f"{tip and f'<title>{html.escape(tip)}</title>'}</rect>"
    )
    if box.label and LETTER * size * cell_len(box.label) <= box.width:
        middle = f'x="{box.left + box.width / 2:.1f}" y="{top + height / 2}"'
        drawn += f'<text class="label" {middle} font-size="{size}">{escape(box.label)}</text>'
    return drawn
