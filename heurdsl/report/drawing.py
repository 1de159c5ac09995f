"""matplotlib figures as SVG to put inside a page."""

from __future__ import annotations

import contextlib
import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from xml.etree import ElementTree

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

WIDTH = 12.0  # inches
INK, FAINT, BLUE, RED = "#1f2933", "#d9dee4", "#2f6fb2", "#c23b32"
# Light enough to carry dark labels.
FILLS = ["#8fbce6", "#f7b977", "#97d1a0", "#f2a0a0", "#c3b1e1", "#e8d87c", "#8ad4d4", "#f0b3d6", "#cbb29b"]
TIPPED = "tipped"  # the gid of the collection whose shapes get tooltips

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


@contextlib.contextmanager
def canvas(height: float, width: float = WIDTH) -> Iterator[Axes]:
    """matplotlib reads its style from globals only, so they are borrowed under a lock and given back."""
    with _one_at_a_time, matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield Figure(figsize=(width, height), layout="constrained").add_subplot()


def svg(axes: Axes, title: str, tips: Sequence[str] = ()) -> str:
    """Call inside `canvas`."""
    figure = axes.figure
    assert isinstance(figure, Figure)
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    root = ElementTree.fromstring(text.getvalue())
    for element in root.iter():  # HTML needs no namespaces
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    for group in root.iter("g"):
        if group.attrib.pop("id", None) == TIPPED:  # ids would repeat from one figure to the next
            shapes = group.findall("path") or group.findall(".//use")
            for shape, tip in zip(shapes, tips, strict=False):
                ElementTree.SubElement(shape, "title").text = tip
    root.attrib |= {"role": "img", "aria-label": title}
    return ElementTree.tostring(root, encoding="unicode")


def shorten(text: str, length: int = 28) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
