"""Frees the temporary values of a block, a call or a loop's round, where none of them can outlive it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from heurdsl.model import types as t
from heurdsl.model.tree import Assign, Call, Let, Op, Stmt, Var, allocates, root, walk
from heurdsl.native.builder import Value
from heurdsl.native.emitter import Emitter


def _allocates(e: Emitter, node: Stmt) -> bool:
    if not isinstance(node, Call):
        return allocates(node)
    known = e.unit.allocating
    if node.function not in known:
        known[node.function] = any(map(allocates, walk(node.function.body, calls=True)))
    return known[node.function]


def _can_free(e: Emitter, nodes: Sequence[Stmt]) -> bool:
    """Whether these take temporary memory, and leave none of it reachable from outside."""
    if not any(_allocates(e, node) for node in walk(nodes)):
        return False
    own = {n.variable for n in walk(nodes) if isinstance(n, Let) and n.value.origin == "fresh"}
    inside = {n.variable for n in walk(nodes) if isinstance(n, Let)}
    own -= {n.target.variable for n in walk(nodes) if isinstance(n, Assign) and isinstance(n.target, Var)}
    for node in walk(nodes):
        if isinstance(node, Assign) and t.is_object(node.target.type):
            changed = node.target
            if isinstance(changed, Var) and changed.variable.role == "local":
                if changed.variable not in inside:
                    return False
                continue
        elif isinstance(node, Op | Call) and node.type == t.NOTHING and node.args:
            changed = node.args[0]
        else:
            continue
        if changed.origin != "state" and root(changed) not in own:
            return False
    return True


def _free(e: Emitter, mark: Value) -> None:
    """Back to `mark`, unless the arena has moved on to a larger chunk, which then has room to spare."""
    b, top = e.b, e.read("scratch.top")
    within = b.op("and", b.compare(">=", mark, e.read("scratch.base")), b.compare("<=", mark, top))
    e.write("scratch.top", b.select(within, mark, top))


@contextmanager
def freed(e: Emitter, nodes: Sequence[Stmt], unless: bool = False) -> Iterator[None]:
    mark = e.read("scratch.top") if not unless and _can_free(e, nodes) else None
    yield
    if mark:
        _free(e, mark)


def round_starter(e: Emitter, nodes: Sequence[Stmt]) -> Callable[[], None]:
    """What a loop calls at the top of each round, to free what the last one left."""
    mark = e.b.slot("i64", e.read("scratch.top")) if _can_free(e, nodes) else None

    def begin_round() -> None:
        if mark:
            _free(e, e.b.load("i64", mark))
            e.b.store(e.read("scratch.top"), mark)

    return begin_round
