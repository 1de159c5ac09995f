"""What a parsed routing benchmark offers: lists by name, or tables of nodes and vehicles."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurdsl.base.errors import DataError
from heurdsl.data.matching.names import aliases, fold
from heurdsl.data.matching.things import depth, label_input, match_names, match_shapes
from heurdsl.data.request import Frame, Offer, Offers, Request, is_square, rank
from heurdsl.data.wording import counted, listed
from heurdsl.model.inputs import TableInput

# Other forms of a thing: reading one of them counts as reading the thing.
_FORMS = {"DEPOTS": "DEPOT", "SERVICE_TIMES": "SERVICE_TIME", "READY": "TIME_WINDOW", "DUE": "TIME_WINDOW"}


@dataclass
class Instance:
    """`things` go by VRPLIB's keywords without `_SECTION`, and by `dist`, `x`, `y` and `z`."""

    source: str
    ids: NDArray[np.int64]
    things: dict[str, Any]
    keywords: dict[str, str]  # the things that change the problem, and the file's words for them
    per_node: list[str]
    per_vehicle: list[str] = field(default_factory=list)


def add_forms(instance: Instance, request: Request) -> None:
    """Specs hold depots, time windows and service times in several ways."""
    things = instance.things
    depots = things.get("DEPOT")
    if isinstance(depots, np.ndarray):
        things["DEPOTS"] = depots
        if len(depots) == 1:
            things["DEPOT"] = int(depots[0])
        elif any(fold(item.name) == "depot" and rank(item) == 0 for item in request.inputs):
            count = counted(len(depots), "depot")
            raise DataError(f"{instance.source}: DEPOT_SECTION has {count}, but the spec takes one")
    if "TIME_WINDOW" in instance.per_node and things["TIME_WINDOW"].shape[1:] == (2,):
        things["READY"], things["DUE"] = things["TIME_WINDOW"].T
        instance.per_node += ["READY", "DUE"]
    if isinstance(things.get("SERVICE_TIME"), float) and len(instance.ids):
        things["SERVICE_TIMES"] = np.full(len(instance.ids), things["SERVICE_TIME"])
        things["SERVICE_TIMES"][things.get("DEPOTS", 0)] = 0
        instance.per_node.append("SERVICE_TIMES")


def match_inputs(instance: Instance, request: Request) -> dict[str, str]:
    """Input -> thing."""
    things = instance.things
    things["n"] = len(instance.ids)
    found = match_names(things, request)
    for item in request.inputs:  # pairs, such as fixed edges, may be declared as a table
        for key in instance.keywords if isinstance(item, TableInput) else ():
            if fold(key) in aliases(item.name) and depth(things[key]) == 2:
                found[item.name] = key
    squares = [item.name for item in request.needed if is_square(item) and item.name not in found]
    if len(squares) == 1 and "dist" in things and "dist" not in found.values():
        found[squares[0]] = "dist"
    spare = {key: things[key] for key in things if key in ("CAPACITY", "DEMAND")}  # the rest go by name
    match_shapes(spare, found, instance.source, request)
    return found


def offer_instance(instance: Instance, found: dict[str, str], request: Request) -> Offers:
    source, things = instance.source, instance.things
    offers = {name: Offer(things[key], source) for name, key in found.items()}
    if (labels := label_input(request)) and labels.name not in offers:
        offers[labels.name] = Offer(instance.ids, source)
    read = set(found.values())
    read |= _offer_table(instance, "node", instance.per_node, request, offers)
    read |= _offer_table(instance, "vehicle", instance.per_vehicle, request, offers)
    read |= {_FORMS[key] for key in read & _FORMS.keys()}
    if np.array_equal(things.get("DEPOTS", ()), [0]):
        read.add("DEPOT")  # the first node is where a spec starts anyway
    if read & set(instance.per_vehicle):
        read.add("VEHICLES")
    if unread := [keyword for key, keyword in instance.keywords.items() if key not in read]:
        request.warn(f"{source}: the spec does not read {listed(unread)}, so it may solve another problem")
    return offers


def _offer_table(
    instance: Instance, noun: str, keys: list[str], request: Request, offers: Offers
) -> set[str]:
    """Give these lists to a spec that wants them as a table, and return those that it reads."""
    source, things = instance.source, instance.things
    headers = {key: key.removeprefix("VEHICLES_") for key in keys}
    chosen = set(map(fold, request.reading.columns.values()))
    for table in request.needed:
        if isinstance(table, TableInput) and table.name not in offers:
            names = chosen.union(*(aliases(column.name) for column in table.columns))
            if read := {key for key in keys if fold(headers[key]) in names}:
                ids = instance.ids.tolist() if noun == "node" else range(1, len(things[keys[0]]) + 1)
                cells = [
                    things[key] if isinstance(things[key], list) else things[key].tolist() for key in keys
                ]
                places = [f"{source}: {noun} {id_}" for id_ in ids]
                frame = Frame(source, ["id", *headers.values()], [ids, *cells], len(ids), places.__getitem__)
                offers[table.name] = Offer(frame, source)
                return read
    return set()
