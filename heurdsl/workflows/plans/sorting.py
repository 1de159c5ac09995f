"""Plans for a spec that puts each row into the first group that will have it, as a greedy colouring does.

No symbol chooses a group there. So each group is built alone, to see whether its rows go together; and then
all are built, in an order that keeps them apart if there is one.
"""

from __future__ import annotations

import graphlib
from collections.abc import Sequence

from heurdsl.model.results import Breach
from heurdsl.native.kernel.machine import KIND_BITS
from heurdsl.workflows.plans.faults import Faults
from heurdsl.workflows.plans.probe import Choice, Codes, Probe
from heurdsl.workflows.plans.shape import Entry, NoPlans
from heurdsl.workflows.plans.table import Plan, Row, Vocabulary
from heurdsl.workflows.plans.trace import Taken, Trace
from heurdsl.workflows.plans.tracing import conclude

_MOST_TRIES = 20_000  # of pairs of rows, to find which two do not go together


class Sorting:
    def __init__(self, probe: Probe, plan: Plan, words: Vocabulary) -> None:
        self.probe, self.plan, self.words, self.shape = probe, plan, words, words.shape
        self.faults, self.groups, self._tries = Faults(plan, words), plan.groups(), 0
        self.choices = self._choices()

    def trace(self) -> Trace:
        trace = Trace()
        trace.breaches = [breach for rows in self.groups.values() for breach in self._clashes(rows)]
        trace.breaches += self.faults.all_missing()
        self.probe.restart()
        rows = [row for name in self._order() for row in self.groups[name]]
        self.probe.restart()
        for row in rows:
            choice = self.choices[row.key]
            decision = self.probe.replay.name(choice.symbol, choice.at)
            trace.steps.append(Taken(decision, self.probe.words(choice), row.key, True))
            if not self.probe.replay.take(choice.symbol, choice.at):
                barring = self.probe.replay.barring(choice.symbol, choice.at)
                trace.breaches += [self.faults.placed(breach, [row]) for breach in barring]
                self.probe.take(choice)
        trace.built = self._entries()
        if not trace.breaches and self.probe.replay.is_complete():
            conclude(self.probe.replay, self.faults, trace, is_whole=True)
            self._as_planned(trace)
        return trace

    def _choices(self) -> dict[Codes, Choice]:
        """Each row's symbol. A row that stays in the first group shows no effect, so names have to tell."""
        self.probe.restart()
        keys = list(self._entries())
        effects = [each for sample in self.shape.samples for step in sample.steps for each in step.effects]
        seen = [(each.words.key, self.shape.entry(each.rows[0]).key) for each in effects if each.rows]
        by_name: dict[Codes, Choice] = {
            (choice.symbol >> KIND_BITS,): choice for choice in self.probe.offer()
        }
        for names in ({key: (i,) for i, key in enumerate(keys)}, {key: key for key in keys}):
            if keys and all(names.get(key) == name for name, key in seen) and {*names.values()} <= {*by_name}:
                return {key: by_name[name] for key, name in names.items()}
        raise NoPlans(self.probe.replay.model, f"its symbols do not name the rows of `{self.shape.table}`")

    def _entries(self) -> dict[Codes, Entry]:
        return self.shape.entries(self.probe.cells(self.shape.table, len(self.shape.types)))

    def _labels(self, rows: Sequence[Row]) -> list[int | None]:
        """Where these rows go if they come first, in this order."""
        self.probe.restart()
        for row in rows:
            self.probe.take(self.choices[row.key])
        entries = self._entries()
        return [entries[row.key].label for row in rows]

    def _clashes(self, rows: list[Row]) -> list[Breach]:
        labels, found = self._labels(rows), []
        for at, row in enumerate(rows):
            if labels[at] != labels[0]:
                others = [other for other in rows[:at] if self._are_apart(other, row)]
                names = " or ".join(self.words.key(other.key) for other in others) or "the rows above it"
                message = f"the spec never puts {self.words.key(row.key)} together with {names}"
                found.append(self.faults.placed(Breach(rule="apart", message=message), [*others, row]))
        return found

    def _are_apart(self, first: Row, second: Row) -> bool:
        self._tries += 1
        return self._tries < _MOST_TRIES and len(set(self._labels([first, second]))) > 1

    def _order(self) -> list[str | None]:
        """A group comes before any that one of its rows would otherwise fall into."""
        order = list(self.groups)
        sooner: dict[str | None, list[str | None]] = {name: [] for name in order}
        for _ in range(2 * len(order)):
            rows = [row for name in order for row in self.groups[name]]
            owners: dict[int | None, str | None] = {}
            strays = [
                (owners[label], row.group)
                for row, label in zip(rows, self._labels(rows), strict=True)
                if owners.setdefault(label, row.group) != row.group
            ]
            if not strays:
                break
            # Only the first group to lose a row is sure to have met the earlier ones as they were planned.
            for owner, name in strays:
                if name == strays[0][1]:
                    sooner[owner].append(name)
            try:
                order = list(graphlib.TopologicalSorter(sooner).static_order())
            except graphlib.CycleError:
                break
        return order

    def _as_planned(self, trace: Trace) -> None:
        """The construction may have found earlier groups for some rows. The objective is to be the plan's."""
        pairs = {(trace.built[key].label, row.group) for key, row in self.plan.rows.items()}
        if len(pairs) == len(dict(pairs)) == len(self.groups):
            return
        complete = [sample for sample in self.shape.samples if sample.objective]
        results = [(sample.objective or [], self.shape.entries(sample.cells)) for sample in complete]
        for i in range(len(trace.objective)):
            if all(
                objective[i] == len({entry.label for entry in entries.values()})
                for objective, entries in [*results, (trace.objective, trace.built)]
            ):
                trace.objective[i] = len(self.groups)
            else:
                trace.warnings.append(
                    f"the spec moves some rows of {self.plan.source} to earlier groups; "
                    f"objective {i + 1} is that of the plan with these moves"
                )
