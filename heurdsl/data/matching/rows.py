"""`--where`: keeping only some rows of a table."""

from __future__ import annotations

from dataclasses import replace

from heurdsl.base.errors import DataError, OptionError, did_you_mean
from heurdsl.data.matching.labels import spelling
from heurdsl.data.matching.names import match_headers
from heurdsl.data.request import Frame, Request, Unreadable
from heurdsl.data.wording import listed, quoted


def keep_rows(frame: Frame, table: str, request: Request) -> Frame:
    """A condition holds for every table that has its column, under the spec's name or the file's."""
    kept = list(range(frame.length))
    for key, values in request.reading.where.items():
        name = key.removeprefix(f"{table}.")
        if "." in name and name.partition(".")[0] in request.tables:
            continue
        at = match_headers([name], frame.headers, frame.source, request, table).get(name)
        if at is None:
            request.sifted.setdefault("", {}).update((header, header) for header in frame.headers if header)
            continue
        cells, wanted = frame.columns[at], set(map(spelling, values))
        for row in kept:
            if isinstance(cell := cells[row], Unreadable):
                raise DataError(f"{frame.places_in(frame.headers[at])(row)}: {cell.cause}")
        spelt = list(map(spelling, cells))
        met = request.sifted.setdefault(key, {})
        met.update(
            (text, cell if isinstance(cell, str) else text) for text, cell in zip(spelt, cells, strict=True)
        )
        kept = [row for row in kept if spelt[row] in wanted]
    if len(kept) == frame.length:
        return frame
    columns = [[column[row] for row in kept] for column in frame.columns]
    return replace(frame, columns=columns, length=len(kept), place=lambda row: frame.place(kept[row]))


def check_conditions(request: Request) -> None:
    """A slip in `--where` would otherwise give all the rows, or none."""
    for key, values in request.reading.where.items():
        if key not in request.sifted:
            headers = request.sifted.get("", {})
            hint = did_you_mean(key, headers) or (f"the columns are {listed(headers, 20)}" if headers else "")
            hint = hint or "it applies to tables in CSV, workbooks, JSON, GTFS and Python"
            raise OptionError(f"`--where`: no table has a column {quoted(key)}; {hint}")
        met = request.sifted[key]
        if unmet := [value for value in values if spelling(value) not in met]:
            there = listed(met.values()) or "no values"
            message = f"`--where`: no row has {listed(unmet)} in {quoted(key)}; it has {there}"
            if met and len(unmet) == len(values):
                raise OptionError(message)
            request.warn(message)
