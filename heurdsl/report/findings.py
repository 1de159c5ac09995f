"""What a result says about its answer, as tables: the costs of soft rules, the pins, and what moved."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from heurdsl.model.results import Penalty, Result
from heurdsl.model.studies import Study
from heurdsl.report import tables
from heurdsl.report.tables import Listing
from heurdsl.report.words import rows_text

PINNED = "pinned"


def penalty_table(penalties: list[Penalty]) -> Listing:
    rows: list[list[Any]] = [[penalty.rule, penalty.count, penalty.cost] for penalty in penalties]
    return Listing("soft rules", ["soft rule", "times missed", "cost"], rows)


def charge_table(penalties: list[Penalty]) -> Listing:
    """Its costs add up to the rules', also where a result lists only the dearest."""
    rows: list[list[Any]] = []
    for penalty in penalties:
        rows += [[penalty.rule, c.cost, rows_text(c.rows), c.message, c.by] for c in penalty.charges]
        if more := penalty.count - len(penalty.charges):
            rest = penalty.cost - sum(charge.cost for charge in penalty.charges)
            rows.append([penalty.rule, rest, f"{more:,} more", None, None])
    return Listing("penalties", ["soft rule", "cost", "rows", "values", "by"], rows)


def moved_table(result: Result) -> Listing:
    moves = (result.start and result.start.moved) or []
    rows = [[move.row, move.before or "(new)", move.after or "(gone)"] for move in moves]
    return Listing("moved", ["row", "before", "after"], rows)


def with_pins(table: Listing, result: Result, *, even_empty: bool = False) -> Listing:
    """The plan with a last column `pinned`, so that handing it back loses no pin."""
    pinned = set(result.start.pinned if result.start else ())
    if (
        table.name != result.plan_table
        or PINNED in map(str.casefold, table.columns)
        or not (pinned or even_empty)
    ):
        return table
    rows = [[*row, at in pinned or None] for at, row in enumerate(table.rows)]
    return replace(table, columns=[*table.columns, PINNED], rows=rows)


def file_tables(outcome: Result | Study, *, room_for_pins: bool = False) -> list[Listing]:
    """The tables of a CSV file or a workbook."""
    if not isinstance(outcome, Result):
        return [tables.cells_table(outcome), tables.rules_table(outcome)]
    answer = [with_pins(table, outcome, even_empty=room_for_pins) for table in tables.answer_tables(outcome)]
    return tables.marked(answer, outcome)
