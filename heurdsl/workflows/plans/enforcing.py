"""Pins as hidden rules of the spec, so that every strategy keeps them without knowing of them.

Where the names of symbols tell which row goes where, the rules are `feasible` ones, and no search ever sees a
symbol that breaks a pin. Otherwise there is a `require` on the output.
"""

from __future__ import annotations

import functools
from collections.abc import Iterable

from heurdsl import language
from heurdsl.model.settings import Settings
from heurdsl.model.spec import Model, mix
from heurdsl.model.values import Bound
from heurdsl.native import Program
from heurdsl.runtime.task import Task
from heurdsl.workflows.loading import Amend
from heurdsl.workflows.plans.grafts import Graft, grafted
from heurdsl.workflows.plans.grouping import group_rules
from heurdsl.workflows.plans.pins import Pins
from heurdsl.workflows.plans.subjects import subjects
from heurdsl.workflows.plans.trace import Trace

_FIND = """
fn pin__find(numbers: list[int], wanted: int) -> int {
    let low, high = 0, len(numbers)
    while low < high {
        let middle = (low + high) >> 1
        if numbers[middle] < wanted { low = middle + 1 } else { high = middle }
    }
    return low if low < len(numbers) and numbers[low] == wanted else -1
}
"""
_FORCING = """
alphabet pin__{kind} {{
    let pin__symbol = step
    {lets}
    let pin__at = pin__find(pin__subjects, {subject})
    feasible pinned: (pin__symbol == pin__forced[pin__at] if pin__at >= 0
                      else pin__find(pin__banned, pin__symbol) < 0)
}}
"""
# Rows are pairs: the key, then the label or the values.
_VALUES_KEPT = """
let pin__rows = [step]
fn pin__misses() {
    let misses = pin__present[0]
    for i in range(len(pin__rows) // 2) {
        let at = pin__find(pin__keys, pin__rows[2 * i])
        if at >= 0 and pin__line[at] < 0 { misses += 1 }
        if at >= 0 and pin__line[at] >= 0 and pin__values[at] == pin__rows[2 * i + 1] { misses -= 1 }
    }
    return misses
}
require pinned: pin__misses() <= 0
"""
_GROUPS_KEPT = """
let pin__rows = [step]
fn pin__misses() {
    let misses, top = pin__present[0], 0
    for i in range(len(pin__rows) // 2) {
        if pin__rows[2 * i + 1] > top { top = pin__rows[2 * i + 1] }
    }
    let label_of, owner = [-1] * len(pin__shut), [-1] * (top + 1)
    for i in range(len(pin__rows) // 2) {
        let at, label = pin__find(pin__keys, pin__rows[2 * i]), pin__rows[2 * i + 1]
        if at >= 0 and label >= 0 {
            let line = pin__line[at]
            if label_of[line] < 0 and owner[label] < 0 { label_of[line] = label; owner[label] = line }
            misses -= label_of[line] == label
        }
    }
    for i in range(len(pin__rows) // 2) {
        let line = owner[pin__rows[2 * i + 1]] if pin__rows[2 * i + 1] >= 0 else -1
        misses += line >= 0 and pin__shut[line] == 1 and pin__find(pin__keys, pin__rows[2 * i]) < 0
    }
    return misses
}
require pinned: pin__misses() <= 0
"""


def pinned_task(model: Model, task: Task, settings: Settings, pins: Pins, trace: Trace) -> Task:
    """`model` is the spec as it was written."""
    shape, count = pins.shape, len(model.alphabets)
    rules = _forcing(pins, trace, count) if shape.group is None else group_rules(pins, trace, count)
    graft = Graft(_FIND) + (rules or Graft())
    # A rule on symbols cannot see to it that a row is picked at all, nor what follows from the order.
    if not rules or (shape.picked and (not shape.keys or (shape.group is None and shape.values))):
        graft += _requirement(pins)
    second = shape.values or shape.key if shape.group is None else [shape.group]
    text = model.source.text + graft.source()
    columns = tuple(shape.names(shape.key)), tuple(shape.names(second))
    program, amend = _compiled(text, model.source.file, settings.heuristic, shape.table, columns)
    bound = Bound(task.bound.values | graft.inputs, task.bound.sources, task.bound.warnings)
    return Task(program, bound, task.spec, task.data, amend=amend)


@functools.lru_cache(maxsize=4)
def _compiled(
    text: str, file: str, heuristic: str | None, table: str, columns: tuple[tuple[str, ...], ...]
) -> tuple[Program, Amend]:
    """Which rows are pinned is data, so a loop that changes them compiles once."""
    amend = functools.partial(grafted, heuristic, table, columns)
    return Program(language.specialise(amend(language.check(text, file)), heuristic)), amend


def _forcing(pins: Pins, trace: Trace, alphabets: int) -> Graft | None:
    """Without groups, a pin asks for the very symbol that the plan takes there."""
    shape, naming = pins.shape, subjects(pins.shape, trace)
    if naming is None or not _symbols_tell_values(pins):
        return None
    forced, banned = {}, set()
    for step in trace.steps:
        row = pins.rows.get(step.key or ())
        in_closed = step.key is not None and len(step.key) > 1 and step.key[0] in pins.closed
        if step.planned and (row or in_closed or step.key in pins.absent):
            # Of a plain sequence, what a pin fixes is the position.
            forced[step.words.step if shape.is_sequence else naming.number(step.words)] = step.words.symbol
            if shape.is_sequence or (row and not in_closed and pins.line(row) in pins.closed):
                banned.add(step.words.symbol)
    if len(forced) < len(pins.rows):  # the plan could not be followed there
        return None
    kinds = naming.sources if shape.picked and not shape.is_sequence else range(alphabets)
    lets = {kind: ("", "step") if shape.is_sequence else naming.code(kind) for kind in kinds}
    text = "".join(_FORCING.format(kind=kind, lets=let, subject=name) for kind, (let, name) in lets.items())
    inputs = {"pin__subjects": sorted(forced), "pin__forced": [forced[each] for each in sorted(forced)]}
    return Graft(text, inputs | {"pin__banned": sorted(banned)})


def _symbols_tell_values(pins: Pins) -> bool:
    shape = pins.shape
    seen = {(words.symbol, entry.values) for _, words, entry in shape.observed() if entry}
    return shape.ordered or len(seen) == len(dict(seen))


def _requirement(pins: Pins) -> Graft:
    lines = {name: number for number, name in enumerate(pins.lines)}
    rows = {_folded(key): row for key, row in (pins.rows | pins.absent).items()}
    rows = dict(sorted(rows.items()))
    inputs = {
        "pin__keys": list(rows),
        "pin__line": [-1 if row.values is None else lines[pins.line(row)] for row in rows.values()],
        "pin__values": [_folded(row.values or row.key) for row in rows.values()],
        "pin__shut": [int(name in pins.closed) for name in lines],
        "pin__present": [len(pins.rows)],
    }
    return Graft(_VALUES_KEPT if pins.shape.group is None else _GROUPS_KEPT, inputs)


def _folded(codes: Iterable[int]) -> int:
    return functools.reduce(mix, codes, 0)
