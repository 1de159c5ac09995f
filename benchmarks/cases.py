"""The instances of the quality benchmark, and what is asked of each."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.common import gap


@dataclass(frozen=True)
class Outcome:
    """A case's median run. An objective is None where there is no valid answer."""

    objective: list[int] | None
    alone: list[int] | None
    best: int | None
    rows: int
    peak: float | None  # MB


@dataclass(frozen=True)
class Must:
    text: str
    holds: Callable[[list[int], Outcome], bool]


def within(percent: float) -> Must:
    return Must(f"{percent}%", lambda value, run: run.best is not None and gap(value[0], run.best) <= percent)


def optimum(plus: int = 0) -> Must:
    text = f"optimum + {plus}" if plus else "optimum"
    return Must(text, lambda value, run: run.best is not None and value[0] <= run.best + plus)


def at_most(*limits: int) -> Must:
    return Must(" / ".join(map(str, limits)), lambda value, run: value[: len(limits)] <= list(limits))


def covers(trips: int) -> Must:
    return Must(f"{trips} trips, valid", lambda value, run: run.rows == trips)


def beats_the_rule(megabytes: int) -> Must:
    def holds(value: list[int], run: Outcome) -> bool:
        return (run.alone is None or value < run.alone) and run.peak is not None and run.peak < megabytes

    return Must(f"better than the rule alone, under {megabytes} MB", holds)


@dataclass(frozen=True)
class Case:
    example: str
    file: str
    must: Must
    aim: str = ""
    seconds: float = 10
    date: str | None = None
    second_goal: int | None = None  # the best known value of the second objective
    measure_memory: bool = False

    @property
    def name(self) -> str:
        return f"bus/{Path(self.file).stem}" if self.example == "bus_duties" else Path(self.file).stem

    def target(self, optimum: int) -> list[int] | None:
        """Where a run may stop. The fewest duties alone would cut short the work on waiting."""
        if self.second_goal is not None:
            return [optimum, self.second_goal]
        return None if self.example == "bus_duties" else [optimum]


AUSTRIA = "bus_duties_austria"
CASES = [
    Case("tsp", "tsplib/gr96.tsp", optimum()),
    Case("tsp", "tsplib/ch150.tsp", within(0.6), "0"),
    Case("tsp", "tsplib/lin318.tsp", within(2.0), "0.5%"),
    Case("tsp", "tsplib/pcb442.tsp", within(3.0), "0.7%"),
    Case("cvrp", "cvrp/A-n54-k7.vrp", within(1.8), "0"),
    Case("cvrp", "cvrp/X-n101-k25.vrp", within(2.5), "0.5%"),
    Case("jobshop", "jobshop/ft10", within(2.0), "0"),
    Case("jobshop", "jobshop/la21", within(3.0), "0.7%"),
    Case("jobshop", "jobshop/ta01", within(6.0), "1.5%"),
    Case("bus_duties", "bus/small.csv", at_most(8, 1902), "in 0.5 s", second_goal=1902),
    Case("bus_duties", "bus/medium.csv", at_most(29, 6100), "29 / 5000"),
    Case("bus_duties", "bus/large.csv", at_most(137), "135", seconds=30),
    Case("bin_packing", "binpacking/Falkenauer_u250_00.txt", optimum(plus=1), "optimum"),
    Case("bin_packing", "binpacking/Falkenauer_t120_00.txt", optimum(plus=1), "optimum"),
    Case("coloring", "coloring/anna.col", optimum()),
    Case("coloring", "coloring/myciel5.col", optimum()),
    Case("coloring", "coloring/le450_15a.col", at_most(17), "15"),
    Case(AUSTRIA, "bus_austria/realistic_10_1.json", within(1.0), "0"),
    Case(AUSTRIA, "bus_austria/realistic_20_7.json", within(3.5), "1%"),
    Case(AUSTRIA, "bus_austria/realistic_50_21.json", within(7.5), "2%"),
    Case(AUSTRIA, "bus_austria/realistic_100_47.json", within(8.5), "3%"),
    Case(AUSTRIA, "bus_austria/realistic_250_61.json", beats_the_rule(500), "4%", 60, measure_memory=True),
    Case("bus_duties_japan", "gtfs/kart.zip", covers(256), date="2024-07-17"),
    Case("bus_duties_japan", "gtfs/marin.zip", covers(624), date="2026-04-22"),
    Case("bus_duties_japan", "gtfs/unobus.zip", covers(331), date="2019-09-25"),
]

# The first must be proved; the aim is all of them.
KNAPSACKS = [
    "knapsack/knapPI_1_100_1000_1",
    "knapsack/knapPI_3_200_1000_1",
    "knapsack/knapPI_2_500_1000_1",
    "knapsack/knapPI_3_1000_1000_1",
    "knapsack/knapPI_1_10000_1000_1",
]
