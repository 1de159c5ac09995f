"""Graphs in the DIMACS format, such as `.col` files."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.scalars import parse_scalar
from heurdsl.data.formats.file import File
from heurdsl.data.matching.names import aliases, fold
from heurdsl.data.matching.things import label_input, match_names
from heurdsl.data.request import (
    Offer,
    Offers,
    Request,
    check_cells,
    check_rows,
    is_optional,
    is_square,
    rank,
    shape_of,
)
from heurdsl.data.wording import counted, quoted, show
from heurdsl.model.inputs import Input, TableInput

_PROBLEM = re.compile(r"^[ \t]*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*$", re.I | re.M)


@dataclass
class _Graph:
    n: int
    promised: int
    lines: int = 0
    edges: dict[tuple[int, int], tuple[int, int]] = field(default_factory=dict)  # ordered -> as written
    weights: dict[int, str] = field(default_factory=dict)
    loops: list[int] = field(default_factory=list)  # their lines
    weighted_edges: bool = False


def recognises(file: File) -> bool:
    return bool(_PROBLEM.search(file.head)) or file.suffix in (".col", ".clq")


def read(file: File, request: Request) -> Offers:
    text, source = file.text, file.source
    graph = _parse(text, source)
    _check_count(graph, source, request)
    things: dict[str, Any] = {"n": graph.n, "m": len(graph.edges)}
    if graph.weights:
        things["weight"] = [graph.weights.get(vertex, "1") for vertex in range(graph.n)]
    found = match_names(things, request)
    offers = {name: Offer(things[key], source) for name, key in found.items()}
    if labels := label_input(request):
        offers[labels.name] = Offer(np.arange(1, graph.n + 1), source)
    takers = [item for item in request.needed if _holds_edges(item)]
    takers = [item for item in takers if item.name == "edges"] or takers
    if len(takers) == 1:
        offers[takers[0].name] = Offer(_edges_as(takers[0], graph, source), source)
    # A count under a name of the user's own, which no shape will reveal.
    shaped = {f for item in request.inputs if item.name in offers for size in shape_of(item) for f in size}
    counts = [i.name for i in request.wanted if rank(i) == 0 and not is_optional(i) and i.name not in offers]
    counts = [name for name in counts if name not in shaped]
    if len(counts) == 1 and "n" not in found.values() and not labels and not any(map(is_square, takers)):
        offers[counts[0]] = Offer(graph.n, source)
    if graph.loops:
        loops = counted(len(graph.loops), "edge")
        request.warn(f"{source}: line {graph.loops[0]}: dropped {loops} from a vertex to itself")
    if graph.weighted_edges:
        request.warn(f"{source}: the weights of its edges are not read")
    if graph.weights and "weight" not in found.values():
        request.warn(f"{source}: the spec has no input `weight`, so the weights of vertices are not read")
    return offers


def _parse(text: str, source: str) -> _Graph:
    graph = None
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        kind = words[0].lower() if words else "c"
        if kind[0] in "c#%":
            continue
        try:
            if kind == "p" and graph is None and len(words) == 4:
                if words[1].lower() not in ("edge", "edges", "col", "clq"):
                    raise ValueError(f"it is a DIMACS {quoted(words[1])} problem, not a graph (`p edge`)")
                graph = _Graph(_count(words[2]), _count(words[3]))
                check_rows(graph.n, f"{source}: line {number}: the graph", "vertices")
            elif graph is None:
                raise ValueError(f"expected `p edge VERTICES EDGES`, not {show(line.strip())}")
            elif kind == "e" and len(words) in (3, 4):
                a, b = _vertex(words[1], graph.n), _vertex(words[2], graph.n)
                graph.lines += 1
                graph.weighted_edges |= len(words) == 4
                if a == b:
                    graph.loops.append(number)
                else:
                    graph.edges.setdefault((a, b) if a < b else (b, a), (a, b))
            elif kind == "n" and len(words) == 3:
                graph.weights[_vertex(words[1], graph.n)] = words[2]
            else:
                raise ValueError(f"expected an edge, such as `e 1 2`, not {show(line.strip())}")
        except ValueError as error:
            raise DataError(f"{source}: line {number}: {error}") from None
    if graph is None:
        raise DataError(f"{source}: it has no line `p edge VERTICES EDGES`")
    return graph


def _count(word: str) -> int:
    count = int(word) if word.isdecimal() and len(word) < 19 else int(parse_scalar("int", word))
    if count < 0:
        raise ValueError(f"{count} is negative")
    return count


def _vertex(word: str, n: int) -> int:
    number = _count(word)
    if not 1 <= number <= n:
        raise ValueError(f"there is no vertex {number}; they are numbered from 1 to {n}")
    return number - 1


def _check_count(graph: _Graph, source: str, request: Request) -> None:
    """Published files count an edge once or once for each direction, however often they list it."""
    if graph.promised not in (graph.lines, len(graph.edges), 2 * len(graph.edges)):
        message = f"{source}: it promises {counted(graph.promised, 'edge')}, but lists {graph.lines:,}"
        if graph.lines < graph.promised:
            raise DataError(f"{message}; is it cut short?")
        request.warn(message)


def _holds_edges(item: Input) -> bool:
    if isinstance(item, TableInput):
        return sum(not is_optional(column) for column in item.columns) == 2
    return rank(item) == 2 and fold(item.name) not in aliases("dist")


def _edges_as(item: Input, graph: _Graph, source: str) -> Any:
    pairs = list(graph.edges.values())
    if isinstance(item, TableInput):
        return pairs
    if item.lists:
        neighbours: list[list[int]] = [[] for _ in range(graph.n)]
        for a, b in pairs:
            neighbours[a].append(b)
            neighbours[b].append(a)
        return neighbours
    ends = np.array(pairs, np.int64).reshape(-1, 2)
    if not is_square(item):
        return ends
    check_cells(graph.n**2, f"{source}: `{item.name}`")
    adjacent = np.zeros((graph.n, graph.n), bool)
    adjacent[ends[:, 0], ends[:, 1]] = adjacent[ends[:, 1], ends[:, 0]] = True
    return adjacent
