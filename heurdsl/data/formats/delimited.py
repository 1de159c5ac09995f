"""CSV, with any usual separator."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from heurdsl.base.errors import DataError, OptionError
from heurdsl.data.conversion.numerals import is_number
from heurdsl.data.formats.aligned import phrases, split_lines
from heurdsl.data.formats.file import File
from heurdsl.data.formats.records import STRAY, records
from heurdsl.data.formats.stream import explain_text
from heurdsl.data.matching.columns import known_headers
from heurdsl.data.matching.grids import Grid, trimmed
from heurdsl.data.matching.headers import HEADER_SEARCH, header_score
from heurdsl.data.matching.layouts import offer_grid
from heurdsl.data.request import Offers, Request, Style, check_rows
from heurdsl.data.wording import counted, show

_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DECLARED = re.compile(r'"?sep=([^\n"\w])"?[,;]*\n', re.IGNORECASE)


def recognises(file: File) -> bool:
    return True


def read(file: File, request: Request) -> Offers:
    if file.suffix in (".tsp", ".atsp", ".vrp"):
        raise DataError(f"{file.source}: it is not a TSPLIB file: it has no DIMENSION and no section")
    try:
        offers = offer_grid(_grid(file.text, file.source, request), request)
    except DataError:
        explain_text(file, request)
        raise
    if not offers:
        explain_text(file, request)
    return offers


def _grid(text: str, source: str, request: Request) -> Grid:
    delimiter = _chosen(request)
    if declared := _DECLARED.match(text):  # Excel's own hint
        delimiter, text = delimiter or declared[1], text[declared.end() - 1 :]
    delimiter = delimiter or _detect(text[: 1 << 18], request)
    rows, numbers, widths = [], [], []
    for number, cells in _rows(text, delimiter, source, request):
        if row := trimmed(cells):
            rows.append(row)
            numbers.append(number)
            widths.append(len(cells))
            check_rows(len(rows), source, "rows or more")
    # Semicolons come from the countries that write a thousand as 1.000.
    style = Style(typed=False, decimal=request.reading.decimal, doubtful=".," if delimiter == ";" else ",")
    return Grid(source, rows, numbers, style, widths)


def _rows(text: str, delimiter: str, source: str, request: Request) -> Iterator[tuple[int, Sequence[object]]]:
    if delimiter == " " and '"' not in text:
        yield from enumerate(split_lines(text, known_headers(request), source, request), 1)
        return
    for number, cells, strays in records(text, delimiter):
        if strays:
            request.warn(
                f"{source}: row {number}: {STRAY.cause}, in a cell that is not read", f"quote in {source}"
            )
            yield number, [STRAY if at in strays else cell for at, cell in enumerate(cells)]
            continue
        if len(cells) > 2 and "\n" in (joint := "".join(cells)):
            inner = joint.split("\n")[1:]
            if all(line.count(delimiter) >= len(cells) - 1 for line in inner):
                note = f"a quoted cell takes in {counted(len(inner), 'more line')}"
                request.warn(f"{source}: row {number}: {note}; if those are rows, remove its quotes")
        yield number, cells


def _chosen(request: Request) -> str | None:
    given = request.reading.delimiter
    if given is None:
        return None
    delimiter = _NAMED.get(given.lower(), given)
    if len(delimiter) != 1 or delimiter in '"\r\n\0':
        raise OptionError(f"`--delimiter` takes one character, or `tab`, not {show(given)}")
    return delimiter


def _detect(head: str, request: Request) -> str:
    """The separator that finds the most headers; failing that, the most rows of numbers."""
    known = known_headers(request)

    def merit(delimiter: str) -> tuple[int, int, int]:
        reader = csv.reader(io.StringIO(head), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [row for row in map(trimmed, itertools.islice(reader, HEADER_SEARCH)) if row]
        except csv.Error:
            rows = []
        headers = max((header_score(row, known) for row in rows), default=0)
        if delimiter == " ":
            lines = head.split("\n", HEADER_SEARCH)[:HEADER_SEARCH]
            headers = max(headers, *(header_score(phrases(line), known) for line in lines))
        split = [row for row in rows if len(row) > 1]
        numeric = sum(all(cell is None or is_number(cell) for cell in row[1:20]) for row in split)
        regular = max(Counter(map(len, split)).values(), default=0)
        if delimiter == " ":  # cells hold spaces, so any other separator that finds two headers is the one
            return (1, HEADER_SEARCH + 1, 0) if headers > 1 else (0, 0, -1)
        return headers, numeric, regular

    present = [delimiter for delimiter in "\t;,| " if delimiter in head]
    return max([*present, "\t"], key=merit)
