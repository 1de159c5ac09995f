"""A lineage of `evolve` outside a run, whose odds a test can fix."""

import numpy as np

from heurdsl.native import Flag, Processor
from heurdsl.search import survey
from heurdsl.search.evolve import bandit, odds
from heurdsl.search.evolve.breeder import Batch, Breeder, Policy
from heurdsl.search.evolve.lineage import Change
from heurdsl.search.evolve.moves.table import MOVES
from heurdsl.search.evolve.prices import price_list
from heurdsl.search.evolve.shape import structure_of
from tests.search.evolve import probe
from tests.search.evolve.problems import task_of

NAMES = [move.function.__name__ for move in MOVES]


class Bench:
    def __init__(self, text, data):
        self.flag = Flag()
        self.instance = task_of(text, data).instance(self.flag)
        self.model, processor = self.instance.model, Processor(self.instance, self.flag)
        self.parent, listed = survey.rule_alone(processor)
        seen = survey.survey(processor, self.parent, listed)
        self.structure = structure_of(self.model, self.parent.genes, not self.parent.score.stuck, seen)
        self.prices = price_list(self.instance, self.flag)
        now = odds.Circumstances(priced=bool(self.prices), crossing=True, windowed=True, banned=())
        self.prior = odds.prior(self.model, self.structure, now)
        self.breeder = Breeder(self.instance, self.flag, 12, seen.regret)

    def only(self, choice, arms, arm):
        assert self.prior[choice + arm] > 0, "it does not apply to this problem"
        self.prior[choice : choice + arms] = np.arange(arms) == arm

    def only_move(self, name, **style):
        self.only(bandit.MOVE, bandit.MOST_MOVES, NAMES.index(name))
        starts = [*odds.STYLE, bandit.STYLE]
        for choice, arm in style.items():
            start = getattr(bandit, choice.upper())
            arms = starts[starts.index(start) + 1] - start
            self.only(bandit.FIRST_STYLE + NAMES.index(name) * bandit.STYLE + start, arms, arm)

    def policy(self, harvested=0):
        weights = Change()
        weights.values[0] = weights.misses[0] = 1
        shape, chances = self.structure.native(self.model), odds.Odds().cumulative(self.prior)
        return Policy(self.parent, shape, self.prices, weights, 10, 0, 1, chances, [], harvested)

    def breed(self, children, temperature=5.0, seed=1, mate=None, harvested=0):
        batch = Batch(self.parent, mate or self.parent, seed, children, 1 << 40, temperature)
        return self.breeder.breed(batch, self.policy(harvested))

    def children(self, count=60, mate=None):
        """The symbols of children that differ from the parent, which stays as it is."""
        self.breed(1, mate=mate)
        self.breeder.adopt(self.parent, self.structure.native(self.model), self.prices)
        found = []
        for _ in range(count):
            self.breeder.processor.run(probe.one_child, self.breeder.line)
            found += filter(None, [self.breeder.improvement()])
        found = [each.genes["symbol"].tolist() for each in found if not each.score.stuck]
        assert len(found) >= 5
        return found

    @property
    def symbols(self):
        return self.parent.genes["symbol"].tolist()
