"""Pins on groups as `feasible` rules. Hidden state follows which pinned line each group belongs to."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from heurdsl.workflows.plans.grafts import Graft
from heurdsl.workflows.plans.pins import Pins
from heurdsl.workflows.plans.probe import Codes, Words
from heurdsl.workflows.plans.shape import Entry
from heurdsl.workflows.plans.subjects import Subjects, subjects
from heurdsl.workflows.plans.trace import Trace

_SPARSE = 1 << 20  # the largest number of a row that a list may be indexed by
# Groups count from 0 in the order of their opening. Line 0 stands for no pin.
_STATE = """
state pin__line_of_group: int[pin__most[0]] = 0
state pin__placed: int[len(pin__size)] = 0
state pin__opened = 0
state pin__left = true                    # no group is being filled
fn pin__row(number: int) = number if 0 <= number < len(pin__lines) else len(pin__lines) - 1
fn pin__latest() = 0 if pin__left else pin__line_of_group[pin__opened - 1]
fn pin__may_leave() = pin__placed[pin__latest()] >= pin__size[pin__latest()]
fn pin__may_join(row: int, group: int) -> bool {
    let line, there = pin__lines[row], pin__line_of_group[group]
    if line == 0 { return pin__closed[there] == 0 }
    if pin__turns[row] >= 0 and pin__turns[row] != pin__placed[line] { return false }
    if pin__placed[line] > 0 { return there == line }
    return there == 0 and (pin__closed[line] == 0 or group == pin__opened)
}
"""
_PLACING = """
alphabet pin__{kind} {{
    {lets}
    let row = pin__row({subject})
    let group = {group}
    feasible pinned: pin__may_join(row, group){leaving}
    apply {{
        if pin__lines[row] > 0 {{
            pin__line_of_group[group] = pin__lines[row]
            pin__placed[pin__lines[row]] += 1
        }}
        pin__opened += group == pin__opened
        pin__left = false
        {noting}
    }}
}}
"""
_LEAVING = "alphabet pin__{kind} {{\n feasible pinned: pin__may_leave()\n apply {{ pin__left = true }}\n}}\n"
_SKIPPING = "alphabet pin__{kind} {{\n {lets}\n feasible pinned: pin__lines[pin__row({subject})] == 0\n}}\n"
_NEW, _LATEST = "pin__opened", "pin__opened if pin__left else pin__opened - 1"


class _Seen(NamedTuple):
    words: Words
    label: int
    labels: dict[Codes, Entry]  # before it
    used: set[int]


def group_rules(pins: Pins, trace: Trace, alphabets: int) -> Graft | None:
    """None unless it is plain of every alphabet which group it fills."""
    shape, naming = pins.shape, subjects(pins.shape, trace)
    if naming is None or shape.is_sorting or not all(0 <= number < _SPARSE for number in naming.keys):
        return None
    numbers = {key: number for number, key in naming.keys.items()}
    seen, quiet = _observations(pins)
    groups = {kind: _group_of(each, naming, shape.ordered) for kind, each in seen.items()}
    if pins.rows.keys() - numbers.keys() or not all(groups.values()) or quiet & groups.keys():
        return None
    if len(quiet) + len(groups) < alphabets:
        return None
    in_turn = any(found and found[1] == _LATEST for found in groups.values())
    by_row = any(found and "pin__group_of_row" in found[1] for found in groups.values())
    text = _STATE + "state pin__group_of_row: int[len(pin__lines)] = 0\n" * by_row
    for kind in range(alphabets):
        let, subject = naming.code(kind)
        if found := groups.get(kind):
            text += _PLACING.format(
                kind=kind,
                lets=f"{let}\n{found[0]}",
                subject=subject,
                group=found[1],
                leaving=" and pin__may_leave()" * (in_turn and found[1] == _NEW),
                noting="pin__group_of_row[row] = group" * by_row,
            )
        elif not shape.picked:
            text += _SKIPPING.format(kind=kind, lets=let, subject=subject)
        elif in_turn:
            text += _LEAVING.format(kind=kind)
    if by_row and len(numbers) < len(shape.keys or [None, *numbers]):
        return None  # a row whose number is not known would lose its group
    return Graft(text, _tables(pins, numbers))


def _tables(pins: Pins, numbers: dict[Codes, int]) -> dict[str, list[int]]:
    size = max(numbers.values()) + 2
    lines, turns = [0] * size, [-1] * size
    for line, rows in enumerate(pins.lines.values(), 1):
        for turn, row in enumerate(rows):
            lines[numbers[row.key]], turns[numbers[row.key]] = line, turn if pins.shape.ordered else -1
    longest = 4 * max(sample.length for sample in pins.shape.samples)
    return {
        "pin__lines": lines,
        "pin__turns": turns,
        "pin__size": [0, *map(len, pins.lines.values())],
        "pin__closed": [0, *(int(name in pins.closed) for name in pins.lines)],
        "pin__most": [1 + (len(pins.shape.keys) or longest)],
    }


def _observations(pins: Pins) -> tuple[dict[int, list[_Seen]], set[int]]:
    """By alphabet, the rows that it was seen to place; and the alphabets that were seen to place none."""
    seen, quiet, known = defaultdict[int, list[_Seen]](list), set[int](), None
    for step, words, entry in pins.shape.observed():
        if step is not known:
            known, before = step, pins.shape.entries(step.before)
            used = {each.label for each in before.values() if each.label is not None}
        if entry is None or entry.label is None:
            quiet.add(words.kind)
        else:
            seen[words.kind].append(_Seen(words, entry.label, before, used))
    return seen, quiet


def _group_of(seen: list[_Seen], naming: Subjects, ordered: bool) -> tuple[str, str] | None:
    """For a graft: a `let`, and the expression for the group that an alphabet's symbol fills."""

    def is_with(each: _Seen, part: int) -> bool:
        mate = each.labels.get(naming.keys.get(each.words.key[part], ()))
        return mate is not None and mate.label == each.label

    if all(each.label not in each.used for each in seen):
        return "", _NEW
    for part in range(len(seen[0].words.key)):
        let = f"let pin__part{part} = step"
        if all(is_with(each, part) for each in seen):
            return let, f"pin__group_of_row[pin__row(pin__part{part})]"
        if all(each.words.key[part] == each.label - min(each.used, default=each.label) for each in seen):
            return let, f"pin__part{part}"
    if ordered and all(each.label >= max(each.used, default=0) for each in seen):
        return "", _LATEST
    return None
