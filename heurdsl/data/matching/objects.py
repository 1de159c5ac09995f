"""What a Python or JSON value offers when nobody has said which input it is for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.cells import items_of
from heurdsl.data.matching.columns import COORDINATES, known_headers, offer_columns, offer_places
from heurdsl.data.matching.frames import is_frame, to_frame
from heurdsl.data.matching.names import CLOSE, aliases, fold, lookalike
from heurdsl.data.matching.things import depth, fits, match_names, match_shapes
from heurdsl.data.request import Offer, Offers, Request, rank
from heurdsl.data.wording import listed, quoted, show
from heurdsl.model.inputs import TableInput

_COORDINATES = set().union(*map(aliases, COORDINATES))


def offer_object(value: Any, source: str, request: Request) -> Offers:
    if isinstance(value, Mapping) and items_of(value) in (None, []):
        things = {str(key): item for key, item in value.items()}
        if offers := _offer_members(things, source, request):
            return offers
        if not (request.named or is_columns(things, request)):
            return {}
    return offer_bare(value, source, request)


def offer_bare(value: Any, source: str, request: Request) -> Offers:
    tabular = depth(value) is None or isinstance(value, Mapping)
    needed = request.needed
    if tabular and items_of(value) != [] and not (request.named and rank(needed[0]) is None):
        nested = any(isinstance(i, TableInput) and len(i.rows or ()) == 2 for i in needed)
        if not nested and (offers := offer_columns(to_frame(value, source), request)):
            return offers
    takers = [item for item in needed if fits(item, value)]
    takers = takers or [item for item in needed if rank(item) == 2 and is_frame(value)]
    takers = takers or [item for item in needed if rank(item) != 0] or needed
    if len(takers) != 1:
        names = listed(item.name for item in takers or request.inputs)
        what = "the table" if tabular else show(value)
        raise DataError(f"{source}: say which input {what} is for, with one of the keys {names}")
    return {takers[0].name: Offer(value, source)}


def table_headers(request: Request) -> set[str]:
    return known_headers(replace(request, inputs=[i for i in request.needed if isinstance(i, TableInput)]))


def is_columns(things: Mapping[str, Any], request: Request) -> bool:
    """Whether a mapping is a table's columns, not a set of inputs."""
    known = table_headers(request)
    lists = all(items_of(column) is not None for column in things.values())
    return lists and any(fold(key) in known and depth(things[key]) is not None for key in things)


def offer_coordinates(things: Mapping[str, Any], source: str, request: Request) -> Offers:
    """Distances from keys such as `x` and `y`."""
    axes = {key: value for key, value in things.items() if is_coordinate(key) and depth(value) == 1}
    return offer_places(to_frame(axes, source), request) if len(axes) > 1 else {}


def is_coordinate(key: str) -> bool:
    return fold(key) in _COORDINATES


def _offer_members(things: dict[str, Any], source: str, request: Request) -> Offers:
    # A file's own title is not the list of its places' names.
    titles = [key for key in things if fold(key) == "name" and isinstance(things[key], str)]
    if not any(fold(item.name) == "name" and rank(item) == 0 for item in request.inputs):
        things = {key: value for key, value in things.items() if key not in titles}
    found = match_names(things, request, any_shape=True)
    if not found and is_columns(things, request):
        return {}
    # A lone number says nothing of what it means.
    shaped = {key: value for key, value in things.items() if depth(value) != 0}
    match_shapes(shaped, found, source, request)
    offers = {name: Offer(things[key], source) for name, key in found.items()}
    spare = [key for key in things if key not in found.values()]
    if any(item.name not in offers for item in request.needed):
        rest = replace(request, given=request.given | offers)
        offers = offer_coordinates(things, source, rest) | offers
        tables = [key for key in spare if isinstance(things[key], list) and depth(things[key]) is None]
        if len(tables) == 1 and all(isinstance(row, Mapping) for row in things[tables[0]]):
            frame = to_frame(things[tables[0]], f"{source}: {quoted(tables[0])}")
            offers = offer_columns(frame, rest) | offers
    for item in request.wanted:
        absent = item.name not in offers and item.name not in request.sizes
        if absent and (close := lookalike(item.name, spare, CLOSE)):
            request.warn(f"{source}: the key {quoted(close)} is not read; did you mean `{item.name}`?")
    return offers
