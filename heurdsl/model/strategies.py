"""The strategies by name, with what can be known of each without loading it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

StrategyName = Literal["evolve", "paper", "greedy", "exact"]


@dataclass(frozen=True)
class Traits:
    home: str  # its class, in the `policy` module of a folder of `search`
    options: tuple[str, ...] = ()  # those that only some strategies heed
    proves: bool = False  # to have finished is a proof
    resumes: bool = True  # from a checkpoint
    repeats_by_count: bool = False  # a run that the clock cut short is a run of that many evaluations

    @property
    def is_genetic(self) -> bool:
        return "generations" in self.options


_GA = ("width", "population", "generations")
STRATEGIES: dict[StrategyName, Traits] = {
    "evolve": Traits("evolve.Evolution", (*_GA, "pace", "islands")),
    "paper": Traits(
        "paper.PaperGA", (*_GA, "branches", "beta", "replace", "mutation", "epsilon"), repeats_by_count=True
    ),
    # Its branches depend on every bound met on the way, so it cannot resume.
    "greedy": Traits("tree.Greedy", ("branches",), resumes=False),
    "exact": Traits("tree.Exact", proves=True),
}
DEFAULT: StrategyName = "evolve"
RULE_ALONE: StrategyName = "greedy"
STUDIED: StrategyName = "paper"


def heeding(option: str) -> str:
    """The strategies that heed an option, for a message."""
    return " or ".join(f"`{name}`" for name, traits in STRATEGIES.items() if option in traits.options)
