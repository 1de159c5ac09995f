"""An answer's table on a terminal: whole if it is short, and else folded to fit."""

from __future__ import annotations

from typing import Any

from rich.cells import cell_len, set_cell_size

from heurdsl.model.results import Result
from heurdsl.model.wording import count, value_text
from heurdsl.report import pivot, tables, words
from heurdsl.report.screen import Screen
from heurdsl.report.tables import Listing

WHOLE = 30  # rows of an answer that are shown as they are
FOLDED = 40  # lines of a folded answer
LISTED = 40  # values on one folded line
GRID_WIDTH = 96


def show_answer(screen: Screen, table: Listing, result: Result) -> None:
    screen.line(f"{table.name}: {count(len(table.rows), 'row')}", "bold")
    if len(table.rows) <= WHOLE:
        if table.rows:
            screen.table(table)
    else:
        folded = _as_grid(table, result) or _folded(table, result)
        shown, most = (folded, FOLDED) if folded else (table, 20)
        if len(shown.rows) <= most:
            screen.table(shown)
        else:
            rows = shown.rows[: most - 5] + shown.rows[-5:]
            screen.table(Listing(shown.name, shown.columns, rows), gap_after=most - 5)
        screen.line(f"Shown in short. --out {table.name}.csv (or .xlsx, .html, .json) has every row.", "dim")
    screen.line()


def _as_grid(table: Listing, result: Result) -> Listing | None:
    """The table as its `grid` picture lays it out, with a line of text for each row."""
    picture = next((p for p in result.pictures if p.table == table.name and p.kind == "grid"), None)
    if not picture:
        return None
    rows = tables.shown_output(result)[table.name]
    columns, cells = pivot.grid(picture, rows)
    label = picture.roles.get("label") or picture.roles.get("color")

    def text(positions: list[int]) -> str:
        return "+".join(value_text(rows[at][label]) if label else "x" for at in positions) or "."

    if len(columns) > GRID_WIDTH // 2:
        return None
    lines = [columns, *([text(line.get(column, [])) for column in columns] for line in cells.values())]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    if sum(widths) + len(widths) > GRID_WIDTH:
        return None
    heading, *body = (" ".join(map(set_cell_size, line, widths)) for line in lines)
    corner = f"{picture.roles['row']} \\ {picture.roles['column']}"
    return Listing(table.name, [corner, heading], [list(row) for row in zip(cells, body, strict=True)])


def _folded(table: Listing, result: Result) -> Listing | None:
    """A line for each value of the first column, listing the second; None if too little repeats."""
    groups: dict[str, list[list[Any]]] = {}
    for row in table.rows:
        groups.setdefault(value_text(row[0]), []).append(row)
    if len(table.columns) < 2 or len(groups) > len(table.rows) * 2 / 3:
        return None
    # Only a Gantt chart tells which columns are a start and an end.
    roles = next((p.roles for p in result.pictures if p.table == table.name and p.kind == "gantt"), {})
    spans = [(roles[role], pick) for role, pick in (("start", min), ("end", max)) if role in roles]

    def line(rows: list[list[Any]]) -> list[Any]:
        ends = []
        for column, pick in spans:
            values = [value for row in rows if (value := row[table.columns.index(column)]) is not None]
            ends.append(pick(values, key=_in_time_order, default=None))
        more = [f"and {len(rows) - LISTED:,} more"] if len(rows) > LISTED else []
        return [rows[0][0], *ends, [*(row[1] for row in rows[:LISTED]), *more]]

    columns = [table.columns[0], *(column for column, _ in spans), table.columns[1]]
    return Listing(table.name, columns, [line(rows) for rows in groups.values()])


def _in_time_order(value: Any) -> float:
    return (words.minutes(value) or 0) if isinstance(value, str) else float(value)
