"""Solomon's files for routing with time windows, whose layout Gehring and Homberger's share."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.scalars import parse_scalar
from heurdsl.data.formats.file import File
from heurdsl.data.formats.routing import Instance, add_forms, match_inputs, offer_instance
from heurdsl.data.matching.columns import warn_of_rounding
from heurdsl.data.request import Offers, Request, check_rows
from heurdsl.data.wording import counted
from heurdsl.model import metrics
from heurdsl.model.values import Distances

# The spacing of the last header varies from file to file, so the columns go by position.
_HEADERS = re.compile(
    r"^[ \t]*VEHICLES?\s+NUMBER\s+CAPACITY\s+(\S+)\s+(\S+)\s+(?:CUSTOMERS?\s+)?"
    r".{0,40}XCOORD\W+YCOORD\W+DEMAND\s+READY\s+TIME\s+DUE\s+DATE\s+SERVICE.*",
    re.IGNORECASE | re.MULTILINE,
)
_COLUMNS = 7
_KEYWORDS = {"VEHICLES": "VEHICLE NUMBER", "CAPACITY": "CAPACITY", "DEMAND": "DEMAND"}
_KEYWORDS |= {"TIME_WINDOW": "DUE DATE", "SERVICE_TIME": "SERVICE TIME"}


def recognises(file: File) -> bool:
    return bool(_HEADERS.search(file.head))


def read(file: File, request: Request) -> Offers:
    headers = _HEADERS.search(file.text)
    assert headers
    table = _customers(file, headers.end())
    points = np.zeros((len(table), 3))
    points[:, :2] = table[:, 1:3]
    distances = Distances("EXACT", points)
    lists = {"x": table[:, 1], "y": table[:, 2], "DEMAND": table[:, 3]}
    lists |= {"TIME_WINDOW": table[:, 4:6], "SERVICE_TIME": table[:, 6]}
    things = {"VEHICLES": headers[1], "CAPACITY": headers[2], "DEPOT": np.array([0]), "dist": distances}
    instance = Instance(file.source, table[:, 0].astype(np.int64), things | lists, _KEYWORDS, list(lists))
    add_forms(instance, request)
    found = match_inputs(instance, request)
    for item in request.inputs:
        if found.get(item.name) == "dist":
            warn_of_rounding(distances, item, file.source, request)
    return offer_instance(instance, found, request)


def _customers(file: File, start: int) -> NDArray[np.float64]:
    rows: dict[float, list[float]] = {}
    for number, line in enumerate(file.text[start:].split("\n"), file.text.count("\n", 0, start) + 1):
        if not (words := line.split()):
            continue
        try:
            if len(words) != _COLUMNS:
                raise ValueError(f"it has {counted(len(words), 'value')}, but a customer has {_COLUMNS}")
            row = [float(parse_scalar("float" if at else "int", word)) for at, word in enumerate(words)]
            if max(map(abs, row)) > metrics.LARGEST_COORDINATE:
                raise ValueError(f"it has a value beyond {metrics.LARGEST_COORDINATE:g}")
            if rows.setdefault(row[0], row) is not row:
                raise ValueError(f"customer {words[0]} is listed twice")
        except ValueError as error:
            raise DataError(f"{file.source}: line {number}: {error}") from None
        check_rows(len(rows), file.source, "customers or more")
    if not rows:
        raise DataError(f"{file.source}: it has no depot and no customer; is it cut short?")
    return np.array(list(rows.values()))
