"""An .xlsx workbook: a sheet for each table, and one about the run."""

from __future__ import annotations

import io
import math
import re
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from rich.cells import cell_len

from heurdsl.base.errors import FileError
from heurdsl.model.results import Result
from heurdsl.model.wording import count, value_text
from heurdsl.report import findings, words
from heurdsl.report.repeat import repeat_command
from heurdsl.report.tables import Listing
from heurdsl.workflows.plans.offering import is_refused

if TYPE_CHECKING:
    from heurdsl.model.studies import Study

SHEET_ROWS = 1_048_576
SHEET_NAME = 31
CELL_TEXT = 32_767  # in UTF-16 units
EXACT_INTEGERS = 10**15  # Excel keeps 15 digits


def workbook(outcome: Result | Study, path: Path) -> tuple[bytes, list[str]]:
    """The file's content, and warnings of what it cannot hold."""
    if isinstance(outcome, Result) and outcome.plan_table and is_refused(outcome):
        outcome = outcome.model_copy(update={"plan_table": None})
    book, cut = Workbook(), []
    book.remove(book.active)
    tables = findings.file_tables(outcome, room_for_pins=True)
    if isinstance(outcome, Result):
        found = [findings.charge_table(outcome.penalties), findings.moved_table(outcome)]
        tables += [table for table in found if table.rows]
    for table in [*tables, _about(outcome)]:
        if len(table.rows) >= SHEET_ROWS:
            raise FileError(
                f"{path}: cannot write: `{table.name}` has more rows than a sheet holds; use .csv"
            )
        cut += _fill(book.create_sheet(_sheet_name(table.name, book.sheetnames)), table)
    for sheet in book.worksheets[:-1]:
        sheet.auto_filter.ref = sheet.dimensions
    content = io.BytesIO()
    try:
        book.save(content)  # openpyxl drafts each sheet in the temporary folder
    except OSError as error:
        raise FileError(f"{path}: cannot write: {error.strerror}") from None
    return content.getvalue(), [_cut_warning(path, cut)] if cut else []


def _cut_warning(path: Path, cells: list[str]) -> str:
    more = f" and {count(len(cells) - 3, 'more cell')}" if len(cells) > 3 else ""
    return (
        f"{path}: the text in {', '.join(cells[:3])}{more} is cut to the {CELL_TEXT:,} characters "
        "that a cell holds; .csv and .json keep all of it"
    )


def _about(outcome: Result | Study) -> Listing:
    rows: list[list[Any]] = []
    if isinstance(outcome, Result):
        rows.append(["status", words.status_text(outcome)])
        rows += [[goal.name, value] for goal, value in zip(outcome.goals, outcome.objective, strict=False)]
        if start := outcome.start:
            before = zip(outcome.goals, start.objective, strict=False)
            rows += [[f"{goal.name} before", value] for goal, value in before]
            rows.append(["start", words.start_text(start)])
        rows += [[f"cost of {penalty.rule}", penalty.cost] for penalty in outcome.penalties]
        rows += [["broken rule", words.breach_text(breach)] for breach in outcome.breaches]
        rows.append(["search", words.stop_text(outcome)])
        if outcome.plan_table:
            rows.append(
                [findings.PINNED, "Put TRUE in that column to fix a row, and give this file to --start."]
            )
    elif outcome.summary:
        rows.append(["summary", outcome.summary])
    rows += [["note", note] for note in [outcome.message, *outcome.warnings] if note]
    return Listing("about", ["problem", outcome.problem], [*rows, ["repeat with", repeat_command(outcome)]])


def _sheet_name(name: str, taken: list[str]) -> str:
    name = re.sub(r"\W", "_", name)[:SHEET_NAME]
    if name.casefold() in map(str.casefold, taken):
        return f"{name[: SHEET_NAME - 5]} {len(taken) + 1}"
    return name


def _fill(sheet: Any, table: Listing) -> list[str]:
    """Returns the cells whose text had to be cut."""
    cut = []
    for down, row in enumerate([table.columns, *table.rows], 1):
        for across, (column, value) in enumerate(zip(table.columns, row, strict=True), 1):
            cell = sheet.cell(down, across)
            if not _set_number(cell, value, column in table.times) and not _set_text(cell, value):
                cut.append(f"{sheet.title}!{cell.coordinate}")
    for at, column in enumerate(table.columns):
        sheet.cell(1, at + 1).font = Font(bold=True)
        texts = [column, *(value_text(row[at]) for row in table.rows[:200])]
        sheet.column_dimensions[get_column_letter(at + 1)].width = min(80, max(map(cell_len, texts)) + 3)
    sheet.freeze_panes = "A2"
    return cut


def _set_number(cell: Any, value: Any, is_time: bool) -> bool:
    """Whether the value is blank, or one that Excel holds as a time, a number or a truth value."""
    minutes = words.minutes(value) if is_time else None
    if minutes is not None and minutes >= 0:  # Excel cannot show a negative time
        cell.value = timedelta(minutes=minutes)
        cell.number_format = "[h]:mm:ss" if value.count(":") > 1 else "[h]:mm"
    elif (isinstance(value, float) and math.isfinite(value)) or (
        isinstance(value, int) and abs(value) < EXACT_INTEGERS
    ):
        cell.value = value
    return value is None or cell.value is not None


def _set_text(cell: Any, value: Any) -> bool:
    """Whether all of it fits."""
    text = words.visible_lines(value) if isinstance(value, str) else value_text(value)
    cell.value = text.encode("utf-16-le")[: 2 * CELL_TEXT].decode("utf-16-le", "ignore")
    cell.data_type = "s"  # openpyxl would take a leading = for a formula, and #N/A for an error
    cell.number_format = "@"  # and Excel would, once the cell is edited
    return bool(cell.value == text)
