"""Paths on a plane, open or closed: a dot for each row."""

from __future__ import annotations

from heurdsl.report.drawing import INK, Mark, canvas, svg
from heurdsl.report.pictures.subject import Subject
from heurdsl.report.words import shorten

LABELLED_POINTS = 120


def paths(subject: Subject) -> str:
    picture = subject.picture
    points = [(subject.place(at, "x"), subject.place(at, "y")) for at in range(len(subject.rows))]
    dots = [
        Mark(f"dot {subject.flags_of(at)}", [key], subject.tip(at)) for at, key in enumerate(subject.keys)
    ]
    marks = {"dots": dots}
    with canvas(6.4, 8) as axes:
        for number, positions in enumerate(subject.color_groups.values()):
            path = [*([picture.via] if picture.via else []), *(points[at] for at in positions)]
            xs, ys = zip(*path, *(path[:1] if picture.kind == "loops" else []), strict=True)
            axes.plot(xs, ys, color=subject.colors[positions[0]], lw=1.2, gid=f"path{number}")
            if subject.colored_by:
                marks[f"path{number}"] = [Mark("line", [subject.keys[at] for at in positions])]
        xs, ys = zip(*points, strict=True)
        axes.scatter(xs, ys, s=14 if len(points) < 1000 else 1, color=INK, lw=0, zorder=3, gid="dots")
        if picture.via:
            axes.plot(*picture.via, marker="s", color=INK, markersize=8, zorder=4)
        if "label" in subject.roles and len(points) <= LABELLED_POINTS:
            for at, point in enumerate(points):
                axes.annotate(shorten(subject.label(at)), point, (3, 3), textcoords="offset points", size=8)
        axes.set(xlabel=subject.roles["x"], ylabel=subject.roles["y"])
        axes.set_aspect("equal", adjustable="datalim")
        return svg(axes, f"Paths of {picture.table}", marks)
