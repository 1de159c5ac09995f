"""TSPLIB and VRPLIB files."""

from __future__ import annotations

import contextlib
import re
from typing import Any

import numpy as np

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.scalars import parse_scalar
from heurdsl.data.formats.file import File
from heurdsl.data.formats.routing import Instance, add_forms, match_inputs, offer_instance
from heurdsl.data.formats.tsplib.distances import geometry, scale_of, scaled
from heurdsl.data.formats.tsplib.nodes import Nodes, section_value, vehicle_rows
from heurdsl.data.formats.tsplib.syntax import Document, parse
from heurdsl.data.request import Offers, Request
from heurdsl.data.wording import counted
from heurdsl.model.inputs import ValueInput
from heurdsl.model.values import Distances

_MARK = re.compile(
    r"^[ \t]*((DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*[:= \t][ \t]*\w+|[A-Z_]+_SECTION[ \t:]*)[ \t]*$", re.I | re.M
)
_DESCRIPTIVE = {"NAME", "COMMENT", "TYPE", "DIMENSION", "BEST_KNOWN", "OPTIMUM", "NODE_COORD_TYPE"}
_DESCRIPTIVE |= {"EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_DATA_FORMAT", "DISPLAY_DATA_TYPE"}
_GEOMETRY = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION")
_TIMES = ("TIME_WINDOW", "READY", "DUE", "SERVICE_TIME", "SERVICE_TIMES", "DISTANCE")  # scaled with distances


def recognises(file: File) -> bool:
    return bool(_MARK.search(file.head))


def read(file: File, request: Request) -> Offers:
    source, document = file.source, parse(file.text, file.source)
    if document.word("TYPE") == "TOUR":
        raise DataError(f"{source}: it is a TSPLIB tour, not a problem; give the problem's own file")
    instance = _instance(document)
    add_forms(instance, request)
    found = match_inputs(instance, request)
    for item in request.inputs:
        if isinstance(item, ValueInput) and found.get(item.name) == "dist":
            _take_distances(item, instance, document, set(found.values()), request)
            break
    offers = offer_instance(instance, found, request)
    if document.word("TYPE") == "SOP":
        request.warn(f"{source}: TYPE is SOP, so a distance of -1 stands for a precedence")
    return offers


def _instance(document: Document) -> Instance:
    nodes = Nodes(document)
    things: dict[str, Any] = {
        key: value for key, value in document.headers.items() if key not in _DESCRIPTIVE
    }
    keywords = {key: key for key in things if key != "SCALE"}
    for key in things.keys() & set(_TIMES):
        with contextlib.suppress(ValueError):  # an input that takes it will say what is wrong
            things[key] = parse_scalar("float", things[key])
    drawn = geometry(document, nodes, things)
    if (scale := scale_of(document)) > 1:
        things["SCALE"] = scale
    things["EDGE_WEIGHT_TYPE"] = document.word("EDGE_WEIGHT_TYPE") or "EXPLICIT"
    if "EDGE_WEIGHT_SECTION" in document.sections:
        keywords["dist"] = "EDGE_WEIGHT_SECTION"
    fleet: list[str] = []
    for section in document.sections.values():
        if section.name not in _GEOMETRY:
            key = section.name.removesuffix("_SECTION")
            keywords[key] = section.name
            if (rows := vehicle_rows(section, document)) is None:
                things[key] = section_value(section, nodes)
                continue
            if fleet and len(rows) != len(things[fleet[0]]):
                raise section.fault(f"has {counted(len(rows), 'vehicle')}, unlike {keywords[fleet[0]]}")
            things[key] = rows
            things.setdefault("VEHICLES", len(rows))
            fleet.append(key)
    per_node = [*drawn, *(key for key in keywords if key in nodes.described)]
    return Instance(document.source, nodes.labels(), things | drawn, keywords, per_node, fleet)


def _take_distances(
    item: ValueInput, instance: Instance, document: Document, read: set[str], request: Request
) -> None:
    """Only for a spec that reads them: one that measures between coordinates needs its times unscaled."""
    source, things, kind = instance.source, instance.things, document.word("EDGE_WEIGHT_TYPE")
    scale = 1 if "SCALE" in read else scale_of(document)  # a spec that reads SCALE applies it itself
    if scale > 1:
        things["dist"] = scaled(things["dist"], scale, source)
        times = [key for key in _TIMES if isinstance(things.get(key), float | np.ndarray)]
        with np.errstate(over="ignore"):  # infinity is refused when it is bound
            things |= {key: np.round(things[key] * float(scale), 6) for key in times}
        if times:
            request.warn(f"{source}: distances and times are multiplied by {scale:,}, as LKH-3 does")
    elif item.kind == "float" and isinstance(things["dist"], Distances) and "EDGE_WEIGHT_TYPE" not in read:
        request.warn(
            f"{source}: `{item.name}` is a float, but TSPLIB rounds {kind} distances to whole numbers; "
            "for unrounded ones, give the coordinates as CSV, or compute them from `x` and `y` in the spec"
        )
