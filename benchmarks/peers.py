"""Specialised solvers (the `bench` extra). Each returns rows like the example's, or None without an answer.

Their time counts from the start of the search, as the product's does.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from heurdsl.model.results import Rows
from tests.checkers.jobshop import read_jobs
from tests.checkers.tsplib import Network, read_network

Peer = Callable[[Path, float, int], Rows | None]  # file, seconds, seed


def guided_local_search(network: Network, vehicles: int, seconds: float) -> list[list[int]] | None:
    """OR-Tools routing, which takes no seed. Routes leave out the depot."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    manager = pywrapcp.RoutingIndexManager(len(network.names), vehicles, network.depot)
    model = pywrapcp.RoutingModel(manager)
    # A matrix, since a Python callback would slow the peer down.
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(network.matrix()))
    if network.demands:
        model.AddDimension(
            model.RegisterUnaryTransitVector(network.demands), 0, network.capacity, True, "load"
        )
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(round(1000 * seconds))
    solution = model.SolveWithParameters(parameters)
    if solution is None:
        return None
    routes: list[list[int]] = [[] for _ in range(vehicles)]
    for vehicle, route in enumerate(routes):
        index = model.Start(vehicle)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            route.append(manager.IndexToNode(index))
    return routes


def route_rows(network: Network, routes: list[list[int]]) -> Rows:
    return [{"route": n, "node": network.names[node]} for n, route in enumerate(routes) for node in route]


def ortools_tsp(path: Path, seconds: float, seed: int) -> Rows | None:
    network = read_network(path)
    routes = guided_local_search(network, 1, seconds)
    return [{"city": network.names[node]} for node in [network.depot, *routes[0]]] if routes else None


def ortools_cvrp(path: Path, seconds: float, seed: int) -> Rows | None:
    network = read_network(path)
    # The fleet is unlimited, but idle vehicles slow the search; twice the least leaves room.
    vehicles = 2 * -(-sum(network.demands) // network.capacity)
    routes = guided_local_search(network, vehicles, seconds)
    return route_rows(network, routes) if routes else None


def pyvrp_cvrp(path: Path, seconds: float, seed: int) -> Rows | None:
    import pyvrp

    problem = pyvrp.read(path, round_func="round")
    best = pyvrp.solve(problem, pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False).best
    if not best.is_feasible():
        return None
    # PyVRP numbers the clients from 0, without the depot.
    routes = [
        [stop.idx + problem.num_depots for stop in route if stop.is_client()] for route in best.routes()
    ]
    return route_rows(read_network(path), routes)


def cpsat_jobshop(path: Path, seconds: float, seed: int) -> Rows | None:
    from ortools.sat.python import cp_model

    jobs = read_jobs(path)
    horizon = sum(duration for steps in jobs for _, duration in steps)
    model = cp_model.CpModel()
    makespan = model.new_int_var(0, horizon, "makespan")
    starts, machines = {}, defaultdict(list)
    for job, steps in enumerate(jobs):
        spells = []
        for machine, duration in steps:
            starts[job, machine] = model.new_int_var(0, horizon, "")
            spells.append(model.new_fixed_size_interval_var(starts[job, machine], duration, ""))
            machines[machine].append(spells[-1])
        for before, after in pairwise(spells):
            model.add(after.start_expr() >= before.end_expr())
        model.add(makespan >= spells[-1].end_expr())
    for spells in machines.values():
        model.add_no_overlap(spells)
    model.minimize(makespan)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 2
    solver.parameters.random_seed = seed
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return [{"job": job, "machine": on, "start": solver.value(start)} for (job, on), start in starts.items()]


PEERS: dict[str, dict[str, Peer]] = {
    "tsp": {"OR-Tools": ortools_tsp},
    "cvrp": {"OR-Tools": ortools_cvrp, "PyVRP": pyvrp_cvrp},
    "jobshop": {"CP-SAT": cpsat_jobshop},
}
