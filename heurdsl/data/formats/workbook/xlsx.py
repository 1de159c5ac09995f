"""Office Open XML workbooks, Strict ones too.

The parts are read directly. openpyxl refuses Strict files and unusual styles, and calamine shows neither
formulas nor hidden rows.
"""

from __future__ import annotations

import posixpath
import re
from functools import lru_cache, partial
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from heurdsl.data.formats.archives import Archive
from heurdsl.data.formats.workbook.sheets import Area, Cells, Failed, Sheet, dated, format_code, shown
from heurdsl.data.formats.workbook.xml import attributes, elements

_YES = ("1", "true")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


def sheets(archive: Archive, main: str) -> list[Sheet]:
    return _Book(archive, main).sheets


class _Book:
    def __init__(self, archive: Archive, main: str) -> None:
        self._archive = archive
        self._names = {name.replace("\\", "/").lower(): name for name in archive.names}
        self._strings: list[str] = []
        self._formats: list[str] = []  # by a cell's style
        self._from_1904 = self._stale = False
        self.sheets: list[Sheet] = []
        parts = {}
        for link in elements(self._read(f"xl/_rels/{posixpath.basename(main)}.rels"), "Relationship"):
            path = posixpath.normpath(posixpath.join("/xl", unquote(link.attrib["Target"])))[1:]
            match posixpath.basename(link.attrib["Type"]):
                case "worksheet":
                    parts[link.get("Id")] = path
                case "sharedStrings" if path.lower() in self._names:
                    self._strings = [_text(item) for item in elements(self._read(path), "si")]
                case "styles" if path.lower() in self._names:
                    self._formats = _formats(self._read(path))
        for element in elements(self._read(main), "workbookPr", "calcPr", "sheet"):
            said = attributes(element)
            self._from_1904 |= said.get("date1904") in _YES
            self._stale |= said.get("fullCalcOnLoad") in _YES or said.get("calcOnSave", "1") not in _YES
            if element.tag == "sheet" and said.get("id") in parts:
                visible = said.get("state", "visible") == "visible"
                self.sheets.append(Sheet(said["name"], visible, partial(self._fill, parts[said["id"]])))

    def _read(self, path: str) -> bytes:
        return self._archive.read(self._names[path.lower()])

    def _fill(self, path: str, cells: Cells) -> None:
        number, formulas = 0, list[tuple[int, int]]()
        for element in elements(self._read(path), "row", "col", "mergeCell"):
            hidden = element.get("hidden") in _YES or element.get("ht", element.get("width")) == "0"
            if element.tag == "row":
                number = int(float(element.get("r", number + 1)))
                self._fill_row(element, number, cells, formulas)
                if hidden:
                    cells.hidden_rows.append(range(number, number + 1))
            elif element.tag == "mergeCell":
                cells.merged.append(_area(element.attrib["ref"]))
            elif hidden:
                cells.hidden_columns.append(range(int(element.attrib["min"]) - 1, int(element.attrib["max"])))
        if self._stale:
            cells.doubt(formulas)

    def _fill_row(self, row: Element, number: int, cells: Cells, formulas: list[tuple[int, int]]) -> None:
        column = -1
        for cell in row.findall("c"):
            column = _column(name.rstrip("0123456789")) if (name := cell.get("r")) else column + 1
            value = self._value(cell)
            if cell.find("f") is not None:
                if value is None:
                    cells.put_uncomputed(number, column)
                else:
                    formulas.append((number, column))
            if value is not None:
                cells.put(number, column, value)

    def _value(self, cell: Element) -> object:
        kind, text = cell.get("t"), cell.findtext("v")
        if kind == "inlineStr" and (inline := cell.find("is")) is not None:
            return _text(inline)
        if not text:
            return text if kind == "str" else None
        match kind:
            case "s":
                return self._strings[int(text)]
            case "str" | "inlineStr":
                return _unescaped(text)
            case "b":
                return text in _YES
            case "e":
                return Failed(text)
            case "d":
                return dated(text)
        style = int(cell.get("s") or 0)
        code = self._formats[style] if style < len(self._formats) else ""
        return shown(int(text) if text.lstrip("-").isdecimal() else float(text), code, self._from_1904)


def _formats(styles: bytes) -> list[str]:
    own: dict[int, str | None] = {}
    numbers: list[int] = []
    for group in elements(styles, "numFmts", "cellXfs"):
        own |= {int(each.attrib["numFmtId"]): each.get("formatCode") for each in group.iter("numFmt")}
        numbers += [int(each.get("numFmtId", 0)) for each in group.iter("xf")]
    return [format_code(number, own.get(number)) for number in numbers]


def _text(item: Element) -> str:
    """Plain or in runs, without the reading that Japanese Excel keeps beside it."""
    return _unescaped("".join(part.text or "" for part in (*item.findall("t"), *item.findall("r/t"))))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)


@lru_cache(1 << 14)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**at for at, letter in enumerate(reversed(letters.upper()))) - 1


def _area(name: str) -> Area:
    corners = re.findall(r"([A-Za-z]+)\$?(\d+)", name)
    (left, top), (right, bottom) = corners[0], corners[-1]
    return Area(range(int(top), int(bottom) + 1), range(_column(left), _column(right) + 1))
