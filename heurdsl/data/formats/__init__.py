"""The file formats. Each is a module with `recognises` and `read`, and has its place in `_FORMATS`."""

from __future__ import annotations

from pathlib import Path
from typing import Protocol

from heurdsl.data.formats import (
    delimited,
    dimacs,
    foreign,
    gtfs,
    json_file,
    solomon,
    stream,
    tsplib,
    workbook,
)
from heurdsl.data.formats.file import File
from heurdsl.data.request import Offers, Request


class Format(Protocol):
    def recognises(self, file: File) -> bool:
        """By the content, and only then by the name."""

    def read(self, file: File, request: Request) -> Offers: ...


# In the order in which they are asked. Binary formats come first, as they have no text to look at.
_FORMATS: tuple[Format, ...] = (
    workbook,
    gtfs,
    foreign,
    json_file,
    tsplib,
    solomon,
    dimacs,
    stream,
    delimited,
)


def read_file(path: Path, request: Request) -> Offers:
    file = File(path, request)
    return next(each for each in _FORMATS if each.recognises(file)).read(file, request)
