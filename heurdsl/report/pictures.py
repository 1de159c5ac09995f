"""The pictures that a spec asks for: a Gantt chart, or paths on a plane."""

from __future__ import annotations

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator
from rich.cells import cell_len

from heurdsl.model.results import Picture, Rows
from heurdsl.report.drawing import BLUE, FILLS, INK, TIPPED, WIDTH, canvas, shorten, svg
from heurdsl.report.words import minutes, value_text

NAMED_LANES = 400  # more lanes share this height, and only some are named
LABELLED_BARS = 3000
LABELLED_POINTS = 120
TIPS = 5000
LABEL_POINTS = 7


def draw(picture: Picture, rows: Rows) -> str:
    """Rows with no place in the picture are left out; with none left there is no picture."""
    gantt = picture.kind == "gantt"
    needed = [picture.roles[role] for role in (("start", "end") if gantt else ("x", "y"))]
    rows = [row for row in rows if all(math.isfinite(_place(row.get(column))) for column in needed)]
    if not rows:
        return ""
    return _gantt(picture, rows) if gantt else _paths(picture, rows)


def _gantt(picture: Picture, rows: Rows) -> str:
    roles = picture.roles
    lanes = _numbered(rows, roles["lane"])
    colors = _numbered(rows, roles["color"]) if "color" in roles else {}
    bars = [
        (_place(row[roles["start"]]), _place(row[roles["end"]]), lanes[value_text(row[roles["lane"]])])
        for row in rows
    ]
    first, last = min(min(bar[:2]) for bar in bars), max(max(bar[:2]) for bar in bars)
    span = (last - first) or 1
    lane_height = 0.36 if len(lanes) <= 15 else 0.22
    with canvas(1.1 + lane_height * min(len(lanes), NAMED_LANES)) as axes:
        fills = [colors[value_text(row[roles["color"]])] if colors else 0 for row in rows]
        shapes = [[(a, y - 0.38), (b, y - 0.38), (b, y + 0.38), (a, y + 0.38)] for a, b, y in bars]
        faces = [FILLS[fill % len(FILLS)] for fill in fills]
        axes.add_collection(PolyCollection(shapes, facecolors=faces, edgecolors=INK, lw=0.3, gid=TIPPED))
        if "label" in roles and len(bars) <= LABELLED_BARS and len(lanes) <= NAMED_LANES:
            characters_per_unit = (WIDTH - 1) * 72 / span / (LABEL_POINTS * 0.56)
            for row, (start, end, lane) in zip(rows, bars, strict=True):
                label = value_text(row[roles["label"]])
                if cell_len(label) <= (end - start) * characters_per_unit:
                    text = axes.text((start + end) / 2, lane, label, ha="center", va="center_baseline")
                    text.set(size=LABEL_POINTS, in_layout=False)
        if 1 < len(colors) <= len(FILLS) and roles["color"] != roles["lane"]:
            keys = [Patch(color=FILLS[at]) for at in colors.values()]
            names = [shorten(name, 16) for name in colors]
            legend = axes.figure.legend(
                keys, names, loc="outside upper left", ncols=len(keys), alignment="left"
            )
            legend.set_title(roles["color"])
        named = list(lanes.items())[:: math.ceil(len(lanes) / NAMED_LANES)]
        axes.set_yticks([at for _, at in named], [shorten(name) for name, _ in named])
        axes.set(xlim=(first - span / 100, last + span / 100), ylim=(len(lanes) - 0.4, -0.6))
        axes.set_ylabel(roles["lane"], loc="top")
        axes.tick_params(length=0, labeltop=len(lanes) > 15)
        axes.grid(axis="x")
        if isinstance(rows[0][roles["start"]], str):
            _clock_axis(axes, span)
        return svg(axes, f"Gantt chart of {picture.table}", _tips(rows))


def _clock_axis(axes: Axes, span: float) -> None:
    steps = (1, 5, 10, 15, 30, 60, 120, 180, 360, 720)
    step = next((step for step in steps if span / step <= 22), 1440 * math.ceil(span / 1440 / 14))
    axes.xaxis.set_major_locator(MultipleLocator(step))
    clock = FuncFormatter(lambda at, _: f"{'-' * int(at < 0)}{abs(at) // 60:02.0f}:{abs(at) % 60:02.0f}")
    axes.xaxis.set_major_formatter(clock)


def _paths(picture: Picture, rows: Rows) -> str:
    roles = picture.roles
    points = [(_place(row[roles["x"]]), _place(row[roles["y"]])) for row in rows]
    paths: dict[str, list[tuple[float, float]]] = {}
    for row, point in zip(rows, points, strict=True):
        group = value_text(row[roles["group"]]) if "group" in roles else ""
        paths.setdefault(group, [picture.via] if picture.via else []).append(point)
    with canvas(8, 10) as axes:
        lines = []
        for at, path in enumerate(paths.values()):
            xs, ys = zip(*path, *(path[:1] if picture.kind == "loops" else []), strict=True)
            lines += axes.plot(xs, ys, color=f"C{at}" if len(paths) > 1 else BLUE, lw=1.2)
        xs, ys = zip(*points, strict=True)
        axes.scatter(xs, ys, s=14 if len(rows) < 1000 else 1, color=INK, lw=0, zorder=3, gid=TIPPED)
        if picture.via:
            axes.plot(*picture.via, marker="s", color=INK, markersize=8, zorder=4)
        if "label" in roles and len(rows) <= LABELLED_POINTS:
            for row, point in zip(rows, points, strict=True):
                label = shorten(value_text(row[roles["label"]]))
                axes.annotate(label, point, (3, 3), textcoords="offset points", size=8)
        if 1 < len(paths) <= 10:
            names = [shorten(name) for name in paths]
            axes.figure.legend(lines, names, title=roles["group"], loc="outside right upper")
        axes.set(xlabel=roles["x"], ylabel=roles["y"])
        axes.set_aspect("equal", adjustable="datalim")
        return svg(axes, f"Paths of {picture.table}", _tips(rows))


def _place(value: Any) -> float:
    place = value if isinstance(value, int | float) else minutes(value)
    return math.nan if place is None else float(place)


def _numbered(rows: Rows, column: str) -> dict[str, int]:
    """Numbers in their order, other values as they first appear."""
    values = [row[column] for row in rows]
    if all(isinstance(value, int | float) for value in values):
        values.sort()
    return {name: at for at, name in enumerate(dict.fromkeys(map(value_text, values)))}


def _tips(rows: Rows) -> list[str]:
    if len(rows) > TIPS:
        return []
    return ["\n".join(f"{name}: {value_text(value)}" for name, value in row.items()) for row in rows]
