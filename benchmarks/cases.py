"""The instances of the quality benchmark."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Case:
    example: str
    file: str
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
    Case("tsp", "tsplib/gr96.tsp"),
    Case("tsp", "tsplib/ch150.tsp"),
    Case("tsp", "tsplib/lin318.tsp"),
    Case("tsp", "tsplib/pcb442.tsp"),
    Case("cvrp", "cvrp/A-n54-k7.vrp"),
    Case("cvrp", "cvrp/X-n101-k25.vrp"),
    Case("jobshop", "jobshop/ft10"),
    Case("jobshop", "jobshop/la21"),
    Case("jobshop", "jobshop/ta01"),
    Case("bus_duties", "bus/small.csv", second_goal=1902),
    Case("bus_duties", "bus/medium.csv"),
    Case("bus_duties", "bus/large.csv"),
    Case("bin_packing", "binpacking/Falkenauer_u250_00.txt"),
    Case("bin_packing", "binpacking/Falkenauer_t120_00.txt"),
    Case("coloring", "coloring/anna.col"),
    Case("coloring", "coloring/myciel5.col"),
    Case("coloring", "coloring/le450_15a.col"),
    Case(AUSTRIA, "bus_austria/realistic_10_1.json"),
    Case(AUSTRIA, "bus_austria/realistic_20_7.json"),
    Case(AUSTRIA, "bus_austria/realistic_50_21.json"),
    Case(AUSTRIA, "bus_austria/realistic_100_47.json"),
    Case(AUSTRIA, "bus_austria/realistic_250_61.json", 60, measure_memory=True),
    Case("bus_duties_japan", "gtfs/kart.zip", date="2024-07-17"),
    Case("bus_duties_japan", "gtfs/marin.zip", date="2026-04-22"),
    Case("bus_duties_japan", "gtfs/unobus.zip", date="2019-09-25"),
]

KNAPSACKS = [
    "knapsack/knapPI_1_100_1000_1",
    "knapsack/knapPI_3_200_1000_1",
    "knapsack/knapPI_2_500_1000_1",
    "knapsack/knapPI_3_1000_1000_1",
    "knapsack/knapPI_1_10000_1000_1",
]
