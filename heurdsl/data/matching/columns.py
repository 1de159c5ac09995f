"""What a frame's columns offer: a table, lists, single values, and distances between its places."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.cells import convert_cells
from heurdsl.data.conversion.scalars import is_blank
from heurdsl.data.matching.names import aliases, fold, match_headers, warn_of_lookalikes, with_unit
from heurdsl.data.matching.rows import keep_rows
from heurdsl.data.matching.things import label_input
from heurdsl.data.request import Frame, Offer, Offers, Request, Unreadable, is_optional, is_square, rank
from heurdsl.data.wording import listed, show
from heurdsl.model import metrics
from heurdsl.model.inputs import Input, TableInput, ValueInput
from heurdsl.model.values import Distances

COORDINATES = ("x", "y", "z", "lat", "lon")
_ROUNDING_LOSS = 0.01  # of a typical hop; more than this is worth a warning
_SAMPLE = 50


def known_headers(request: Request) -> set[str]:
    """Every folded header that the spec could use."""
    names = [item.name for item in request.inputs if rank(item) in (0, 1)]
    names += [c.name for item in request.inputs if isinstance(item, TableInput) for c in item.columns]
    if distance_input(request):
        names += [*COORDINATES, "name"]
    return set(map(fold, request.reading.columns.values())).union(*map(aliases, names)) - {""}


def distance_input(request: Request) -> Input | None:
    squares = [i for i in request.inputs if isinstance(i, ValueInput) and is_square(i)]
    squares = [item for item in squares if item.kind in ("int", "float")]
    if len(squares) > 1:
        squares = [item for item in squares if fold(item.name) in aliases("dist")]
    return squares[0] if len(squares) == 1 else None


def offer_columns(frame: Frame, request: Request) -> Offers:
    offers: Offers = {}
    table = _choose_table(frame, request)
    frame = keep_rows(frame, table.name if table else "", request)
    if table:
        offers[table.name] = Offer(frame, frame.source)
    values = [i for i in request.inputs if isinstance(i, ValueInput) and rank(i) in (0, 1)]
    values = [item for item in values if item.name not in request.sizes or item.name in frame.headers]
    found = match_headers([item.name for item in values], frame.headers, frame.source, request)
    labels = label_input(request)
    if labels and labels.name not in found:
        named = match_headers(["name"], frame.headers, frame.source, request)
        if named:
            found[labels.name] = named["name"]
    if request.named and values and len(frame.headers) == 1:
        found = {values[0].name: 0}
    offers |= {item.name: _column(item, frame, found[item.name]) for item in values if item.name in found}
    offers = offer_places(frame, request) | offers
    if offers and not table:
        spare = [header for at, header in enumerate(frame.headers) if at not in found.values()]
        absent = [item.name for item in values if item.name not in offers and is_optional(item)]
        warn_of_lookalikes(absent, spare, frame.source, request)
    return offers


def offer_places(frame: Frame, request: Request) -> Offers:
    """Distances from x and y, or from latitude and longitude."""
    target = distance_input(request)
    if target is None or target not in request.wanted:
        return {}
    found = match_headers(COORDINATES, frame.headers, frame.source, request)
    points = np.zeros((frame.length, 3))
    offers: Offers = {}
    if "x" in found and "y" in found:
        for axis, name in enumerate("xyz"):
            if name in found:
                points[:, axis] = _coordinate(frame, found[name], metrics.LARGEST_COORDINATE, request)
        distances = Distances("EXACT", points)
    elif "lat" in found and "lon" in found:
        north = _coordinate(frame, found["lat"], 90, request)
        east = _coordinate(frame, found["lon"], 360, request)
        points[:, 0], points[:, 1] = np.radians(north), np.radians(east)
        distances = Distances("SPHERE", points)
        for item in request.wanted:
            if item.name in ("x", "y") and rank(item) == 1:
                offers[item.name] = Offer(
                    east if item.name == "x" else north, frame.source, derived=True, keys=(frame,)
                )
    else:
        return {}
    warn_of_rounding(distances, target, frame.source, request)
    return offers | {target.name: Offer(distances, frame.source, derived=True, keys=(frame, frame))}


def _choose_table(frame: Frame, request: Request) -> TableInput | None:
    """The wanted table that these columns suit best."""
    scored: list[tuple[tuple[bool, int], TableInput]] = []
    for item in request.wanted:
        if isinstance(item, TableInput):
            names = [column.name for column in item.columns]
            found = match_headers(names, frame.headers, frame.source, request, item.name)
            complete = all(column.name in found or is_optional(column) for column in item.columns)
            if found or request.named:
                scored.append(((complete, len(found)), item))
    top = max((score for score, _ in scored), default=None)
    best = [item for score, item in scored if score == top]
    if len(best) > 1:
        raise DataError(
            f"{frame.source}: its columns suit each of {listed(item.name for item in best)}; "
            f"say which, as in `{best[0].name}=FILE`"
        )
    return best[0] if best else None


def _column(item: ValueInput, frame: Frame, at: int) -> Offer:
    cells, style = with_unit(item.kind, frame.columns[at], frame.headers[at], frame.style)
    place = frame.places_in(frame.headers[at])
    if rank(item):
        return Offer(
            cells,
            frame.source,
            style,
            lambda index: place(index[0]) if index else frame.source,
            keys=(frame,),
        )
    filled = [row for row, cell in enumerate(cells) if not is_blank(cell)]
    for row in filled:
        if isinstance(cells[row], Unreadable):
            raise DataError(f"{place(row)}: {cells[row]}")
        if show(cells[row]) != show(cells[filled[0]]):
            raise DataError(
                f"{place(row)}: `{item.name}` is a single value, "
                f"but the column has both {show(cells[filled[0]])} and {show(cells[row])}"
            )
    if not filled:
        return Offer(None, frame.source)
    return Offer(cells[filled[0]], frame.source, style, lambda _: place(filled[0]))


def _coordinate(frame: Frame, at: int, largest: float, request: Request) -> NDArray[np.float64]:
    place = frame.places_in(frame.headers[at])
    cells: Sequence[object] = frame.columns[at]
    values = np.array(convert_cells("float", cells, frame.style, place, request), np.float64)
    for row in np.flatnonzero(abs(values) > largest)[:1]:
        raise DataError(f"{place(int(row))}: {show(cells[row])} is not between -{largest:g} and {largest:g}")
    return values


def warn_of_rounding(distances: Distances, item: Input, source: str, request: Request) -> None:
    """Routes are made of hops to near neighbours, so those show what rounding costs."""
    if distances.metric != "EXACT" or not (isinstance(item, ValueInput) and item.kind == "int"):
        return
    points, name = distances.points, item.name
    hops: list[float] = []
    for point in points[:: max(1, len(points) // _SAMPLE)]:
        away = np.linalg.norm(points - point, axis=1)
        hops.extend(np.sort(away[away > 0])[:3])
    lost = sum(abs(hop - round(hop)) for hop in hops)
    if lost > _ROUNDING_LOSS * sum(hops):
        request.warn(
            f"{source}: `{name}` holds whole numbers, and rounding changes the short distances by "
            f"{lost / sum(hops):.0%}; give the coordinates in a smaller unit, or declare `{name}` as float"
        )
