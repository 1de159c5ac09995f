"""Broken rules in a plan's own words: by its names for the groups, and by its row numbers."""

from __future__ import annotations

import functools
from collections.abc import Iterable

from heurdsl.model.results import Breach
from heurdsl.reference.wording import row_name
from heurdsl.workflows.plans.probe import Codes
from heurdsl.workflows.plans.table import Plan, Row, Vocabulary


class Faults:
    def __init__(self, plan: Plan, words: Vocabulary) -> None:
        self.plan, self.words = plan, words

    def placed(self, breach: Breach, about: Iterable[Row] = ()) -> Breach:
        """With the rows that it is `about`, and those that the rule itself names."""
        named = (self._rows[text] for text in breach.rows if text in self._rows)
        rows = [*about, *named]
        groups = dict.fromkeys(row.group for row in rows if row.group is not None)
        breach.plan_rows = sorted({row.number for row in rows})
        breach.group = self.words.group(" and ".join(groups)) if groups else None
        return breach

    def missing(self, key: Codes) -> Breach:
        shape, text = self.words.shape, self.words.key(key)
        if blank := self.plan.blank.get(key):
            wanted = " or ".join(shape.names(shape.roles[len(shape.key) :]))
            return Breach(rule="missing", message=f"{text} has no {wanted}", plan_rows=[blank.number])
        return Breach(rule="missing", message=f"{text} is not in the plan")

    def all_missing(self) -> list[Breach]:
        keys = self.words.shape.keys - self.plan.rows.keys() - self.plan.unread.keys()
        return [self.missing(key) for key in sorted(keys)]

    def unplaced(self, row: Row, cause: str = "") -> Breach:
        place = self.words.place(row.group, row.values) or "the solution"
        message = f"the spec offers no way to put {self.words.key(row.key)} in {place}{cause}"
        return self.placed(Breach(rule="not on offer", message=message), [row])

    @functools.cached_property
    def _rows(self) -> dict[str, Row]:
        """The plan's rows by the words in which a breach names the input rows that they stand for."""
        shape, naming = self.words.shape, self.words.naming
        if len(shape.key) > 1:
            return {}
        cells = {str(self.words.cell(shape.key[0], key[0])): row for key, row in self.plan.rows.items()}
        tables = {
            table: {str(row_name(naming.given, table, row)) for row in range(len(naming.given[table]))}
            for table in naming.model.columns
        }
        fitting = [table for table, ids in tables.items() if cells.keys() <= ids]
        return {
            f"{table} {word}{cell}": row
            for table in sorted(fitting, key=lambda table: len(tables[table]))[:1]
            for word in ("", "position ")
            for cell, row in cells.items()
        }
