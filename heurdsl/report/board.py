"""The answer on a page: its pictures and tables, tied together row by row."""

from __future__ import annotations

from dataclasses import replace

from heurdsl.model.results import Picture, Result
from heurdsl.model.wording import count
from heurdsl.report import findings, markup, pictures, tables, words
from heurdsl.report.tables import Listing

_GROUPING_ROLES = ("lane", "group", "row")


def board(result: Result, most_rows: int | None = None) -> str:
    if not (words.solved(result) or result.attempt):
        return ""
    mark = "" if words.solved(result) else markup.tag("p", words.attempt_text(result), "bad")
    output = tables.shown_output(result)
    keys = {name: [f"{at}.{n}" for n in range(len(rows))] for at, (name, rows) in enumerate(output.items())}
    drawn = "".join(markup.section(p.table, _figure(p, result, keys, mark)) for p in result.pictures)
    plan = keys.get(result.plan_table or "", [])
    moves = (result.start and result.start.moved) or []
    moved = [[] if move.index is None else plan[move.index : move.index + 1] for move in moves]
    listed = _listing(findings.moved_table(result), moved, most_rows) if moves else ""
    for table in tables.answer_tables(result):
        listed += _listing(findings.with_pins(table, result), _row_keys(table, result, keys), most_rows, mark)
    if (charges := findings.charge_table(result.penalties)).rows:
        listed += _listing(charges, [], most_rows)
    if not drawn:
        return listed
    beside = " beside" if all("x" in picture.roles for picture in result.pictures) else ""
    drawn = f'<div class="pictures"><div>{drawn}</div></div>'
    return f'<div class="board{beside}">{drawn}<div>{listed}</div></div>'


def _figure(picture: Picture, result: Result, keys: dict[str, list[str]], mark: str) -> str:
    rows = tables.shown_output(result).get(picture.table, [])
    flags = {}
    if result.start and picture.table == result.plan_table:
        moved = [move.index for move in result.start.moved or [] if move.index is not None]
        flags = {"moved": moved, "pinned": result.start.pinned}
    figure = pictures.draw(picture, rows, keys.get(picture.table, []), flags)
    return figure and mark + figure


def _listing(table: Listing, keys: list[list[str]], most_rows: int | None, mark: str = "") -> str:
    shown = replace(table, rows=table.rows[:most_rows])
    cut = f"The first {most_rows} rows. `save` writes them all." if len(shown.rows) < len(table.rows) else ""
    heading = f"{table.name}: {count(len(table.rows), 'row')}"
    return markup.section(heading, mark + markup.table(shown, keys) + markup.tag("p", cut, "note"))


def _row_keys(table: Listing, result: Result, keys: dict[str, list[str]]) -> list[list[str]]:
    """A row stands for itself or, in a table such as one with a row for each duty, for a picture's lane."""
    if all(picture.table != table.name for picture in result.pictures):
        for picture in result.pictures:
            for column in (picture.roles.get(role) for role in _GROUPING_ROLES):
                if column in table.columns and picture.table in keys:
                    lanes: dict[str, list[str]] = {}
                    rows = tables.shown_output(result)[picture.table]
                    for key, row in zip(keys[picture.table], rows, strict=True):
                        lanes.setdefault(repr(row[column]), []).append(key)
                    return [lanes.get(repr(row[table.columns.index(column)]), []) for row in table.rows]
    return [[key] for key in keys.get(table.name, [])]
