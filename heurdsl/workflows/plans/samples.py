"""A few trial constructions, from which the meaning of an output's columns is learnt."""

from __future__ import annotations

import contextlib
import random
from dataclasses import dataclass, field
from typing import NamedTuple

from heurdsl.base.errors import RunError
from heurdsl.model.results import Number
from heurdsl.workflows.plans.probe import Cells, Choice, Codes, Probe, Words, changed

_EARLY = 8  # steps that are all looked at; later ones are at growing distances
_TRIED = 4  # symbols of each alphabet, at such a step


class Effect(NamedTuple):
    words: Words
    rows: list[Codes]  # new or changed
    at_end: bool  # of the output


class Step(NamedTuple):
    before: Cells
    effects: list[Effect]


@dataclass
class Sample:
    cells: Cells  # at its end
    length: int = 0
    objective: list[Number] | None = None  # if it is complete
    steps: list[Step] = field(default_factory=list)


def follow_rule(probe: Probe) -> None:
    """Through dead ends too, as long as that does not look endless."""
    probe.restart()
    forced = 0
    with contextlib.suppress(RunError):
        while (choice := probe.pick(None)) and forced <= 100 + probe.machine.step // 2:
            forced += choice.barred
            probe.take(choice)


def samples(probe: Probe, table: str, width: int, length: int) -> list[Sample]:
    """The rule's own construction, which has `length` steps, two random ones, and one that heeds no rule."""
    chance, longest = random.Random(0), 3 * length + 20

    def sample(way: random.Random | None, most: int, lawless: bool = False) -> Sample:
        probe.restart()
        found, due = Sample(probe.cells(table, width)), 0
        while (choice := probe.pick(way, lawless)) and found.length < most:
            if found.length == due:
                found.steps.append(_look(probe, table, probe.cells(table, width), probe.offer(), chance))
                due += 1 + max(0, due - _EARLY) // 3
            probe.take(choice)
            found.length += 1
        found.cells = probe.cells(table, width)
        found.objective = None if choice else probe.replay.judge()[0]
        return found

    found = [sample(None, length)]
    for lawless in (False, False, True):
        with contextlib.suppress(RunError):  # a barred symbol may leave a state that the spec fails on
            found.append(sample(chance, longest, lawless))
    return found


def _look(probe: Probe, table: str, before: Cells, offer: list[Choice], chance: random.Random) -> Step:
    step = Step(before, [])
    for kind in dict.fromkeys(choice.kind for choice in offer):
        own = [choice for choice in offer if choice.kind == kind]
        for choice in chance.sample(own, min(_TRIED, len(own))):
            if (after := probe.after(choice, table, before.shape[1])) is not None:
                rows = changed(before, after)
                at_end = len(after) > len(before) and rows[-1:] == [tuple(after[-1].tolist())]
                step.effects.append(Effect(probe.words(choice), rows, at_end))
    return step
