"""Finds, at each step, the symbol whose effect on the output agrees with a plan.

Trying a symbol costs a whole output. So each one's last effect is remembered, and likely ones go first.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterable, Iterator

from heurdsl.workflows.plans.probe import Choice, Codes, Probe, changed
from heurdsl.workflows.plans.shape import Entry, Shape
from heurdsl.workflows.plans.stand_ins import StandIns
from heurdsl.workflows.plans.table import Plan, Row

_QUIET = "no effect"


class Chooser:
    def __init__(self, probe: Probe, shape: Shape, plan: Plan, stand_ins: StandIns | None = None) -> None:
        self.probe, self.shape, self.plan, self.stand_ins = probe, shape, plan, stand_ins
        self.names: dict[int | None, str | None] = {}  # None names a group of rows that the plan lacks
        self.labels: dict[str | None, int | None] = {}
        self.pending = {row.key: row for rows in plan.groups().values() for row in rows}
        self.lines: dict[Hashable, deque[Row]] = {}  # the rows that have to come in order
        for row in self.pending.values():
            self.lines.setdefault(self._line(row), deque()).append(row)
        self.guesses = 0  # steps at which several symbols agree with the plan by doing nothing
        self._memory: dict[int, Hashable] = {}
        self._was_quiet = False
        self._look()

    def due(self) -> Row | None:
        """The row of the plan that this step should place."""
        if self.shape.picked:
            return next(iter(self.pending.values()), None)
        return self.pending.get(self.subject() or ())

    def choose(self) -> Choice | None:
        """None if there is no way to go on."""
        if not self.shape.picked:
            return ((row := self.due()) and self._find(row)) or self._stand_in() or self._fallback()
        while row := self.due():
            if choice := self._pick(row):
                return choice
            if not self.shape.ordered:
                break
            self._settle(row)  # it cannot be placed, so the rest of its group goes on without it
        return self._stand_in() or self._fallback()

    def take(self, choice: Choice) -> None:
        entry = self.effect(choice)
        if entry:
            row = self.pending.get(entry.key)
            if row and self.agrees(entry):
                self.names[entry.label], self.labels[row.group] = row.group, entry.label
            self.names.setdefault(entry.label, None)
            if row:
                self._settle(row)
        self._was_quiet = entry is None
        self.probe.take(choice)
        self._look()

    def subject(self) -> Codes | None:
        """Where the step says which row is due: that row's key."""
        loud = (choice for choice in self.offer if self._memory.get(choice.symbol) != _QUIET)
        return next(
            (entry.key for each in (loud, self.offer) for entry in map(self.effect, each) if entry), None
        )

    def effect(self, choice: Choice) -> Entry | None:
        if choice not in self._effects:
            shape = self.shape
            after = self.probe.after(choice, shape.table, len(shape.types))
            rows = [] if after is None else changed(self.cells, after, shape.roles)
            entry = self._effects[choice] = shape.entry_of_roles(rows[0]) if rows else None
            if after is None:
                self._failing.add(choice)
            else:
                self._memory[choice.symbol] = self._sign(entry) if entry else _QUIET
        return self._effects[choice]

    def agrees(self, entry: Entry) -> bool:
        row = self.pending.get(entry.key)
        if row is None or row.values != entry.values:
            return False
        if entry.label in self.names:
            return self.names[entry.label] == row.group
        return row.group not in self.labels

    def remembered(self, row: Row) -> list[int]:
        """The symbols that did what the row asks for when they were last tried, the latest first."""
        wish = self._wish(row)
        return [symbol for symbol, sign in reversed(self._memory.items()) if sign == wish]

    def _look(self) -> None:
        self.offer = self.probe.offer()
        self.cells = self.probe.cells(self.shape.table, len(self.shape.types))
        self._effects: dict[Choice, Entry | None] = {}
        self._failing: set[Choice] = set()

    def _line(self, row: Row) -> Hashable:
        return row.values if row.group is None else row.group

    def _settle(self, row: Row) -> None:
        del self.pending[row.key]
        self.lines[self._line(row)].remove(row)

    def _sign(self, entry: Entry) -> Hashable:
        """What a symbol is likely to do at other steps too."""
        if self.shape.picked:
            return entry.key
        return entry.values, entry.label if entry.label in self.names else None

    def _wish(self, row: Row) -> Hashable:
        return row.key if self.shape.picked else (row.values, self.labels.get(row.group))

    def _likely(self, wish: Hashable) -> Iterator[Choice]:
        memory = self._memory
        yield from (choice for choice in self.offer if memory.get(choice.symbol) == wish)
        yield from (choice for choice in self.offer if choice.symbol not in memory)

    def _agreeing(self, choices: Iterable[Choice]) -> Iterator[tuple[Choice, Codes]]:
        for choice in choices:
            if (entry := self.effect(choice)) and self.agrees(entry):
                yield choice, entry.key

    def _find(self, row: Row, everywhere: bool = True) -> Choice | None:
        """A symbol that places the row as planned: a feasible one, if the likely ones have any."""
        barred = None
        for choices in (self._likely(self._wish(row)), self.offer * everywhere):
            for choice in (choice for choice, key in self._agreeing(choices) if key == row.key):
                if not choice.barred:
                    return choice
                barred = barred or choice
            if barred:
                break
        return self._detour(barred) if barred else None

    def _pick(self, row: Row) -> Choice | None:
        choice = self._find(row, everywhere=False)
        if choice and (self.shape.ordered or not choice.barred):
            return choice
        quiet = next((each for each in self._quiet(self._likely(_QUIET)) if not each.barred), None)
        is_on_offer = any(entry and entry.key == row.key for entry in self._effects.values())
        if quiet and not choice and is_on_offer and row.group is not None and row.group not in self.labels:
            return quiet  # its group has yet to begin
        due = {line[0].key for line in self.lines.values() if line} if self.shape.ordered else self.pending
        others = [each for each, key in self._agreeing(self.offer) if key in due]
        return others[0] if others else quiet if is_on_offer and not self._has_begun(row) else None

    def _has_begun(self, row: Row) -> bool:
        return row.group is not None and row.group in self.labels

    def _detour(self, barred: Choice) -> Choice:
        """A symbol that the output does not show, such as a break, may be what makes this one feasible."""
        wanted, shape = self.effect(barred), self.shape
        for quiet in self._quiet(self._likely(_QUIET)):
            if not quiet.barred:
                with self.probe.trying(quiet):
                    if (again := barred._replace(barred=False)) in self.probe.offer():
                        after = self.probe.after(again, shape.table, len(shape.types))
                        if after is not None and wanted in shape.entries(after).values():
                            return quiet
        return barred

    def _quiet(self, choices: Iterable[Choice]) -> Iterator[Choice]:
        return (choice for choice in choices if self.effect(choice) is None and choice not in self._failing)

    def _stand_in(self) -> Choice | None:
        """A place for a row that the plan leaves open, if one is on offer."""
        if not self.stand_ins or not (self.shape.picked or self.subject() in self.stand_ins.keys):
            return None
        places: dict[Codes, list[tuple[Codes, Choice]]] = {}
        for choice in self.offer:
            if (entry := self.effect(choice)) and entry.key in self.stand_ins.keys:
                places.setdefault(entry.key, []).append((entry.values, choice))
        return next((self.stand_ins.choose(key, own) for key, own in places.items()), None)

    def _fallback(self) -> Choice | None:
        """No row of the plan can be placed now: leave the output alone, or place a row that it needs."""
        shape = self.shape
        quiet = [*self._quiet(self._likely(_QUIET))] or [*self._quiet(self.offer)]
        feasible = [choice for choice in quiet if not choice.barred]
        lacks_rows = bool(shape.keys) and (shape.prefilled or len(self.cells) < len(shape.keys))
        is_stalling = lacks_rows and not shape.prefilled and (not shape.picked or self._was_quiet)
        if not is_stalling and (feasible or (quiet and (shape.prefilled or not lacks_rows))):
            self.guesses += len(feasible) > 1
            return (feasible or quiet)[0]
        # A group of its own keeps such a row from breaking the rules of the plan's groups.
        best = None
        for choice in [*self._likely(((), None)), *self.offer] if lacks_rows else ():
            if entry := self.effect(choice):
                if self.names.get(entry.label) is None and (entry.label not in self.names or shape.picked):
                    return choice
                best = best or choice
        return best or next(iter(feasible or quiet), None)
