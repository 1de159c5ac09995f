"""Excel workbooks."""

from __future__ import annotations

import datetime as dt
import io
import re
import threading
import warnings
from dataclasses import dataclass, replace
from typing import Any

from heurdsl.base.errors import DataError, HeurError, OptionError
from heurdsl.data.formats.file import File
from heurdsl.data.matching.grids import Grid, trimmed
from heurdsl.data.matching.layouts import offer_grid
from heurdsl.data.matching.names import fold, match_headers
from heurdsl.data.request import Frame, Offers, Request, Style, check_cells, is_optional
from heurdsl.data.wording import listed, quoted
from heurdsl.model.inputs import TableInput

_LAST_ROW = 1 << 20  # Excel's own limit
_FILTERS = threading.Lock()  # two threads in `catch_warnings` would leave the host's filters changed


@dataclass(frozen=True)
class _Failed:
    """A formula's error, which must not pass for text."""

    code: str

    def __str__(self) -> str:
        return f"the error {self.code}"


def recognises(file: File) -> bool:
    if file.content.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError(
            f"{file.source}: it is an old or password-protected Excel file; save it as .xlsx or CSV"
        )
    return bool(file.archive and "xl/workbook.xml" in file.archive.names)


def read(file: File, request: Request) -> Offers:
    assert file.archive
    file.archive.check_size(file.archive.names)
    content, source = file.content, file.source
    request.options_used.add("sheet")
    sheets = _load(content, source, request)
    if len(sheets) == 1:
        return offer_grid(next(iter(sheets.values())), request)
    offers: Offers = {}
    for item in request.wanted:
        for title in [title for title in sheets if fold(title) == fold(item.name)][:1]:
            offers |= offer_grid(sheets.pop(title), request.only(item))
    rest = replace(request, given=request.given | offers)
    if offers and not rest.needed:
        return offers
    givers: dict[str, str] = {}
    for title, grid in sheets.items():
        try:
            offered = offer_grid(grid, rest)
        except DataError:
            continue
        if not _is_complete(offered, rest):
            continue
        for item in rest.needed:
            if item.name in offered and givers.setdefault(item.name, title) != title:
                raise DataError(
                    f"{source}: the sheets {listed([givers[item.name], title])} could each be "
                    f"`{item.name}`; choose one with `--sheet`"
                )
        if any(item.name in offered for item in rest.needed):
            offers = offered | offers
    if not offers:
        raise DataError(
            f"{source}: no sheet has what the spec needs; the sheets are {listed(sheets) or 'empty'}. "
            "Choose one with `--sheet` to see what it lacks"
        )
    if unread := [title for title in sheets if title not in givers.values()]:
        request.warn(f"{source}: passed over {listed(unread)}; to read another sheet, add `--sheet`")
    return offers


def _is_complete(offers: Offers, request: Request) -> bool:
    for item in request.needed:
        if isinstance(item, TableInput) and item.name in offers:
            frame: Frame = offers[item.name].value
            required = [column.name for column in item.columns if not is_optional(column)]
            if len(match_headers(required, frame.headers, frame.source, request, item.name)) < len(required):
                return False
    return True


def _load(content: bytes, source: str, request: Request) -> dict[str, Grid]:
    """The chosen sheet, or else every visible sheet that has cells."""
    import openpyxl

    try:
        with _FILTERS, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            if request.reading.sheet is not None:
                chosen = _choose(book.worksheets, request.reading.sheet, source)
                return {chosen.title: _grid(chosen, book.epoch, source, request)}
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            grids = {sheet.title: _grid(sheet, book.epoch, source, request) for sheet in visible}
    except HeurError:
        raise
    except Exception:  # openpyxl reports damage with whatever error it meets first
        raise DataError(f"{source}: the workbook is damaged; open it and save it again as .xlsx") from None
    return {title: grid for title, grid in grids.items() if grid.rows}


def _choose(sheets: list[Any], wish: str, source: str) -> Any:
    for same in (str, fold):
        for sheet in sheets:
            if same(sheet.title) == same(wish):
                return sheet
    if wish in [str(number + 1) for number in range(len(sheets))]:
        return sheets[int(wish) - 1]
    titles = listed(sheet.title for sheet in sheets)
    raise OptionError(f"{source}: `--sheet`: there is no sheet {quoted(wish)}; the sheets are {titles}")


def _grid(sheet: Any, epoch: dt.datetime, source: str, request: Request) -> Grid:
    source = f"{source}, sheet {quoted(sheet.title)}"
    sheet.reset_dimensions()  # some programs state a wrong extent
    rows, numbers, seen = [], [], 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        seen += len(cells)
        check_cells(seen, source)
        if number > _LAST_ROW:
            raise DataError(f"{source}: it has more than the {_LAST_ROW:,} rows that a sheet can have")
        if cells and (row := trimmed([_value(cell, epoch) for cell in cells])):
            rows.append(row)
            numbers.append(number)
    return Grid(source, rows, numbers, Style(typed=False, decimal=request.reading.decimal))


def _value(cell: Any, epoch: dt.datetime) -> Any:
    value = cell.value
    if value is None:
        return None
    if cell.data_type == "e":
        return _Failed(str(value))
    if isinstance(value, dt.datetime) and value - epoch < dt.timedelta(days=10):
        # 25:10 under a clock format comes as a date. Excel's 1900 calendar starts a day late.
        return value - epoch - dt.timedelta(days=epoch.year == 1899 and value.year == 1900)
    if type(value) is int and value >= 0 and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # the user sees 007
    return value
