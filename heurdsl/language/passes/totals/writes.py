"""Finds each change that `apply` makes to the state, and puts code before and after it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from heurdsl.base.stack import with_room
from heurdsl.language import values
from heurdsl.language.passes.building import arithmetic, compared, rebuilt, rebuilt_statement
from heurdsl.language.passes.totals.paths import ITEM, Path, Write, paths_to
from heurdsl.model import types as t
from heurdsl.model.spec import Alphabet, Model
from heurdsl.model.tree import (
    CHANGES,
    Assign,
    Attempt,
    Block,
    Call,
    Expr,
    Let,
    Op,
    Opcode,
    Stmt,
    Var,
    Variable,
    var,
    walk,
    whole,
)

Around = Callable[[Write], tuple[list[Stmt], list[Stmt]]]
_MOST_COPIES = 200  # a function that changes the state is copied for each call


def writes_of(model: Model) -> list[Write]:
    found: list[Write] = []

    def note(write: Write) -> tuple[list[Stmt], list[Stmt]]:
        found.append(write)
        return [], []

    surround(replace(model), {let.variable for let in model.states}, note)
    return found


def surround(model: Model, watched: set[Variable], around: Around) -> None:
    """Give `model` new alphabets, with `around`'s code at each write to the watched state variables."""
    model.derived, known = [*model.derived], dict[Variable, Path | None]()
    model.alphabets = [_Rewriter(model, each, watched, around, known).alphabet() for each in model.alphabets]


def _changed(node: Stmt) -> Expr | None:
    """The place that a node itself writes to."""
    if isinstance(node, Assign):
        is_local = isinstance(node.target, Var) and node.target.variable.role == "local"
        return None if is_local else node.target
    if isinstance(node, Op) and node.name in CHANGES:
        return node.args[0]
    is_method = isinstance(node, Call) and node.type == t.NOTHING and not node.function.changes
    return node.args[0] if isinstance(node, Call) and is_method else None


class _Rewriter:
    def __init__(
        self,
        model: Model,
        old: Alphabet,
        watched: set[Variable],
        around: Around,
        known: dict[Variable, Path | None],
    ) -> None:
        self.model, self.old, self.watched, self.around = model, old, watched, around
        self.lets, self.views, self.copies = [*old.lets], known, 0
        levels = [let for level in old.levels for let in (*level.setup, *level.bindings)]
        self.earlier = {let.variable: let.value for let in (*model.derived, *levels, *old.lets)}
        targets = (node.target for node in walk(old.apply, calls=True) if isinstance(node, Assign))
        self.reassigned = {target.variable for target in targets if isinstance(target, Var)}

    def alphabet(self) -> Alphabet:
        return replace(self.old, apply=self.body(self.old.apply), lets=self.lets)

    def body(self, nodes: Sequence[Stmt]) -> list[Stmt]:
        return [each for node in nodes for each in with_room(self._statement, node)]

    def _statement(self, node: Stmt) -> list[Stmt]:
        lets: list[Let] = []
        if isinstance(node, Let) and _is_view(node.value) and node.variable not in self.reassigned:
            value, self.views[node.variable] = self._place(node.value, lets)
            return [*lets, node if value is node.value else Let(node.variable, value)]
        if isinstance(node, Assign) and (target := _changed(node)) and target.origin == "state":
            value = values.hold(self.expression(node.value), lets)
            target, path = self._place(target, lets)
            before, after = self._around(target, path, assigns=True)
            if before or after:
                return [*lets, *before, Assign(target, value), *after]
            return [Assign(target, lets[0].value)] if len(lets) == 1 else [*lets, Assign(target, value)]
        return [rebuilt_statement(node, self.expression, self.body)]

    def expression(self, node: Expr) -> Expr:
        if isinstance(node, Call) and node.function.changes:
            return self._call(node)
        target = _changed(node)
        if not (target and target.origin == "state" and isinstance(node, Op | Call)):
            return with_room(rebuilt, node, self.expression, self.body)
        lets: list[Let] = []
        target, path = self._place(target, lets)
        rest = [self.expression(arg) for arg in node.args[1:]]
        before, after = self._around(
            target, path, appends=isinstance(node, Op) and node.name == Opcode.APPEND
        )
        if not (lets or before or after):
            return replace(node, args=[target, *rest])
        change = replace(node, args=[values.hold(arg, lets) for arg in (target, *rest)])
        if node.type == t.NOTHING:
            return Block(t.INT, node.span, [*lets, *before, change, *after], whole(0, node.span))
        result: list[Let] = []
        value = values.hold(change, result)
        return Block(node.type, node.span, [*lets, *before, *result, *after], value, origin=node.origin)

    def _around(
        self, target: Expr, path: Path | None, assigns: bool = False, appends: bool = False
    ) -> tuple[list[Stmt], list[Stmt]]:
        paths = [path] if path else self._by_type(target, assigns)
        cell = target if path and assigns and not t.is_object(target.type) else None
        codes = [
            self.around(Write(each, appends and bool(path), cell))
            for each in paths
            if each.variable in self.watched
        ]
        return [each for code in codes for each in code[0]], [each for code in codes for each in code[1]]

    def _by_type(self, target: Expr, assigns: bool) -> list[Path]:
        """Where a place may be that is reached by no known way, such as through what `argmin` found."""
        states = [let.variable for let in self.model.states]
        if isinstance(target, Var) and target.variable.role == "state":
            return [Path(target.variable)]
        if assigns and isinstance(target, Op):
            step = target.number if target.name == Opcode.FIELD else ITEM
            return [path.then(step) for path in paths_to(target.args[0].type, states)]
        return [*paths_to(target.type, states)]

    def _place(self, node: Expr, lets: list[Let]) -> tuple[Expr, Path | None]:
        """A place and its path. If it is watched, its indexes are worked out once, into `lets`."""
        if isinstance(node, Var):
            return node, self._view(node.variable)
        if isinstance(node, Block) and not node.body:
            return self._place(node.value, lets)
        if not (isinstance(node, Op) and (step := _step(node)) is not None):
            return self.expression(node), None
        owner, path = self._place(node.args[0], lets)
        if node.name == Opcode.SAME or step != ITEM:
            return replace(node, args=[owner]), path if node.name == Opcode.SAME else path and path.then(step)
        index = self.expression(node.args[1])
        if path is None or path.variable not in self.watched:
            return replace(node, args=[owner, index]), path and path.then(ITEM)
        owner, index, is_row = values.hold(owner, lets), values.hold(index, lets), _is_row(index)
        position = index if is_row else values.hold(_from_start(owner, index), lets)
        return replace(node, args=[owner, index]), path.then(ITEM, position)

    def _view(self, variable: Variable) -> Path | None:
        if variable.role == "state":
            return Path(variable)
        if variable not in self.views and variable in self.earlier:
            self.views[variable] = with_room(
                self._earlier_place, self.earlier[variable], variable.role == "derived"
            )
        return self.views.get(variable)

    def _earlier_place(self, node: Expr, derived: bool) -> Path | None:
        """The path of a view that is made before `apply` starts. Its indexes are worked out then too."""
        if not _is_view(node):
            return None
        if isinstance(node, Var):
            return self._view(node.variable)
        if isinstance(node, Block) and not node.body:
            return self._earlier_place(node.value, derived)
        if not (isinstance(node, Op) and (step := _step(node)) is not None):
            return None
        path = self._earlier_place(node.args[0], derived)
        if path is None or node.name == Opcode.SAME:
            return path
        if step != ITEM or path.variable not in self.watched:
            return path.then(step)
        owner, index = node.args
        let = Let(Variable("", t.INT, "derived" if derived else "local"), index)
        if not (node.name == Opcode.ITEM or _is_row(index)):
            held: list[Let] = []
            let.value = Block(t.INT, index.span, held, _from_start(owner, values.hold(index, held)))
        (self.model.derived if derived else self.lets).append(let)
        return path.then(ITEM, var(let.variable, index.span))

    def _call(self, node: Call) -> Expr:
        """A copy of the function, which is told the indexes of the views that it gets."""
        self.copies += not isinstance(node, Attempt)
        reached = [*walk(node.function.body, calls=True)]
        functions = [node.function, *(each.function for each in reached if isinstance(each, Call))]
        if not isinstance(node, Attempt) and (
            self.copies > _MOST_COPIES or any(each.recursive and each.changes for each in functions)
        ):
            for each in reached:  # with no index known, no total that sees these writes is kept
                if (target := _changed(each)) and target.origin == "state":
                    self._around(target, None, assigns=isinstance(each, Assign))
            return rebuilt(node, self.expression, self.body)
        lets, args, paths = list[Let](), list[Expr](), list[Path | None]()
        for arg in node.args:
            arg, path = self._place(arg, lets) if _is_view(arg) else (self.expression(arg), None)
            args.append(values.hold(arg, lets))
            paths.append(path)
        parameters = [*node.function.parameters]
        for parameter, path in zip(node.function.parameters, paths, strict=True):
            if path:
                own = [var(Variable("", t.INT), node.span) if index else None for index in path.indexes]
                parameters += [index.variable for index in own if index]
                args += [index for index in path.indexes if index]
                path = replace(path, indexes=tuple(own))
            self.views[parameter] = None if parameter in self.reassigned else path
        function = replace(node.function, parameters=parameters, body=self.body(node.function.body))
        call = replace(node, function=function, args=args)
        return Block(call.type, call.span, lets, call, origin=call.origin)


def _is_view(node: Expr) -> bool:
    return node.origin == "state" and t.is_object(node.type)


def _step(node: Op) -> int | None:
    if node.name == Opcode.FIELD:
        return node.number
    return ITEM if node.name in (Opcode.INDEX, Opcode.ITEM, Opcode.SAME) else None


def _is_row(index: Expr) -> bool:
    return isinstance(index, Op) and index.name == Opcode.SAME and isinstance(index.args[0].type, t.Row)


def _from_start(items: Expr, index: Expr) -> Expr:
    """A negative index counts from the end."""
    from_end = arithmetic(Opcode.OFFSET, index, values.length(items, index.span))
    return Op(t.INT, index.span, Opcode.IF, [compared(Opcode.LESS, index, 0), from_end, index])
