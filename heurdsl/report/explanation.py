"""What `explain` prints for people."""

from __future__ import annotations

from collections.abc import Sequence

from heurdsl.model.results import Candidate, Explanation, Overruled, Postponed
from heurdsl.model.wording import count
from heurdsl.report.screen import Screen
from heurdsl.report.tables import Listing

ROWS = 30  # few enough to leave the summary within reach
CONTRASTS = 6
NAMED = 2  # of the symbols that were taken instead


def show_explanation(screen: Screen, explanation: Explanation) -> None:
    rule = f"the rule `{explanation.heuristic}`" if explanation.heuristic else "the rule"
    if explanation.step is not None:
        screen.line(f"Step {explanation.step} (of 0 to {explanation.steps - 1}), ranked by {rule}", "bold")
        _show_candidates(screen, explanation.candidates)
        screen.paragraph(explanation.note)
        return
    _show_summary(screen, explanation, rule)
    if explanation.overruled:
        _show_differences(screen, explanation)
        screen.line()
        _show_postponed(screen, explanation)
        screen.line()
        screen.line(
            "--step N shows every candidate at one step. `heurdsl tune --suggest` looks for a better rule.",
            "dim",
        )


def _show_summary(screen: Screen, explanation: Explanation, rule: str) -> None:
    steps, overruled = explanation.steps, explanation.overruled
    followed = steps - len(overruled)
    if overruled:
        share = f"{followed:,} of {count(steps, 'step')} ({100 * followed // steps}%)"
        screen.line(f"The answer follows {rule} at {share}.", "bold")
    else:
        screen.line(f"The answer follows {rule} at all {count(steps, 'step')}.", "bold")
    notes = [f"{explanation.forced:,} had only one candidate"] * bool(explanation.forced)
    notes += [f"{explanation.ties:,} took another symbol with the same h"] * bool(explanation.ties)
    if notes:
        screen.paragraph(f"Of those, {', and '.join(notes)}.")
    if overruled:
        second = sum(each.rank == 2 for each in overruled)
        screen.paragraph(
            f"It overrules the rule at {count(len(overruled), 'step')}, putting off "
            f"{count(len(explanation.postponed), 'choice')}. At {second:,} of them it takes the runner-up."
        )


def _show_differences(screen: Screen, explanation: Explanation) -> None:
    switches, contrasts = explanation.switches, explanation.contrasts[:CONTRASTS]
    if any(each.alphabet != each.rule_alphabet for each in switches):
        screen.line()
        for each in switches:
            chosen = "another" if each.alphabet == each.rule_alphabet else f"`{each.rule_alphabet}`"
            screen.line(f"  {count(each.steps, 'time')}: `{each.alphabet}` in place of {chosen}")
    if contrasts:
        screen.line()
        screen.line("The symbol taken, beside the rule's choice from the same alphabet", "bold")
        several = len({each.alphabet for each in contrasts}) > 1
        rows: list[list[object]] = [
            [c.alphabet if several else None, c.term, c.larger, c.smaller, c.equal, c.median]
            for c in contrasts
        ]
        columns = ["alphabet", "number", "larger", "smaller", "equal", "median difference"]
        screen.table(Listing("contrasts", columns, rows).without_blank_columns())


def _show_postponed(screen: Screen, explanation: Explanation) -> None:
    at_step = {each.step: each for each in explanation.overruled}
    rows = [_row(each, [at_step[step] for step in each.steps]) for each in explanation.postponed[:ROWS]]
    columns = ["step", "phase", "rule's choice", "its h", "taken instead", "h", "rank", "put off", "taken at"]
    screen.table(Listing("postponed", columns, rows).without_blank_columns())
    if len(explanation.postponed) > ROWS:
        screen.line(f"... and {len(explanation.postponed) - ROWS:,} more; --json lists them all.", "dim")


def _row(postponed: Postponed, steps: Sequence[Overruled]) -> list[object]:
    """The figures are those of its first step."""
    first, more = steps[0], f" and {len(steps) - NAMED} more" * (len(steps) > NAMED)
    instead = ", ".join(each.symbol for each in steps[:NAMED]) + more
    times, rank = f"{len(steps)} times" if len(steps) > 1 else None, f"{first.rank} of {first.candidates}"
    return [
        first.step,
        first.phase,
        postponed.symbol,
        first.rule_h,
        instead,
        first.h,
        rank,
        times,
        postponed.taken_at,
    ]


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
