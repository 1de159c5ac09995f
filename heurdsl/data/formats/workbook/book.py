"""Opening a workbook of any kind, and saying what its user may not have seen in a sheet."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator

from heurdsl.base.errors import DataError, HeurError
from heurdsl.data.formats.file import File
from heurdsl.data.formats.workbook.sheets import RECALCULATE, Cells, Sheet, column_name
from heurdsl.data.matching.columns import known_headers
from heurdsl.data.matching.headers import HEADER_SEARCH, header_score
from heurdsl.data.matching.layouts import offer_grid
from heurdsl.data.request import Offers, Request
from heurdsl.data.wording import counted, joined, quoted

_COMPOUND = b"\xd0\xcf\x11\xe0"
_MAIN_PART = re.compile(r"xl[/\\]workbook\d*\.(xml|bin)", re.IGNORECASE)


def is_workbook(file: File) -> bool:
    if file.archive:
        return any(name == "content.xml" or _MAIN_PART.fullmatch(name) for name in file.archive.names)
    return file.content.startswith(_COMPOUND) or (file.suffix == ".fods" and not file.folder)


def open_sheets(file: File) -> list[Sheet]:
    # The readers load an XML parser or xlrd, which a run on other data should not wait for.
    with _refusing_damage(file.source):
        if file.content.startswith(_COMPOUND):
            from heurdsl.data.formats.workbook import xls

            return xls.sheets(file.content, file.source)
        from heurdsl.data.formats.workbook import ods, xlsx

        if not (archive := file.archive):
            return ods.sheets(file.content)
        archive.check_size(archive.names)
        main = next(filter(_MAIN_PART.fullmatch, archive.names), "").replace("\\", "/")
        if main.endswith(".bin"):
            raise DataError(f"{file.source}: it is a binary workbook (.xlsb); save it as .xlsx")
        return xlsx.sheets(archive, main) if main else ods.sheets(archive.read("content.xml"))


class Page:
    """A sheet that has been read."""

    def __init__(self, sheet: Sheet, file: File) -> None:
        self.cells = Cells(f"{file.source}, sheet {quoted(sheet.title)}")
        with _refusing_damage(file.source):
            sheet.fill(self.cells)
        self.grid = self.cells.grid(file.reading.decimal)

    def offer(self, request: Request) -> Offers:
        try:
            offers = offer_grid(self.grid, request)
        except DataError as error:
            raise DataError(f"{error}{self.likely_cause()}") from None
        self._warn(request)
        return offers

    def likely_cause(self) -> str:
        """Of a failure to find something here, as a further line."""
        if not (names := self.cells.uncomputed):
            return ""
        formulas = f"formula in {names[0]} has" if len(names) == 1 else f"formulas in {joined(names)} have"
        return f"\n{self.cells.source}: the {formulas} never been computed; {RECALCULATE}"

    def _warn(self, request: Request) -> None:
        cells, source = self.cells, self.cells.source
        if cause := self.likely_cause():
            request.warn(cause.strip())
        if cells.unconfirmed:
            request.warn(
                f"{source}: the workbook asks to be recalculated, so the saved results in "
                f"{joined(cells.unconfirmed)} may be out of date; {RECALCULATE}"
            )
        if hidden := [number for span in cells.hidden_rows for number in self.grid.numbers_in(span)]:
            rows = f"row {hidden[0]} is" if len(hidden) == 1 else f"{counted(len(hidden), 'row')} are"
            which = f" (rows {joined(hidden)})" if len(hidden) > 1 else ""
            request.warn(
                f"{source}: {rows} hidden{which}, but read; to leave rows out, delete them or add `--where`"
            )
        known = known_headers(request)
        for row in self.grid.rows[:HEADER_SEARCH] if cells.hidden_columns else ():
            for at, cell in enumerate(row):
                if header_score([cell], known) and any(at in span for span in cells.hidden_columns):
                    request.warn(f"{source}: column {column_name(at)} ({quoted(cell)}) is hidden, but read")


@contextlib.contextmanager
def _refusing_damage(source: str) -> Iterator[None]:
    try:
        yield
    except (HeurError, ImportError):
        raise
    except Exception:  # damage shows as whatever error it causes first
        raise DataError(f"{source}: the workbook is damaged; open it and save it again as .xlsx") from None
