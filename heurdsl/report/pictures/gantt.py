"""A Gantt chart: a bar for each row, in its lane."""

from __future__ import annotations

import math

from heurdsl.model.wording import clock_text, number_text
from heurdsl.report import pivot
from heurdsl.report.pictures.lanes import WIDTH, Axis, Box, bands, text_width
from heurdsl.report.pictures.subject import Subject

_LABEL_SIZE = 9
_CLOCK_STEPS = (1, 5, 10, 15, 30, 60, 120, 180, 360, 720)


def gantt(subject: Subject) -> str:
    lane = subject.roles["lane"]
    spans = [sorted(subject.place(at, end) for end in ("start", "end")) for at in range(len(subject.rows))]
    first, last = min(start for start, _ in spans), max(end for _, end in spans)
    is_clock = isinstance(subject.rows[0][subject.roles["start"]], str)
    ticks = _ticks(first, last, is_clock)
    groups = pivot.groups(subject.rows, lane)
    margin = text_width(ticks.values()) / 2 + 8  # a tick's label stands out on both sides
    left = text_width([lane, *groups]) + margin
    scale = (WIDTH - left - margin) / ((last - first) or 1)

    def box(at: int) -> Box:
        start, end = spans[at]
        return Box(at, left + (start - first) * scale, (end - start) * scale, subject.label(at))

    labels = [(left + (place - first) * scale, label) for place, label in ticks.items()]
    axis = Axis(lane, labels, [x for x, _ in labels], WIDTH)
    lanes = {name: [box(at) for at in positions] for name, positions in groups.items()}
    return bands(subject, f"Gantt chart of {subject.picture.table}", axis, lanes, _LABEL_SIZE)


def _ticks(first: float, last: float, is_clock: bool) -> dict[float, str]:
    span = (last - first) or 1
    if not 1e-300 < span < 1e300:
        return {}
    step: float
    if is_clock:
        step = next((step for step in _CLOCK_STEPS if span / step <= 22), 1440 * math.ceil(span / 1440 / 14))
    else:
        power = 10 ** math.floor(math.log10(span) - 1)
        step = next(power * factor for factor in (1, 2, 5, 10) if span / (power * factor) <= 12)
        if first.is_integer() and last.is_integer():
            step = max(step, 1)
    places = [n * step for n in range(math.ceil(first / step), math.floor(last / step) + 1)]
    return {place: clock_text(place) if is_clock else number_text(place) for place in places}
