from .common import File, Rows, each_once, grouped, read_integers, require


def check_bin_packing(path: File, rows: Rows) -> list[int]:
    """Return [bins]."""
    count, capacity, *weights = read_integers(path)
    each_once("item", (int(row["item"]) for row in rows), range(count))
    bins = grouped(rows, "bin", "item")
    for name, items in bins.items():
        load = sum(weights[int(item)] for item in items)
        require(load <= capacity, f"bin {name} holds {load}, over {capacity}")
    return [len(bins)]


def check_knapsack(path: File, rows: Rows) -> list[int]:
    """Return [profit]."""
    count, capacity, *numbers = read_integers(path)
    items = [int(row["item"]) for row in rows]
    each_once("item", items, set(items) & set(range(count)))
    load = sum(numbers[2 * item + 1] for item in items)
    require(load <= capacity, f"the knapsack holds {load}, over {capacity}")
    return [sum(numbers[2 * item] for item in items)]
