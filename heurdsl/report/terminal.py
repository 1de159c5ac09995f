"""What each command prints for people."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rich.cells import cell_len, set_cell_size

from heurdsl.model.results import Breach, Candidate, Explanation, Result, Verdict
from heurdsl.report import pivot, tables, words
from heurdsl.report.repeat import repeat_command
from heurdsl.report.screen import Screen
from heurdsl.report.tables import Listing

if TYPE_CHECKING:
    from heurdsl.model.studies import Study

WHOLE = 30  # rows of an answer that are shown as they are
FOLDED = 40  # lines of a folded answer
LISTED = 40  # values on one folded line
GRID_WIDTH = 96
BREACHES = 8  # few enough to leave the outcome on the screen
STEPS = 60


def show_result(screen: Screen, result: Result) -> None:
    """The tables come first, so that the outcome is what stays on the screen."""
    solved = words.solved(result)
    if solved or result.attempt:
        if not solved:
            screen.line(words.attempt_text(result), "bold red")
        for table in tables.answer_tables(result):
            _show_answer(screen, table, result)
    screen.line(f"{result.problem}: {words.status_text(result)}", "bold green" if solved else "bold red")
    _show_breaches(screen, result.message, result.breaches)
    if (objectives := tables.objective_table(result)).rows:
        screen.line()
        screen.table(objectives)
    screen.line()
    if result.start:
        screen.line(words.start_text(result.start))
    screen.line(words.stop_text(result), "dim")
    if result.settings.traits.is_genetic and result.evaluations > 1:
        screen.line(f"Repeat with: {repeat_command(result)}", "dim")


def show_verdict(screen: Screen, verdict: Verdict) -> None:
    screen.line(*(("The solution is valid.", "bold green") if verdict.valid else ("NOT VALID", "bold red")))
    if verdict.breaches and verdict.breaches[0].step is not None:  # the message tells of this one breach
        screen.line(f"{verdict.message.removesuffix('.')}{words.breach_extent(verdict.breaches[0])}.")
    else:
        _show_breaches(screen, verdict.message, verdict.breaches)
    for goal, value in zip(verdict.goals, verdict.objective, strict=False):
        screen.line(f"{goal.sense} {goal.name}: {words.value_text(words.goal_value(goal, value))}")


def show_explanation(screen: Screen, explanation: Explanation) -> None:
    rule = f"the rule `{explanation.heuristic}`" if explanation.heuristic else "the rule"
    steps = words.count(explanation.steps, "step")
    if explanation.step is not None:
        screen.line(f"Step {explanation.step} (of 0 to {explanation.steps - 1}), ranked by {rule}", "bold")
        _show_candidates(screen, explanation.candidates)
    elif explanation.overruled:
        columns = ["step", "phase", "taken", "rank", "of", "h", "rule's choice", "its h"]
        rows: list[list[Any]] = [
            [o.step, o.phase, o.symbol, o.rank, o.candidates, o.h, o.rule_symbol, o.rule_h]
            for o in explanation.overruled
        ]
        screen.table(Listing("overruled", columns, rows[:STEPS]).without_blank_columns())
        if len(rows) > STEPS:
            screen.line(f"... and {len(rows) - STEPS:,} more; --json lists them all.", "dim")
        screen.line()
        screen.line(f"The search overruled {rule} at {len(rows):,} of {steps}.", "bold")
        screen.line("--step N shows every candidate at one step.", "dim")
    else:
        screen.line(f"The answer follows {rule} at all {steps}.", "bold")
    if explanation.note:
        screen.paragraph(explanation.note)


def show_study(screen: Screen, study: Study) -> None:
    goals = ", then ".join(f"{goal.sense} {goal.name}" for goal in study.goals)
    screen.line(f"{study.problem}: {goals}; {words.count(study.trials, 'trial')} a cell", "bold")
    if study.cells:
        screen.line()
        screen.table(_study_table(study))
    for verdict in study.verdicts:
        screen.line()
        screen.line(words.rule_name(verdict.heuristic), "bold")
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
        rounded = words.rounded(values)
        return rounded[0] if len(rounded) == 1 else rounded or None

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


def _show_answer(screen: Screen, table: Listing, result: Result) -> None:
    screen.line(f"{table.name}: {words.count(len(table.rows), 'row')}", "bold")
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
        return "+".join(words.value_text(rows[at][label]) if label else "x" for at in positions) or "."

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
        groups.setdefault(words.value_text(row[0]), []).append(row)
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


def _show_breaches(screen: Screen, message: str, breaches: list[Breach]) -> None:
    if message:
        screen.line(message)
    for breach in breaches[:BREACHES]:
        screen.line(f"  {words.breach_text(breach)}")
    if len(breaches) > BREACHES:
        screen.line(f"  ... and {len(breaches) - BREACHES:,} more; --json lists them all.")


def _show_candidates(screen: Screen, candidates: list[Candidate]) -> None:
    allowed = sorted((c for c in candidates if not c.barred), key=lambda c: c.rank or 0)
    if allowed:
        rows = [[c.rank, c.symbol, c.phase, c.h, c.p, c.q, "taken" if c.taken else None] for c in allowed]
        columns = ["rank", "symbol", "phase", "h", "p", "q", ""]
        screen.table(Listing("candidates", columns, rows).without_blank_columns())
    if len(allowed) < len(candidates):
        screen.line()
        screen.line("Barred", "bold")
    for candidate in candidates:
        if candidate.barred:
            screen.line(f"  {candidate.symbol}  {candidate.barred.rule}: {candidate.barred.message}")
    screen.line()
