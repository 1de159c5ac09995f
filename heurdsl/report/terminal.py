"""What each command prints for people."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len, set_cell_size

from heurdsl.model.results import Breach, Charge, Penalty, Result, Verdict
from heurdsl.model.wording import count, goal_value, number_text, rounded, rule_name, value_text
from heurdsl.report import findings, tables, words
from heurdsl.report.folding import show_answer
from heurdsl.report.repeat import repeat_command
from heurdsl.report.screen import Screen
from heurdsl.report.tables import Listing

if TYPE_CHECKING:
    from heurdsl.model.studies import Study

# After a search, these are few enough to leave the outcome on the screen.
BREACHES = 8
CHARGES = 5  # of each soft rule
MOVES = 30
VERIFIED = 200  # breaches, or charges of each soft rule, where they are what was asked for


def show_result(screen: Screen, result: Result) -> None:
    """The tables come first, so that the outcome is what stays on the screen."""
    solved = words.solved(result)
    if solved or result.attempt:
        if not solved:
            screen.line(words.attempt_text(result), "bold red")
        for table in tables.answer_tables(result):
            show_answer(screen, findings.with_pins(table, result), result)
    _show_moves(screen, findings.moved_table(result))
    if result.penalties:
        _show_penalties(screen, result.penalties, CHARGES)
        screen.line()
    screen.line(f"{result.problem}: {words.status_text(result)}", "bold green" if solved else "bold red")
    _show_breaches(
        screen, result.message, result.breaches, VERIFIED if words.was_refused(result) else BREACHES
    )
    if (objectives := tables.objective_table(result)).rows:
        screen.line()
        screen.table(objectives)
    if words.was_refused(result):
        return
    screen.line()
    if result.start:
        screen.line(words.start_text(result.start))
    screen.line(words.stop_text(result), "dim")
    if result.settings.traits.is_genetic and result.evaluations > 1:
        screen.line(f"Repeat with: {repeat_command(result)}", "dim")


def show_verdict(screen: Screen, verdict: Verdict) -> None:
    screen.line(*(("The solution is valid.", "bold green") if verdict.valid else ("NOT VALID", "bold red")))
    first = verdict.breaches[0] if len(verdict.breaches) == 1 else None
    if first and first.step is not None and not words.plan_place(first):  # the message tells of this breach
        screen.line(f"{verdict.message.removesuffix('.')}{words.breach_extent(first)}.")
    else:
        _show_breaches(screen, verdict.message, verdict.breaches, VERIFIED)
    _show_penalties(screen, verdict.penalties, VERIFIED)
    for goal, value in zip(verdict.goals, verdict.objective, strict=False):
        screen.line(f"{goal.sense} {goal.name}: {value_text(goal_value(goal, value))}")


def show_study(screen: Screen, study: Study) -> None:
    goals = ", then ".join(f"{goal.sense} {goal.name}" for goal in study.goals)
    screen.line(f"{study.problem}: {goals}; {count(study.trials, 'trial')} a cell", "bold")
    if study.cells:
        screen.line()
        screen.table(_study_table(study))
    for verdict in study.verdicts:
        screen.line()
        screen.line(rule_name(verdict.heuristic), "bold")
        screen.paragraph(verdict.text, "  ")
    screen.line()
    if study.summary:
        screen.paragraph(study.summary)
    if study.message:
        screen.line(study.message, "bold red")
    screen.line(f"Repeat with: {repeat_command(study)}", "dim")


def _study_table(study: Study) -> Listing:
    """Narrower than the files' table: several objectives share a column."""

    def figure(values: list[float]) -> Any:
        short = rounded(values)
        return short[0] if len(short) == 1 else short or None

    failures = any(cell.valid < cell.trials for cell in study.cells)
    columns = ["heuristic", "width", "beta", "valid", "hits", "mean", "sd", "mean (not valid)", "genes"]
    rows = [
        [
            cell.heuristic,
            cell.width,
            cell.beta,
            cell.valid if failures else None,
            cell.hits,
            *map(figure, [cell.mean, cell.sd, [] if cell.valid else cell.attempt_mean]),
            round(cell.genes),
        ]
        for cell in study.cells
    ]
    return Listing("cells", columns, rows).without_blank_columns()


def _show_breaches(screen: Screen, message: str, breaches: list[Breach], most: int) -> None:
    if message:
        screen.line(message)
    for breach in breaches[:most]:
        screen.line(f"  {words.breach_text(breach)}")
    if len(breaches) > most:
        screen.line(f"  ... and {len(breaches) - most:,} more; --json lists them all.")


def _show_penalties(screen: Screen, penalties: list[Penalty], most: int) -> None:
    for penalty in penalties:
        missed = f"missed {count(penalty.count, 'time')}" if penalty.count else "always met"
        screen.line(f"Soft rule {penalty.rule} costs {number_text(penalty.cost)}, {missed}", "bold")
        shown = penalty.charges[:most]
        for line in _charge_lines(shown):
            screen.line(f"  {line}")
        if more := penalty.count - len(shown):
            where = "; see --json" if len(penalty.charges) > most else ""
            screen.line(f"  ... and {more:,} more{where}.", "dim")


def _charge_lines(charges: list[Charge]) -> Iterator[str]:
    """In columns: the cost, where, and what is wrong there."""
    costs = [number_text(charge.cost) for charge in charges]
    places = [words.charge_place(charge) for charge in charges]
    digits, width = max(map(len, costs), default=0), max(map(cell_len, places), default=0)
    for charge, cost, place in zip(charges, costs, places, strict=True):
        by = f" (off by {number_text(charge.by)})" if charge.by != 1 else ""
        cells = [f"cost {cost:>{digits}}", set_cell_size(place, width), charge.message + by]
        yield "  ".join(filter(None, cells))


def _show_moves(screen: Screen, moved: Listing) -> None:
    if moved.rows:
        screen.line(f"moved: {count(len(moved.rows), 'row')}", "bold")
        screen.table(Listing(moved.name, moved.columns, moved.rows[:MOVES]))
        if len(moved.rows) > MOVES:
            screen.line(
                f"... and {len(moved.rows) - MOVES:,} more; --out FILE.html or .xlsx has them all.", "dim"
            )
        screen.line()
