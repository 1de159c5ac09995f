"""What the pins of a plan ask for, and whether an answer keeps them."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping

from heurdsl.model.results import Breach
from heurdsl.workflows.plans.probe import Codes
from heurdsl.workflows.plans.shape import Entry
from heurdsl.workflows.plans.table import PINNED, Plan, Row, Vocabulary


class Pins:
    """A line is a group, such as a duty. Without groups it is the rows that share their first cell, such as a
    person's, or else their first value. One whose rows are all pinned is closed: it gets no more."""

    def __init__(self, plan: Plan, words: Vocabulary) -> None:
        self.plan, self.words, self.shape = plan, words, words.shape
        self.rows = {key: row for key, row in plan.rows.items() if row.pinned}
        self.absent = {key: row for key, row in plan.blank.items() if row.pinned and key not in plan.rows}
        self.lines: dict[Hashable, list[Row]] = {}
        for row in self.rows.values():
            self.lines.setdefault(self.line(row), []).append(row)
        self.closed = self.lines.keys() - {None} - {self.line(r) for r in plan.rows.values() if not r.pinned}

    def line(self, row: Row) -> Hashable:
        return self.line_of(row.key, row.values) if row.group is None else row.group

    def line_of(self, key: Codes, values: Codes | None) -> int | None:
        """Without groups."""
        if self.shape.picked:
            return None
        return key[0] if len(key) > 1 else values[0] if values else None

    def hopeless(self, breaches: list[Breach]) -> list[Breach]:
        """Those of the plan's faults that no change to its other rows can mend."""
        shut = {row.number for name in self.closed for row in self.lines[name] if row.group is not None}
        sound = {row.number for row in self.rows.values()}
        if not self.shape.keys and self.shape.group is None and not self.shape.picked:
            sound |= {row.number for row in self.absent.values()}
        found = [
            breach
            for breach in breaches
            if breach.plan_rows
            and (
                shut.issuperset(breach.plan_rows) or (self.plan.pinned - sound).intersection(breach.plan_rows)
            )
        ]
        untold = self.plan.pinned - sound - {number for breach in found for number in breach.plan_rows}
        message = "a pinned row has to say where it goes"
        return [
            *found,
            *(Breach(rule=PINNED, message=message, plan_rows=[number]) for number in sorted(untold)),
        ]

    def broken(self, answer: Mapping[Codes, Entry]) -> Iterator[Breach]:
        """`answer` is in the order of the output."""
        for key, row in (self.rows | self.absent).items():
            if (answer[key].values if key in answer else None) != row.values:
                yield self._breach(f"{self.words.key(key)} is not as it was pinned", [row])
        members: dict[Hashable, list[Codes]] = {}
        for entry in answer.values():
            line = self.line_of(entry.key, entry.values) if entry.label is None else entry.label
            members.setdefault(line, []).append(entry.key)
        for name, rows in self.lines.items():
            keys = [row.key for row in rows]
            own = name if self.shape.group is None or keys[0] not in answer else answer[keys[0]].label
            found = [key for key in members.get(own, []) if name in self.closed or key in self.rows]
            if found != keys if self.shape.ordered and name is not None else set(found) != set(keys):
                yield self._breach("these rows are not kept as they were pinned", rows)

    def _breach(self, message: str, rows: list[Row]) -> Breach:
        numbers = [row.number for row in rows]
        return Breach(rule=PINNED, message=message, group=self.words.group(rows[0].group), plan_rows=numbers)
