"""Which of several objectives the temperature is made for, and what the others then weigh."""

import pytest

from heurdsl.native.kernel.machine import Score
from heurdsl.search.evolve.energy import Energy, Level
from tests.search.evolve import problems
from tests.search.evolve.bench import Bench


def score(first):
    made = Score()
    made.values[0], made.keys[0] = first, int(first)
    return made


def two(first):
    return Energy([], [first, Level(7, 20)], Level())


def in_temperatures(energy):
    """What a typical change of each objective weighs."""
    pairs = zip(energy.weights().values, energy.objectives, strict=False)
    return [weight * level.typical / energy.temperature(1) for weight, level in pairs]


def test_a_graded_objective_is_annealed_and_the_next_breaks_ties():
    assert in_temperatures(two(Level(40, 90, plateau=0.3))) == pytest.approx([1, 1 / 30])


@pytest.mark.parametrize("count", [Level(1, 2, plateau=0.8), Level(100, 100, plateau=0.8)])
def test_a_count_is_kept_while_the_next_objective_is_annealed(count):
    assert in_temperatures(two(count)) == pytest.approx([1000, 1])


def test_an_objective_at_zero_hands_over_to_the_next():
    energy = two(Level(40, 90))
    energy.press([score(40), score(0)], score(0), 0.1)
    assert in_temperatures(energy)[1] == pytest.approx(1)


def test_an_objective_that_has_long_stood_in_all_lineages_hands_over_until_it_falls():
    energy, leads = two(Level(40, 90)), []
    for values, progress in [((500, 500), 0.1), ((500, 540), 0.5), ((500, 500), 0.6), ((460, 500), 0.7)]:
        energy.press([*map(score, values)], score(min(values)), progress)
        leads.append(in_temperatures(energy)[0] == pytest.approx(1))
    assert leads == [True, True, False, True]


def test_a_count_weighs_more_while_one_of_two_lineages_lags():
    energy = two(Level(1, 1, plateau=0.8))
    energy.press([score(9), score(10)], score(9), 0.5)
    assert in_temperatures(energy)[0] > 1000


def test_a_further_objective_does_not_hide_the_prices_of_the_first():
    text = problems.ROUTES.replace("minimize length", "minimize length, load")
    assert Bench(text, problems.places(1, 20)).prices.objective == 0
