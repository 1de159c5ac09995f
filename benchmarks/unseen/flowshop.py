"""The permutation flow shop, with the makespan as its objective."""

import random
from itertools import combinations

from ortools.sat.python import cp_model

from .shared import Data, Plan, insist, run_cp_sat


def generate(seed: int = 1, jobs: int = 50, machines: int = 10) -> tuple[Data, Plan]:
    """An instance, and a plan that shows it to have a solution."""
    chance = random.Random(seed)
    length = [[chance.randint(1, 99) for _ in range(machines)] for _ in range(jobs)]
    data = {"jobs": jobs, "machines": machines, "length": length}
    return data, [{"position": job, "job": job} for job in range(jobs)]


def size(data: Data) -> str:
    return f"{data['jobs']} jobs, {data['machines']} machines"


def check(data: Data, plan: Plan) -> int:
    """The makespan of a valid plan."""
    everything = list(range(data["jobs"]))
    insist([row["position"] for row in plan] == everything, "the positions are in order")
    insist(sorted(row["job"] for row in plan) == everything, "each job runs once")
    ends = [0] * len(plan)
    for machine in range(data["machines"]):
        clock = 0
        for position, row in enumerate(plan):
            clock = ends[position] = max(clock, ends[position]) + data["length"][row["job"]][machine]
    return ends[-1]


def peer(data: Data, seconds: float) -> Plan | None:
    jobs, machines, length = range(data["jobs"]), range(data["machines"]), data["length"]
    horizon = sum(map(sum, length))
    model = cp_model.CpModel()
    start = [[model.new_int_var(0, horizon, "") for _ in machines] for _ in jobs]
    end = [[start[job][m] + length[job][m] for m in machines] for job in jobs]
    for m in machines:
        model.add_no_overlap(
            model.new_fixed_size_interval_var(start[job][m], length[job][m], "") for job in jobs
        )
    for job in jobs:
        for m in machines[1:]:
            model.add(start[job][m] >= end[job][m - 1])
    for a, b in combinations(jobs, 2):
        a_first = model.new_bool_var("")
        for m in machines:
            model.add(end[a][m] <= start[b][m]).only_enforce_if(a_first)
            model.add(end[b][m] <= start[a][m]).only_enforce_if(~a_first)
    makespan = model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, [end[job][-1] for job in jobs])
    model.minimize(makespan)
    solver = run_cp_sat(model, seconds)
    if solver is None:
        return None
    order = sorted(jobs, key=[solver.value(row[0]) for row in start].__getitem__)
    return [{"position": position, "job": job} for position, job in enumerate(order)]
