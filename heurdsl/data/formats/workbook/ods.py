"""OpenDocument spreadsheets, as LibreOffice saves them."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple
from xml.etree.ElementTree import Element

from heurdsl.data.formats.workbook.sheets import Area, Cells, Failed, Sheet, clock_or_span, dated, shown
from heurdsl.data.formats.workbook.xml import attributes, elements

_SPAN = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_LONGEST_GAP = 1000  # spaces
_UNCOMPUTED = object()


class _Run(NamedTuple):
    """Equal cells side by side, which the file writes once."""

    columns: range
    value: object
    height: int
    width: int


@dataclass
class _Table:
    rows: list[tuple[range, list[_Run]]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    next_row: int = 1
    next_column: int = 0


def sheets(content: bytes) -> list[Sheet]:
    found, table, hidden_styles = list[Sheet](), _Table(), set[str]()
    for element in elements(content, "style", "table", "table-row", "table-column"):
        said = attributes(element)
        hidden = said.get("visibility", "visible") != "visible"
        if element.tag == "table-row":
            span = range(table.next_row, table.next_row + int(said.get("number-rows-repeated", 1)))
            table.next_row = span.stop
            table.rows.append((span, _runs(element)))
            table.hidden_rows += [span] * hidden
        elif element.tag == "table-column":
            span = range(table.next_column, table.next_column + int(said.get("number-columns-repeated", 1)))
            table.next_column = span.stop
            table.hidden_columns += [span] * hidden
        elif element.tag == "table":
            visible = said.get("style-name") not in hidden_styles
            found.append(Sheet(said.get("name", str(len(found) + 1)), visible, partial(_fill, table)))
            table = _Table()
        elif any(attributes(each).get("display") == "false" for each in element.iter("table-properties")):
            hidden_styles.add(said["name"])
    return found


def _fill(table: _Table, cells: Cells) -> None:
    cells.hidden_rows, cells.hidden_columns = table.hidden_rows, table.hidden_columns
    for numbers, runs in table.rows:
        for run in runs:
            for number, column in ((number, column) for number in numbers for column in run.columns):
                if run.value is _UNCOMPUTED:
                    cells.put_uncomputed(number, column)
                else:
                    cells.put(number, column, run.value)
                if run.height > 1 or run.width > 1:
                    area = Area(range(number, number + run.height), range(column, column + run.width))
                    cells.merged.append(area)


def _runs(row: Element) -> list[_Run]:
    runs, column = [], 0
    for cell in row:
        said = attributes(cell)
        columns = range(column, column + int(said.get("number-columns-repeated", 1)))
        column = columns.stop
        # A covered cell lies under a merged one, and may keep a value that nobody sees.
        if columns and cell.tag == "table-cell" and (value := _value(cell, said)) not in (None, ""):
            height, width = (int(said.get(f"number-{axis}-spanned", 1)) for axis in ("rows", "columns"))
            runs.append(_Run(columns, value, height, width))
    return runs


def _value(cell: Element, said: dict[str, str]) -> object:
    paragraphs = cell.findall("p")
    text = "\n".join(map(_text, paragraphs))
    if "formula" in said:
        results = [value for name, value in said.items() if name.endswith("value")]
        if not paragraphs and results in ([], ["0"]):
            return _UNCOMPUTED
        if _ERROR.fullmatch(text):
            return Failed(text)
    if said.get("value-type") == "error":
        return Failed(text)
    if "time-value" in said:
        return _span(said["time-value"])
    if "date-value" in said:
        return dated(said["date-value"])
    if "boolean-value" in said:
        return said["boolean-value"].lower() in ("true", "1")
    if "value" in said and said.get("value-type") != "string":
        number = float(said["value"])
        return text if re.fullmatch("0[0-9]+", text) and float(text) == number else shown(number, "", False)
    return said.get("string-value") or text


def _text(element: Element) -> str:
    if element.tag == "s":
        return " " * min(int(attributes(element).get("c", 1)), _LONGEST_GAP)
    own = {"tab": "\t", "line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(
        ("" if part.tag == "ruby-text" else _text(part)) + (part.tail or "") for part in element
    )


def _span(text: str) -> dt.time | dt.timedelta:
    parts = _SPAN.fullmatch(text)
    if not parts:
        raise ValueError(text)
    days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
    elapsed = dt.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    return clock_or_span(-elapsed if parts[1] else elapsed)
