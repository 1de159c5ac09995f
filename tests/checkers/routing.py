from .common import File, Rows, each_once, grouped, require
from .tsplib import read_network


def check_tsp(path: File, rows: Rows) -> list[int]:
    """Return [length of the closed tour]."""
    network = read_network(path)
    position = {name: node for node, name in enumerate(network.names)}
    tour = [str(row["city"]) for row in rows]
    each_once("city", tour, position)
    return [network.loop_length([position[city] for city in tour])]


def check_cvrp(path: File, rows: Rows) -> list[int]:
    """Return [length of all routes]."""
    network = read_network(path)
    customers = {name: node for node, name in enumerate(network.names) if node != network.depot}
    each_once("customer", (str(row["node"]) for row in rows), customers)
    length = 0
    for route, names in grouped(rows, "route", "node").items():
        nodes = [customers[str(name)] for name in names]
        load = sum(network.demands[node] for node in nodes)
        require(load <= network.capacity, f"route {route} carries {load}, over {network.capacity}")
        length += network.loop_length([network.depot, *nodes])
    return [length]
