"""Checks of answers that share no code with the product, so that one mistake cannot hide in both.

Each takes a data file and the rows of an output table, raises AssertionError if they are not a
solution, and returns the objective that it recomputed. The parsers read clean files only.
"""

from .austria import check_austria, read_austria_solution
from .bus import check_bus
from .coloring import check_coloring
from .japan import check_japan, japanese_duties
from .jobshop import check_jobshop
from .packing import check_bin_packing, check_knapsack
from .rostering import check_rostering
from .routing import check_cvrp, check_tsp
from .vrptw import check_vrptw

__all__ = [
    "check_austria",
    "check_bin_packing",
    "check_bus",
    "check_coloring",
    "check_cvrp",
    "check_japan",
    "check_jobshop",
    "check_knapsack",
    "check_rostering",
    "check_tsp",
    "check_vrptw",
    "japanese_duties",
    "read_austria_solution",
]
