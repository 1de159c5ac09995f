"""The binary workbooks of Excel 97 to 2003."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from functools import partial
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from heurdsl.base.errors import DataError
from heurdsl.data.formats.workbook.sheets import Area, Cells, Failed, Sheet, format_code, shown

# The records that tell of formulas, which xlrd passes over
_FORMULA, _UNCALCULATED, _SHEET, _END, _ENGINE = 0x0006, 0x005E, 0x0085, 0x000A, 0x01C1
_CALCULATE_ON_LOAD = 0x2


def sheets(content: bytes, source: str) -> list[Sheet]:
    log = io.StringIO()  # xlrd would print its remarks
    document = CompDoc(content, logfile=log)
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    if stream is None:
        raise DataError(f"{source}: it has a password, or is not a workbook; save it as .xlsx without one")
    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=log)
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise DataError(f"{source}: it has a password; save it without one") from None
        raise
    general = list(_records(stream, 0))
    starts = [struct.unpack_from("<I", body)[0] for kind, body in general if kind == _SHEET and not body[5]]
    computed = any(kind == _ENGINE for kind, _ in general)  # only a program that computes names its engine
    return [
        Sheet(sheet.name, not sheet.visibility, partial(_fill, sheet, _records(stream, start), computed))
        for sheet, start in zip(book.sheets(), starts, strict=True)
    ]


def _fill(sheet: Any, records: Iterator[tuple[int, bytes]], computed: bool, cells: Cells) -> None:
    for at in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(at)):
            if cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                cells.put(at + 1, column, _value(cell, sheet.book))
    cells.merged = [Area(range(a + 1, b + 1), range(c, d)) for a, b, c, d in sheet.merged_cells]
    cells.hidden_rows = [range(at + 1, at + 2) for at, row in sorted(sheet.rowinfo_map.items()) if row.hidden]
    cells.hidden_columns = [range(at, at + 1) for at, column in sheet.colinfo_map.items() if column.hidden]
    doubtful = []
    for kind, body in records:
        computed &= kind != _UNCALCULATED
        if kind == _FORMULA:
            at, column, flags = struct.unpack_from("<HH10xH", body)
            if not computed or flags & _CALCULATE_ON_LOAD:
                doubtful.append((at + 1, column))
    cells.doubt(doubtful)


def _value(cell: Any, book: Any) -> object:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Failed(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return cell.value
    number = book.xf_list[cell.xf_index].format_key
    own = book.format_map[number].format_str if number in book.format_map else None
    return shown(cell.value, format_code(number, own), bool(book.datemode))


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    kind = None
    while kind != _END and at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
