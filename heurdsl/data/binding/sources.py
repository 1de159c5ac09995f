"""Sorting out what the user passed as data, and collecting each source's offers."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from heurdsl.base.errors import DataError, did_you_mean
from heurdsl.data.conversion.cells import items_of
from heurdsl.data.formats import read_file
from heurdsl.data.matching.frames import is_frame
from heurdsl.data.matching.labels import spelling
from heurdsl.data.matching.names import fold
from heurdsl.data.matching.objects import (
    is_columns,
    is_coordinate,
    offer_bare,
    offer_coordinates,
    table_headers,
)
from heurdsl.data.matching.things import match_names
from heurdsl.data.request import Offer, Offers, Request, Style, is_labels, rank
from heurdsl.data.wording import listed, quoted
from heurdsl.model.inputs import Input

PYTHON = "the data"
_SHEETS = (".csv", ".tsv", ".xlsx", ".xlsm")


def collect(data: Any, request: Request) -> None:
    """Fill `request.given`. What the user names comes first, so that files supply only the rest."""
    parts = _parts(data, request)
    files: list[Path] = []
    for part in parts:
        if isinstance(part, str) and "=" in part and not os.path.exists(part):
            _add_assignment(part, request)
        elif isinstance(part, str | os.PathLike):
            files.append(Path(os.fsdecode(part)))
        elif isinstance(part, Mapping) and not (part and items_of(part) is not None):
            _add_mapping({str(key): value for key, value in part.items()}, request)
        else:
            _add_named(offer_bare(part, PYTHON, request), request)
    named = set(request.given)
    stems = {fold(item.name): item for item in request.needed if rank(item) != 0}
    several = len(parts) > 1
    for path in sorted(files, key=lambda path: fold(path.stem) not in stems):
        target = stems.get(fold(path.stem)) if several and path.suffix.lower() in _SHEETS else None
        scope = request
        if target in request.wanted:  # the file may still give smaller things, such as a matrix's names
            rivals = [item for item in request.inputs if item != target and rank(item) in (None, 2)]
            scope = replace(request, inputs=[item for item in request.inputs if item not in rivals])
        if not request.wanted and request.inputs:
            raise DataError(f"{path}: it is not needed: the other data already gives every input")
        _add_file(read_file(path, scope), path, named, request)


def _parts(data: Any, request: Request) -> list[Any]:
    """A list is several sources if it names a file or an input; otherwise it is one input's value."""
    if data is None:
        return []
    if not isinstance(data, list | tuple):
        return [data]
    needed = request.needed
    if not data:
        return [data] if len(needed) == 1 and rank(needed[0]) != 0 else []
    names = {item.name for item in request.inputs}
    fields = table_headers(request)
    lists = {item.name for item in request.inputs if rank(item) != 0}
    texts = (
        len(needed) == 1 and rank(needed[0]) == 1 and getattr(needed[0], "kind", "") not in ("int", "float")
    )

    def is_source(part: Any) -> bool:
        if isinstance(part, Mapping):
            if any(key in lists and isinstance(part[key], int | float) for key in part):
                return False  # a row, with one item of that list
            return bool(part) and set(part) <= names and not all(fold(key) in fields for key in part)
        if isinstance(part, str):
            return not texts or os.path.exists(part) or part.partition("=")[0] in names
        return isinstance(part, os.PathLike) or is_frame(part)

    return list(data) if any(map(is_source, data[:100])) else [data]


def _add_assignment(text: str, request: Request) -> None:
    name, _, value = text.partition("=")
    if not name.isidentifier():
        raise DataError(f"{text}: there is no such file")
    item = _input(name, request)
    if rank(item) == 0 and not os.path.isfile(value):
        _add_named({item.name: Offer(value, quoted(text), Style(typed=False))}, request)
    else:
        _add_named(_from_file(item, Path(value), request), request)


def _add_mapping(things: dict[str, Any], request: Request) -> None:
    found = match_names(things, request, any_shape=True)
    spare = [key for key in things if key not in found.values()]
    if spare and not found and is_columns(things, request):
        _add_named(offer_bare(things, PYTHON, request), request)
        return
    for name, key in found.items():
        item, value = _input(name, request), things[key]
        if isinstance(value, os.PathLike) or (isinstance(value, str) and rank(item) != 0):
            _add_named(_from_file(item, Path(os.fsdecode(value)), request), request)
        elif value is not None:
            _add_named({name: Offer(value, PYTHON)}, request)
    places = offer_coordinates(things, PYTHON, request)
    _add_named(places, request)
    for key in spare:
        if not (places and is_coordinate(key)):
            raise _unknown(key, request)


def _input(name: str, request: Request) -> Input:
    for same in (str, fold):
        for item in request.inputs:
            if same(item.name) == same(name):
                return item
    raise _unknown(name, request)


def _unknown(name: str, request: Request) -> DataError:
    if name in request.params:
        return DataError(
            f"`{name}` is a param, not an input: change it with `--set {name}=VALUE`, or `params=` in Python"
        )
    names = [item.name for item in request.inputs]
    hint = did_you_mean(name, names) or (f"its inputs are {listed(names)}" if names else "it has none")
    return DataError(f"the spec has no input {quoted(name)}; {hint}")


def _from_file(item: Input, path: Path, request: Request) -> Offers:
    offers = read_file(path, request.only(item))
    if item.name not in offers:
        raise DataError(f"{path}: it has nothing that fits the input `{item.name}`")
    return {item.name: replace(offers[item.name], derived=False)}


def _add_named(offers: Offers, request: Request) -> None:
    for name, offer in offers.items():
        if name in request.given and not request.given[name].derived:
            raise DataError(f"`{name}` is given twice: by {request.given[name].source} and by {offer.source}")
        request.given[name] = offer


def _add_file(offers: Offers, path: Path, named: set[str], request: Request) -> None:
    wanted = {item.name for item in request.wanted}
    if not wanted & offers.keys():
        missing = listed(item.name for item in request.needed)
        advice = f"the spec needs {missing}" if missing else "no input is missing"
        raise DataError(f"{path}: it gives nothing that the spec can use; {advice}")
    for name, offer in offers.items():
        if name in wanted:
            request.given[name] = offer
        elif name not in named and not offer.derived and not _same(offer.value, request.given[name].value):
            old = request.given[name]
            if _will_be_joined(_input(name, request), offer, old):
                fuller = len(offer.value) > len(old.value) or not offer.keys
                request.given[name] = offer if fuller else old
                continue
            raise DataError(
                f"{path} and {request.given[name].source} give different values for `{name}`; "
                f"make them agree, or choose with `{name}=FILE`"
            )


def _same(a: Any, b: Any) -> bool:
    left, right = items_of(a), items_of(b)
    if left is None or right is None:
        return str(a) == str(b)
    return list(map(str, left)) == list(map(str, right))


def _will_be_joined(item: Input, new: Offer, old: Offer) -> bool:
    """Two files that name the same items need not list them in the same order."""
    if not (is_labels(item) and (new.keys or old.keys)):
        return False
    own, other = ({*map(spelling, items_of(offer.value) or ())} for offer in (new, old))
    return bool(own & other)
