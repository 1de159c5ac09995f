"""CSV, with any usual separator."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from heurdsl.base.errors import DataError, OptionError
from heurdsl.data.conversion.numerals import is_number
from heurdsl.data.formats.file import File
from heurdsl.data.matching.columns import known_headers
from heurdsl.data.matching.grids import Grid, trimmed
from heurdsl.data.matching.headers import HEADER_SEARCH, header_score
from heurdsl.data.matching.layouts import offer_grid
from heurdsl.data.request import Offers, Request, Style, check_rows
from heurdsl.data.wording import show

_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_DECLARED = re.compile(r'"?sep=([^\n"\w])"?[,;]*\n', re.IGNORECASE)


def recognises(file: File) -> bool:
    return True


def read(file: File, request: Request) -> Offers:
    text, source = file.text, file.source
    if file.suffix in (".tsp", ".atsp", ".vrp"):
        raise DataError(f"{source}: it is not a TSPLIB file: it has no DIMENSION and no section")
    delimiter = _chosen(request)
    if declared := _DECLARED.match(text):  # Excel's own hint
        delimiter, text = delimiter or declared[1], text[declared.end() - 1 :]
    delimiter = delimiter or _detect(text[: 1 << 18], request)
    rows, numbers, widths = [], [], []
    for number, cells in records(text, delimiter, source):
        if row := trimmed(cells):
            rows.append(row)
            numbers.append(number)
            widths.append(len(cells))
            check_rows(len(rows), source, "rows or more")
    # Semicolons come from the countries that write a thousand as 1.000.
    style = Style(typed=False, decimal=request.reading.decimal, doubtful=".," if delimiter == ";" else ",")
    return offer_grid(Grid(source, rows, numbers, style, widths), request)


def records(text: str, delimiter: str, source: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with its number."""
    # StringIO would hold four bytes a character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="")
    if '" ' in text:  # spaces after a closing quote are harmless, but strict parsing refuses them
        padding = re.compile(rf'(?<=[^"]") +(?={re.escape(delimiter)}|$)')
        source_lines: Iterator[str] = (padding.sub("", line) if _padded(line) else line for line in lines)
    else:
        source_lines = lines
    number = 0
    try:
        reader = csv.reader(source_lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        for number, cells in enumerate(reader, 1):
            yield number, cells
    except csv.Error as error:
        cause = (
            "a cell is too long, or its quote is not closed"
            if "limit" in str(error)
            else ("a quote is not closed, or text follows it")
        )
        raise DataError(f"{source}: row {number + 1}: {cause}") from None


def _padded(line: str) -> bool:
    return line.count('"') % 2 == 0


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
        split = [row for row in rows if len(row) > 1]
        numeric = sum(all(cell is None or is_number(cell) for cell in row[1:20]) for row in split)
        regular = max(Counter(map(len, split)).values(), default=0)
        if delimiter == " " and headers < 2:
            return 0, 0, -1
        return headers, numeric, regular

    present = [delimiter for delimiter in "\t;,| " if delimiter in head]
    return max([*present, "\t"], key=merit)
