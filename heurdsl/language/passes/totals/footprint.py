"""What one round of a sum reads of the state.

A value is *static* if the round's counters and the constants decide it. The round is followed as it would
run, keeping only what is static. That leaves a small program which visits every cell that the round can ever
read, and perhaps more.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from heurdsl.base.stack import with_room
from heurdsl.language import values
from heurdsl.language.passes.building import free_variables, is_below, rewritten
from heurdsl.language.passes.totals.paths import ITEM, Path, Read, Shapes, Unkeepable
from heurdsl.model import types as t
from heurdsl.model.spec import needed
from heurdsl.model.tree import (
    Assign,
    Block,
    Call,
    Const,
    Expr,
    For,
    If,
    Jump,
    Let,
    Level,
    Op,
    Opcode,
    Return,
    Stmt,
    Var,
    Variable,
    While,
    reads,
    var,
    walk,
)

_MOST_NODES = 3000
_SIZES = (Opcode.ADD, Opcode.SUBTRACT, Opcode.OFFSET, Opcode.MIN, Opcode.MAX)


def one_round(levels: Sequence[Level], body: Sequence[Stmt], guarded: bool = False) -> list[Stmt]:
    """`body` for the round that the levels' counters name. If `guarded`, there may be no such round."""
    for level in reversed(levels):
        for condition in reversed(level.filters):
            body = [If(condition, body)]
        body = [*level.bindings, *body]
        if guarded:
            body = [If(is_below(var(level.index, level.count.span), level.count), body)]
        body = [*level.setup, *body]
    return list(body)


class Footprint:
    def __init__(
        self,
        shapes: Shapes,
        levels: Sequence[Level],
        item: Expr,
        at_read: Callable[[Read], list[Stmt]] = lambda _: [],
    ) -> None:
        self.shapes, self._at_read, self._nodes = shapes, at_read, 0
        self.reads: list[Read] = []
        self.has_loops = False
        self.growing: Path | None = (
            None  # the list of the state that the only level runs over, if it can grow
        )
        self._views: dict[Variable, Path] = {}
        self._static = {level.index for level in levels}
        self._meanings: dict[Variable, object] = {level.index: level.index for level in levels}
        self._calls = 0  # how many functions deep it is
        self._bounded: set[Variable] = set()  # no larger than some lists together
        self._counters = {levels[0].index} if len(levels) == 1 else set()  # and the other names for it
        body = one_round(levels, [item])
        targets = (node.target for node in walk(body, calls=True) if isinstance(node, Assign))
        self._reassigned = {target.variable for target in targets if isinstance(target, Var)}
        self.levels = self._static_levels(levels)
        self.reads.clear()
        self.program = _pruned(self._body(body), set())

    def is_counter(self, index: Expr | None) -> bool:
        while isinstance(index, Op) and index.name == Opcode.SAME:
            index = index.args[0]
        return isinstance(index, Var) and index.variable in self._counters

    def _static_levels(self, levels: Sequence[Level]) -> list[Level]:
        """Levels that have the same rounds, and perhaps more, without reading the state."""
        found = []
        for level in levels:
            setup = [each for each in self._body(level.setup) if isinstance(each, Let)]
            count = self._static_form(level.count)
            if count is None:
                if len(levels) == 1 and isinstance(level.count, Op) and level.count.name == Opcode.LEN:
                    self.growing = self._path(level.count.args[0], [])
                if self.growing is None or ITEM in self.growing.steps:
                    raise Unkeepable
                return [Level(level.setup, level.index, level.count, [], [], level.value)]
            bindings = [each for each in self._body(level.bindings) if isinstance(each, Let)]
            filters = [each for each in map(self._static_form, level.filters) if each]
            found.append(Level(setup, level.index, count, bindings, filters, level.value))
        later: list[Stmt] = []
        for level in reversed(found):
            level.bindings = needed(level.bindings, [*later, *level.filters])
            later += [level.count, *level.bindings, *level.filters]
            level.setup = needed(level.setup, later)
            later += level.setup
        return found

    def _static_form(self, node: Expr) -> Expr | None:
        def length(each: Expr) -> Expr | None:
            is_length = isinstance(each, Op) and each.name == Opcode.LEN
            path = self._known_path(each.args[0]) if isinstance(each, Op) and is_length else None
            return self.shapes.length(path) if path else None

        form = rewritten(node, length)
        free = free_variables([form])
        return (
            form
            if all(each.role in ("input", "param", "constant") or each in self._static for each in free)
            else None
        )

    def _known_path(self, node: Expr) -> Path | None:
        if isinstance(node, Var):
            return Path(node.variable) if node.variable.role == "state" else self._views.get(node.variable)
        if not isinstance(node, Op) or node.name not in (Opcode.FIELD, Opcode.INDEX, Opcode.ITEM):
            return None
        path = self._known_path(node.args[0])
        if path is None or node.name == Opcode.FIELD:
            return path and path.then(node.number)
        return path.then(ITEM, self._static_form(node.args[1]))

    def _body(self, nodes: Sequence[Stmt]) -> list[Stmt]:
        program: list[Stmt] = []
        for node in nodes:
            with_room(self._statement, node, program)
        return program

    def _statement(self, node: Stmt, program: list[Stmt]) -> None:
        match node:
            case Let():
                self._bind(node.variable, node.value, self._path(node.value, program), program)
            case Assign():
                self._value(node.value, program)
                self._value(node.target, program)
            case If():
                self._branch(node.test, node.then, node.otherwise, program)
            case For():
                self._loop(node, program)
            case While():
                if not node.brief:  # in a partial state it might never end
                    raise Unkeepable
                program += self._body([node.test, *node.body])
            case Return():
                self._value(node.value, program)
            case Expr():
                self._value(node, program)
            case Jump():
                pass

    def _bind(self, variable: Variable, value: Expr, path: Path | None, program: list[Stmt]) -> None:
        is_counter, is_bounded, form = (
            self.is_counter(value),
            self._is_bounded(value),
            self._static_form(value),
        )
        meaning = self._meaning(value)
        self._views.pop(variable, None)
        self._meanings.pop(variable, None)
        for group in (self._static, self._bounded, self._counters):
            group.discard(variable)
        is_steady = variable not in self._reassigned
        can_change = (
            t.is_object(variable.type) and variable.origin == "local" and not t.is_tuple(variable.type)
        )
        if path and is_steady and t.is_object(variable.type):
            self._views[variable] = path
        elif path:
            self._read(Read(path), program)
        elif form and is_steady and not can_change:
            program.append(Let(variable, form))
            self._static.add(variable)
            self._meanings[variable] = meaning
            self._counters.update([variable] * is_counter)
        elif is_steady and is_bounded:
            self._bounded.add(variable)

    def _branch(
        self, test: Expr, then: Sequence[Stmt], otherwise: Sequence[Stmt], program: list[Stmt]
    ) -> None:
        self._value(test, program)
        form, yes, no = self._static_form(test), self._body(then), self._body(otherwise)
        program += [If(form, yes, no)] if form else [*yes, *no]

    def _loop(self, node: For, program: list[Stmt]) -> None:
        self.has_loops, count = True, self._static_form(node.count)
        if not self._is_bounded(node.count):  # in a partial state it might take for ever
            raise Unkeepable
        self._value(node.count, program)
        (self._static.add if count else self._static.discard)(node.index)
        body = self._body(node.body)
        program += [For(node.index, count, body)] if count else body

    def _is_bounded(self, count: Expr) -> bool:
        if isinstance(count, Op) and count.name in (Opcode.LEN, *_SIZES):
            return count.name == Opcode.LEN or all(map(self._is_bounded, count.args))
        return (isinstance(count, Var) and count.variable in self._bounded) or bool(self._static_form(count))

    def _read(self, read: Read, program: list[Stmt]) -> None:
        self.reads.append(read)
        program += self._at_read(read)

    def _value(self, node: Expr, program: list[Stmt]) -> None:
        if path := self._path(node, program):
            self._read(Read(path), program)

    def _path(self, node: Expr, program: list[Stmt]) -> Path | None:
        """Follow an expression. If it is a part of the state, the caller says how much of that is read."""
        self._nodes += 1
        if self._nodes > _MOST_NODES:
            raise Unkeepable
        if isinstance(node, Var):
            if node.variable.role in ("derived", "step"):  # these change with every step
                raise Unkeepable
            return self._known_path(node)
        if isinstance(node, Block | Call) and self._static_form(node):
            return None
        if isinstance(node, Block):
            program += self._body(node.body)
            return self._path(node.value, program)
        if isinstance(node, Call):
            self._call(node, program)
        path = with_room(self._operation, node, program) if isinstance(node, Op) else None
        if path and not t.is_object(node.type) and not self._calls and self._known_path(node):
            parts = [
                index and self._meaning(index)
                for index, step in zip(path.indexes, path.steps, strict=True)
                if step == ITEM
            ]
            self._read(Read(path, cell=node, meaning=None if None in parts else tuple(parts)), program)
            return None
        return path

    def _meaning(self, node: Expr) -> object:
        """Something that is equal for two values only if they are the same in every round, or None."""
        if isinstance(node, Var):
            return self._meanings.get(node.variable) if node.variable.role == "local" else node.variable
        if isinstance(node, Op):
            parts = [with_room(self._meaning, arg) for arg in node.args]
            return None if None in parts else (node.name, node.detail, *parts)
        return (repr(node.value),) if isinstance(node, Const) else None

    def _call(self, node: Call, program: list[Stmt]) -> None:
        if node.function.recursive:
            raise Unkeepable
        paths = [self._path(arg, program) for arg in node.args]
        for parameter, arg, path in zip(node.function.parameters, node.args, paths, strict=True):
            self._bind(parameter, arg, path, program)
        self._calls += 1
        program += self._body(node.function.body)
        self._calls -= 1

    def _operation(self, node: Op, program: list[Stmt]) -> Path | None:
        name, args = node.name, node.args
        if name == Opcode.IF:
            self._branch(args[0], args[1:2], args[2:], program)
        elif name in (Opcode.AND, Opcode.OR) and len(args) > 1:
            rest = [Op(t.BOOL, node.span, name, args[1:])]
            self._branch(args[0], rest * (name == Opcode.AND), rest * (name == Opcode.OR), program)
        elif name in (Opcode.FIELD, Opcode.SAME):
            path = self._path(args[0], program)
            return path.then(node.number) if path and name == Opcode.FIELD else path
        elif name in (Opcode.INDEX, Opcode.ITEM, Opcode.LEN):
            path = self._path(args[0], program)
            program += self._body(args[1:])
            return path and self._in_list(path, args[1] if args[1:] else None, program)
        else:
            program += self._body(args)
        return None

    def _in_list(self, path: Path, index: Expr | None, program: list[Stmt]) -> Path | None:
        is_own_item = path == self.growing and self.is_counter(index)
        if not is_own_item and not self.shapes.keeps_length(path):
            self._read(Read(path, deep=False), program)
        if index is None:
            return None
        lets, form = list[Let](), self._static_form(index)
        held = values.hold(form, lets) if form else None
        program += lets
        if held:
            self._static.add(held.variable)
            self._meanings[held.variable] = self._meaning(index)
            self._counters.update([held.variable] * self.is_counter(index))
        return path.then(ITEM, held)


def _pruned(program: Sequence[Stmt], wanted: set[Variable]) -> list[Stmt]:
    """Without the values and the loops that lead to no read."""
    kept: list[Stmt] = []
    for node in reversed(program):
        if isinstance(node, If):
            node = If(node.test, _pruned(node.then, wanted), _pruned(node.otherwise, wanted))
            is_used = bool(node.then or node.otherwise)
        elif isinstance(node, For):
            node = For(node.index, node.count, _pruned(node.body, wanted))
            is_used = bool(node.body)
        else:
            is_used = not isinstance(node, Let) or node.variable in wanted
        if is_used:
            wanted |= reads([node])
            kept.append(node)
    return kept[::-1]
