"""Places for the rows that a plan leaves open, which a construction needs in order to go on.

A fault that goes away when such a row is put elsewhere is the stand-in's, and not the plan's.
"""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence

from heurdsl.workflows.plans.probe import Choice, Codes
from heurdsl.workflows.plans.table import Unread

ROUNDS = 12


class StandIns:
    def __init__(self, keys: set[Codes], unread: Mapping[Codes, Unread]) -> None:
        self.keys, self._unread = keys, unread
        self._round, self._widest = -1, 1
        self._chance = random.Random(0)

    def next_round(self) -> bool:
        """False once every place has had its turn."""
        self._round += 1
        return self._round < min(self._widest, ROUNDS)

    def choose(self, key: Codes, places: Sequence[tuple[Codes, Choice]]) -> Choice:
        """`places` are the row's possible values. The first round takes what was likely meant."""
        if unread := self._unread.get(key):
            places = [each for each in places if _fits(each[0], unread.known)] or places
            places = sorted(places, key=lambda each: (not _fits(each[0], unread.likely), each[0]))
        else:
            places = sorted(places)
        self._widest = max(self._widest, len(places))
        if len(places) <= ROUNDS or (unread and not self._round):
            return places[self._round % len(places)][1]
        choices = [choice for _, choice in places]
        return self._chance.choice([choice for choice in choices if not choice.barred] or choices)


def _fits(values: Codes, wanted: Sequence[int | None]) -> bool:
    return all(each in (value, None) for value, each in zip(values, wanted, strict=True))
