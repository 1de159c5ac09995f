"""Results and studies as plain tables, which each format then writes in its own way."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from heurdsl.model.results import Goal, Result, Rows
from heurdsl.model.strategies import RULE_ALONE
from heurdsl.model.wording import goal_value, rule_name
from heurdsl.report import words

if TYPE_CHECKING:
    from heurdsl.model.studies import Study

NOT_VALID = "NOT VALID"


@dataclass(frozen=True)
class Listing:
    name: str
    columns: list[str]
    rows: list[list[Any]]
    times: frozenset[str] = frozenset()  # the columns that hold "HH:MM"

    def is_numeric(self, at: int) -> bool:
        values = [row[at] for row in self.rows if row[at] is not None]
        return bool(values) and all(type(value) in (int, float) for value in values)

    def without_blank_columns(self) -> Listing:
        kept = [at for at in range(len(self.columns)) if any(row[at] is not None for row in self.rows)]
        rows = [[row[at] for at in kept] for row in self.rows]
        return Listing(self.name, [self.columns[at] for at in kept], rows, self.times)


def shown_output(result: Result) -> dict[str, Rows]:
    return result.attempt.output if result.attempt and not words.solved(result) else result.output


def answer_tables(result: Result) -> list[Listing]:
    """The solution or the best attempt. A spec with no `output` has only its decisions to show."""
    output = shown_output(result)
    if output or result.columns:
        names = dict.fromkeys([*result.columns, *output])
        return [_table(name, output.get(name, []), result.columns.get(name, {})) for name in names]
    decisions = result.attempt.decisions if result.attempt else result.decisions
    return [_table("decisions", decisions, {} if decisions else {"symbol": "text"})]


def marked(tables: list[Listing], outcome: Result) -> list[Listing]:
    """For spreadsheets. Rows get copied out of their file, so each row of an attempt carries its mark."""
    if words.solved(outcome):
        return tables
    return [
        Listing(
            table.name,
            ["NO SOLUTION", *table.columns],
            [[NOT_VALID, *row] for row in table.rows or [[None] * len(table.columns)]],
            table.times,
        )
        for table in tables
    ]


def objective_table(result: Result) -> Listing:
    """Each objective, beside those of the start and the rule alone. The change is from the first of them."""

    def heading(name: str, valid: bool) -> str:
        return name if valid else f"{name} (not valid)"

    solved = words.solved(result)
    found = result.objective if solved else result.attempt.objective if result.attempt else []
    start = result.start if result.start and result.start.objective else None
    alone = result.rule_alone if result.settings.strategy != RULE_ALONE else None
    runs = {heading("before", start.valid): start.objective} if start else {}
    runs[heading("attempt" if not solved else "after" if start else "this run", solved)] = found
    if alone and not start:
        runs[heading("rule alone", alone.valid)] = alone.objective
    columns = {name: [*map(goal_value, result.goals, values)] for name, values in runs.items() if values}
    if columns and alone and not start and not alone.objective:
        columns["rule alone"] = ["no solution"] * len(result.goals)
    if solved and (old := start or (alone if alone and alone.valid else None)):
        columns["change"] = [*map(_change, result.goals, found, old.objective)]
    if start and alone and alone.objective:
        columns[heading("rule alone", alone.valid)] = [*map(goal_value, result.goals, alone.objective)]
    names = [f"{goal.sense} {goal.name}" for goal in result.goals]
    rows = [list(row) for row in zip(names, *columns.values(), strict=False)] if columns else []
    return Listing("objective", ["objective", *columns], rows)


def cells_table(study: Study) -> Listing:
    """The columns of the paper's Table 1, and how many trials were valid."""
    several = len(study.goals) > 1
    attempts = any(cell.attempt_mean and not cell.valid for cell in study.cells)
    figures = ["mean", "sd", "best", *(["attempt_mean"] if attempts else [])]
    counts = ["trials", "valid", *(["hits"] if study.settings.target else [])]
    columns = ["heuristic", "width", "beta", *counts]
    columns += [f"{name} {goal.name}" if several else name for name in figures for goal in study.goals]
    blank = [None] * len(study.goals)
    rows = [
        [
            rule_name(cell.heuristic),
            cell.width,
            cell.beta,
            *(getattr(cell, name) for name in counts),
            *(value for name in figures for value in getattr(cell, name) or blank),
            round(cell.genes),
        ]
        for cell in study.cells
    ]
    return Listing("cells", [*columns, "genes"], rows)


def rules_table(study: Study) -> Listing:
    alone = {rule.heuristic: rule for rule in study.alone}
    blank = [None] * len(study.goals)
    rows = [
        [
            rule_name(verdict.heuristic),
            verdict.rank,
            verdict.rank_alone,
            *(alone[verdict.heuristic].objective or blank),
            alone[verdict.heuristic].valid,
            verdict.text,
        ]
        for verdict in study.verdicts
    ]
    objectives = [f"{goal.name} alone" for goal in study.goals]
    return Listing("rules", ["heuristic", "rank", "rank alone", *objectives, "valid alone", "verdict"], rows)


def _table(name: str, rows: Rows, kinds: dict[str, str]) -> Listing:
    columns = list(kinds or dict.fromkeys(column for row in rows for column in row))
    times = frozenset(column for column, kind in kinds.items() if kind == "time")
    return Listing(name, columns, [[row.get(column) for column in columns] for row in rows], times)


def _change(goal: Goal, new: float, old: float) -> str:
    if new == old:
        return "none"
    if goal.type == "time":  # a percentage of a clock time means nothing
        return f"{new - old:+} min"
    return f"{(new - old) / abs(old):+.2%}" if old else f"{new:+g}"
