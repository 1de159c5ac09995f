from .common import File, Rows, each_once, read_lines, require


def check_coloring(path: File, rows: Rows) -> list[int]:
    """Return [colors]."""
    lines = [line.split() for line in read_lines(path)]
    size = next(int(words[2]) for words in lines if words[0] == "p")
    each_once("vertex", (int(row["vertex"]) for row in rows), range(1, size + 1))
    color = {int(row["vertex"]): row["color"] for row in rows}
    for _, a, b in (words for words in lines if words[0] == "e"):
        require(color[int(a)] != color[int(b)], f"neighbours {a} and {b} share color {color[int(a)]}")
    return [len(set(color.values()))]
