"""An .xlsx workbook: a sheet for each table, and one about the run."""

from __future__ import annotations

import io
import math
import re
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from rich.cells import cell_len

from heurdsl.base.errors import FileError
from heurdsl.base.files import write_atomically
from heurdsl.model.results import Result
from heurdsl.report import words
from heurdsl.report.repeat import repeat_command
from heurdsl.report.tables import Listing, file_tables

if TYPE_CHECKING:
    from heurdsl.model.studies import Study

SHEET_ROWS = 1_048_576
SHEET_NAME = 31
EXACT_INTEGERS = 10**15  # Excel keeps 15 digits


def write_workbook(outcome: Result | Study, path: Path) -> None:
    book = Workbook()
    book.remove(book.active)
    for table in [*file_tables(outcome), _about(outcome)]:
        if len(table.rows) >= SHEET_ROWS:
            raise FileError(
                f"{path}: cannot write: `{table.name}` has more rows than a sheet holds; use .csv"
            )
        _fill(book.create_sheet(_sheet_name(table.name, book.sheetnames)), table)
    content = io.BytesIO()
    try:
        book.save(content)  # openpyxl drafts each sheet in the temporary folder
    except OSError as error:
        raise FileError(f"{path}: cannot write: {error.strerror}") from None
    write_atomically(path, content.getvalue())


def _about(outcome: Result | Study) -> Listing:
    rows: list[list[Any]] = []
    if isinstance(outcome, Result):
        rows.append(["status", words.status_text(outcome)])
        rows += [[goal.name, value] for goal, value in zip(outcome.goals, outcome.objective, strict=False)]
        rows += [["broken rule", words.breach_text(breach)] for breach in outcome.breaches]
        rows.append(["search", words.stop_text(outcome)])
    elif outcome.summary:
        rows.append(["summary", outcome.summary])
    rows += [["note", note] for note in [outcome.message, *outcome.warnings] if note]
    return Listing("about", ["problem", outcome.problem], [*rows, ["repeat with", repeat_command(outcome)]])


def _sheet_name(name: str, taken: list[str]) -> str:
    name = re.sub(r"\W", "_", name)[:SHEET_NAME]
    if name.casefold() in map(str.casefold, taken):
        return f"{name[: SHEET_NAME - 5]} {len(taken) + 1}"
    return name


def _fill(sheet: Any, table: Listing) -> None:
    sheet.append([_cell(sheet, column, False) for column in table.columns])
    is_time = [column in table.times for column in table.columns]
    for row in table.rows:
        sheet.append([_cell(sheet, value, time) for value, time in zip(row, is_time, strict=True)])
    for at, column in enumerate(table.columns):
        sheet.cell(1, at + 1).font = Font(bold=True)
        texts = [column, *(words.value_text(row[at]) for row in table.rows[:200])]
        sheet.column_dimensions[get_column_letter(at + 1)].width = min(80, max(map(cell_len, texts)) + 3)
    sheet.freeze_panes = "A2"


def _cell(sheet: Any, value: Any, is_time: bool) -> Any:
    minutes = words.minutes(value) if is_time else None
    if minutes is not None and minutes >= 0:  # Excel cannot show a negative time
        cell = Cell(sheet, value=timedelta(minutes=minutes))
        cell.number_format = "[h]:mm:ss" if value.count(":") > 1 else "[h]:mm"
        return cell
    if value is None or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, int) and abs(value) < EXACT_INTEGERS:
        return value
    cell = Cell(
        sheet, value=words.visible_lines(value) if isinstance(value, str) else words.value_text(value)
    )
    cell.data_type = "s"  # openpyxl would take a leading = for a formula, and #N/A for an error
    cell.number_format = "@"  # and Excel would, once the cell is edited
    return cell
