"""Searches that propose values and are told their losses. Several advance side by side, on all threads.

What a search proposes depends on its seed and on what it has been told, and never on the budget, the clock
or the threads. So any run can be repeated from its count of tries.
"""

from __future__ import annotations

import time
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from heurdsl.native import Flag, Instance, Stopped
from heurdsl.runtime.workers import Workers
from heurdsl.workflows.tune.losses import Judge, Losses, keys
from heurdsl.workflows.tune.trials import SCORE, Points, Scores, Trial

_ROUND_SECONDS = 0.1  # about as much work is lost when the time is up
_LARGEST_ROUND = 256


class Proposal(NamedTuple):
    points: Points
    eligible: bool = True  # as the answer; the others only show the way


Proposals = Generator[Proposal, Losses, None]


class Best(NamedTuple):
    tries: int  # up to and with this one
    point: Points
    loss: tuple[float, ...]
    scores: Scores


class Search:
    def __init__(self, proposals: Proposals, instances: Sequence[int], judge: Judge) -> None:
        self.instances, self.judge, self.tries = instances, judge, 0
        self.history: list[Best] = []
        self._proposals, self._losses = proposals, list[Losses]()
        self._proposal = next(proposals, None)
        self._told = 0

    @property
    def finished(self) -> bool:
        return self._proposal is None

    def ask(self, most: int) -> Points:
        assert self._proposal
        return self._proposal.points[self._told : self._told + most]

    def tell(self, scores: Scores) -> None:
        assert self._proposal
        losses = self.judge.losses(scores)
        if self._proposal.eligible:
            for i, loss in enumerate(keys(losses)):
                if not self.history or loss < self.history[-1].loss:
                    self.history.append(
                        Best(self.tries + i + 1, self._proposal.points[self._told + i], loss, scores[i])
                    )
        self._losses.append(losses)
        self._told += len(losses)
        self.tries += len(losses)
        if self._told == len(self._proposal.points):
            told, self._losses, self._told = np.concatenate(self._losses), [], 0
            try:
                self._proposal = self._proposals.send(told)
            except StopIteration:
                self._proposal = None

    def best(self, tries: int) -> Best | None:
        return next((each for each in reversed(self.history) if each.tries <= tries), None)


class Pool:
    def __init__(
        self, instances: Sequence[Instance], flag: Flag, varied: Sequence[str], threads: int
    ) -> None:
        self._flag = flag
        self.workers = Workers(lambda: [Trial(each, flag, varied) for each in instances], threads)
        self.tries = 0  # that every search has had, unless it has finished

    def scores(self, asked: Sequence[tuple[Points, Sequence[int]]]) -> list[Scores]:
        """For each set of points, a row for each point and a column for each of its instances."""
        tables = [np.zeros((len(points), len(instances)), SCORE) for points, instances in asked]
        # An instance's points go to native code together, in one share for each thread.
        wanted: dict[int, list[tuple[Points, Scores]]] = {}
        for (points, instances), table in zip(asked, tables, strict=True):
            for column, instance in enumerate(instances):
                wanted.setdefault(instance, []).append((points, table[:, column]))
        jobs, shares = list[tuple[int, Points]](), self.workers.threads
        for instance, parts in wanted.items():
            points = np.concatenate([points for points, _ in parts])
            jobs += [(instance, share) for share in np.array_split(points, min(shares, len(points)))]
        scores = np.concatenate(self.workers.map(lambda trials, job: trials[job[0]].scores(job[1]), jobs))
        for parts in wanted.values():
            for _, column_of in parts:
                column_of[:], scores = scores[: len(column_of)], scores[len(column_of) :]
        return tables

    def advance(self, searches: Sequence[Search], most: int) -> None:
        """Until each search has finished or has had `most` tries. Raises `Stopped` if the flag is raised."""
        size = 1
        while active := [each for each in searches if not each.finished and each.tries < most]:
            if self._flag.value:
                raise Stopped
            began, goal = time.monotonic(), min(most, self.tries + size)
            active = [each for each in active if each.tries < goal]
            asked = [(each.ask(goal - each.tries), each.instances) for each in active]
            for search, scores in zip(active, self.scores(asked), strict=True):
                search.tell(scores)
            going = [each.tries for each in searches if not each.finished]
            self.tries = min(going, default=max(each.tries for each in searches))
            pace = (time.monotonic() - began + 1e-6) / max(len(points) for points, _ in asked)
            size = max(1, min(2 * size, _LARGEST_ROUND, int(_ROUND_SECONDS / pace)))
