"""What `tune` prints for people. What to do with it comes last, so that it stays on the screen."""

from __future__ import annotations

from collections.abc import Sequence

from heurdsl.model.results import Goal, RuleAlone
from heurdsl.model.tuning import FEWEST_FOR_HELD_OUT, Gain, Tuning, Value, Varied
from heurdsl.model.wording import clock_text, count, objective_text
from heurdsl.report.repeat import repeat_command
from heurdsl.report.screen import Screen
from heurdsl.report.tables import Listing

_VERDICTS = {
    "clear": "",
    "doubtful": " That could be chance: more instances would tell.",
    "nil": " There is no gain on instances that it was not tuned on, so expect none on new data.",
}
_LOST = " That counts as no gain, as valid answers come first: check the new rule on new data."


def show_tuning(screen: Screen, tuning: Tuning) -> None:
    goals, instances = tuning.goals, count(len(tuning.instances), "instance")
    rule = f"the rule `{tuning.settings.heuristic}`" if tuning.settings.heuristic else "the rule"
    aims = ", then ".join(f"{goal.sense} {goal.name}" for goal in goals)
    screen.line(f"{tuning.problem}: {rule} alone on {instances}" + f"; {aims}" * bool(aims), "bold")
    screen.line()
    rows = [
        [each.data, *(_answer(answer, goals) for answer in (each.before, each.after, each.held_out))]
        for each in tuning.instances
    ]
    screen.table(
        Listing("instances", ["instance", "before", "after", "held out"], rows).without_blank_columns()
    )
    screen.line()
    screen.paragraph(f"Tuned on: {_gain(tuning.gain, goals)}")
    if tuning.held_out:
        lost = tuning.held_out.valid < tuning.held_out.valid_before
        text = f"Held out (each instance under a rule tuned without it): {_gain(tuning.held_out, goals)}"
        screen.paragraph(text + (_LOST if lost else _VERDICTS[tuning.held_out.verdict]))
    else:
        screen.paragraph(
            f"On new data the gain is usually smaller. "
            f"Give {FEWEST_FOR_HELD_OUT} or more different instances to measure it."
        )
    screen.line()
    _show_changes(screen, tuning)
    screen.line()
    ending = {"interrupt": "Interrupted after", "finished": "Finished after"}.get(tuning.stopped_by, "Tried")
    screen.line(f"{ending} {count(tuning.evaluations, 'rule')} in {tuning.seconds:.2f} s.", "dim")
    screen.line(f"Repeat with: {repeat_command(tuning)}", "dim")


def _show_changes(screen: Screen, tuning: Tuning) -> None:
    if not tuning.suggestions and all(tuning.params[each.name] == each.before for each in tuning.varied):
        screen.line("Nothing that was tried beats the rule as it stands.", "bold")
        return
    if not tuning.gain.valid:
        screen.line("This comes nearest to a valid answer.")
    for each in tuning.suggestions:
        if each.replaces:
            screen.line(f"In `{each.alphabet}`, in place of the heuristic on line {each.line}:", "bold")
        else:
            screen.line(f"In `{each.alphabet}`, add after its lets (line {each.line}):", "bold")
        screen.line(f"    {each.text}")
    if tuning.varied:
        screen.line("The best values, for the spec or for --set:", "bold")
    for varied in tuning.varied:
        value = tuning.params[varied.name]
        notes = ["unchanged" if value == varied.before else f"was {_literal(varied, varied.before)}"]
        if varied.type != "bool" and value != 0 and value in (varied.low, varied.high):
            notes.append("at the end of its range")
        screen.line(f"    param {varied.name} = {_literal(varied, value)}    # {'; '.join(notes)}")


def _literal(varied: Varied, value: Value) -> str:
    """As a spec writes it, and of the same type."""
    if varied.type == "time" and 0 <= value < 100 * 60:
        return clock_text(value)
    return f"{value}min" if varied.type in ("time", "duration") else repr(value).lower()


def _answer(answer: RuleAlone | None, goals: Sequence[Goal]) -> str | float | None:
    if answer is None:
        return None
    if not answer.valid:
        return "not valid"
    plain = len(goals) == 1 and goals[0].type == "number"
    return answer.objective[0] if plain else objective_text(answer.objective, goals) or "valid"


def _gain(gain: Gain, goals: Sequence[Goal]) -> str:
    if not gain.valid and not gain.valid_before:
        return "no answer is valid, before or after."
    changes = [
        (f"{goal.name} " if len(goals) > 1 else "")
        + (
            f"{abs(percent):.{1 if abs(percent) >= 0.1 else 3}f}% {'better' if percent > 0 else 'worse'}"
            if percent
            else "unchanged"
        )
        for goal, percent in zip(goals, gain.percent, strict=False)
    ]
    parts = [f"{count(gain.better, 'instance')} better and {gain.worse} worse"]
    if gain.valid != gain.valid_before:
        parts.append(f"{gain.valid} valid, against {gain.valid_before} before")
    if changes:
        where = " where both are valid" * (gain.valid != gain.valid_before)
        parts.append(f"on average{where}, {', '.join(changes)}")
    return "; ".join(parts) + "."
