"""Small specs, data and processes that the tests of the API, the answers and the search share."""

import csv
import functools
import random
import subprocess
import sys
import time
from pathlib import Path

import heurdsl

EXAMPLES = Path(__file__).parents[2] / "examples"
TIMETABLE = EXAMPLES / "data" / "timetable.csv"
STRATEGIES = ["evolve", "paper", "greedy", "exact"]

compiled = functools.cache(heurdsl.compile)

KNAPSACK = """problem knapsack
input n: int
input capacity: int
input weight: int[n]
input profit: int[n]
state room = capacity
state gain = 0
state chosen: list[int] = []
phase step
alphabet take {
    feasible fits: weight[step] <= room
    heuristic 0
    apply { chosen.append(step); room -= weight[step]; gain += profit[step] }
}
alphabet leave { heuristic 1 }
complete when step == n
maximize gain
output chosen = [{item: i} for i in chosen]
"""
HOPEFUL = "upper gain + sum(profit[i] for i in range(step, n))"
BOTH_BOUNDS = f"bounds {{\n lower gain\n {HOPEFUL}\n}}\n"


@functools.cache
def example(name):
    return heurdsl.load(EXAMPLES / f"{name}.heur")


def example_names():
    names = sorted(path.stem for path in EXAMPLES.glob("*.heur"))
    assert len(names) >= 9
    return names


def cargo(seed, n=9):
    chance = random.Random(seed)
    weight, profit = ([chance.randint(1, 30) for _ in range(n)] for _ in range(2))
    return {"capacity": sum(weight) // 2, "weight": weight, "profit": profit}


def cities(seed, n):
    chance = random.Random(seed)
    return {"dist": [[0 if a == b else chance.randint(1, 999) for b in range(n)] for a in range(n)]}


def trips():
    with open(TIMETABLE, newline="") as file:
        return list(csv.DictReader(file))


def write_trips(path, rows):
    path.write_text("id,start,end\n" + "".join(f"{r['id']},{r['start']},{r['end']}\n" for r in rows))
    return path


@functools.cache
def valid_duties():
    result = example("bus_duties").solve(evaluations=2_000_000, target=99, seed=1)
    assert result.status == "feasible"
    return result


def essence(result):
    return result.status, result.objective, result.decisions, result.attempt, result.evaluations


def launch(*arguments, **options):
    command = [sys.executable, "-m", "heurdsl", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
