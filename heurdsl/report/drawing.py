"""matplotlib figures as SVG to put inside a page."""

from __future__ import annotations

import contextlib
import io
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple
from xml.etree import ElementTree

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

WIDTH = 12.0  # inches
INK, FAINT, BLUE, RED = "#1f2933", "#d9dee4", "#2f6fb2", "#c23b32"

_STYLE = {
    "svg.fonttype": "none",  # the browser sets the text, with fonts for any script
    "svg.hashsalt": "heurdsl",
    "text.parse_math": False,
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": FAINT,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 12),
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "legend.frameon": False,
}
_one_at_a_time = threading.Lock()


class Mark(NamedTuple):
    style: str
    keys: list[str]  # the rows of the answer that the shape stands for
    tip: str = ""


@contextlib.contextmanager
def canvas(height: float, width: float = WIDTH) -> Iterator[Axes]:
    """matplotlib reads its style from globals only, so they are borrowed under a lock and given back."""
    with _one_at_a_time, matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield Figure(figsize=(width, height), layout="constrained").add_subplot()


def svg(axes: Axes, title: str, marks: Mapping[str, Sequence[Mark]] | None = None) -> str:
    """Call inside `canvas`. `marks` has, for an artist's gid, what to add to each of its shapes."""
    figure = axes.figure
    assert isinstance(figure, Figure)
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    root = ElementTree.fromstring(text.getvalue())
    for element in root.iter():  # HTML needs no namespaces
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    for group in root.iter("g"):
        gid = group.attrib.pop("id", "")  # ids would repeat from one figure to the next
        if marks and gid in marks:
            shapes = group.findall("path") or group.findall(".//use")
            for shape, mark in zip(shapes, marks[gid], strict=False):
                shape.attrib |= {"class": mark.style, "data-rows": " ".join(mark.keys)}
                if mark.tip:
                    ElementTree.SubElement(shape, "title").text = mark.tip
    root.attrib |= {"role": "img", "aria-label": title}
    return ElementTree.tostring(root, encoding="unicode")
