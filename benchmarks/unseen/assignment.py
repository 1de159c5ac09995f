"""Generalised assignment, in which the cheap agents for a job are those that it burdens most."""

import random

from ortools.sat.python import cp_model

from .shared import Data, Plan, insist, run_cp_sat


def generate(seed: int = 1, agents: int = 10, jobs: int = 200) -> tuple[Data, Plan]:
    """An instance, and a plan that shows it to have a solution."""
    chance = random.Random(seed)
    need = [[chance.randint(1, 100) for _ in range(jobs)] for _ in range(agents)]
    cost = [[111 - amount + chance.randint(-10, 10) for amount in row] for row in need]
    lightest = [column.index(min(column)) for column in zip(*need, strict=True)]
    # Four fifths of an even share, but never too little for the known plan.
    capacity = [
        max(4 * sum(row) // (5 * agents), sum(row[job] for job in range(jobs) if lightest[job] == agent))
        for agent, row in enumerate(need)
    ]
    data = {"agents": agents, "jobs": jobs, "cost": cost, "need": need, "capacity": capacity}
    return data, [{"job": job, "agent": agent} for job, agent in enumerate(lightest)]


def size(data: Data) -> str:
    return f"{data['jobs']} jobs, {data['agents']} agents"


def check(data: Data, plan: Plan) -> int:
    """The cost of a valid plan."""
    insist(sorted(row["job"] for row in plan) == list(range(data["jobs"])), "each job is given once")
    insist(all(row["agent"] in range(data["agents"]) for row in plan), "each agent exists")
    for agent, capacity in enumerate(data["capacity"]):
        load = sum(data["need"][agent][row["job"]] for row in plan if row["agent"] == agent)
        insist(load <= capacity, f"agent {agent} is within its capacity")
    return sum(data["cost"][row["agent"]][row["job"]] for row in plan)


def peer(data: Data, seconds: float) -> Plan | None:
    agents, jobs = range(data["agents"]), range(data["jobs"])
    model = cp_model.CpModel()
    given = {(agent, job): model.new_bool_var("") for agent in agents for job in jobs}
    for job in jobs:
        model.add_exactly_one(given[agent, job] for agent in agents)
    for agent in agents:
        model.add(
            sum(data["need"][agent][job] * given[agent, job] for job in jobs) <= data["capacity"][agent]
        )
    model.minimize(sum(data["cost"][agent][job] * chosen for (agent, job), chosen in given.items()))
    solver = run_cp_sat(model, seconds)
    if solver is None:
        return None
    return [{"job": job, "agent": agent} for (agent, job), chosen in given.items() if solver.value(chosen)]
