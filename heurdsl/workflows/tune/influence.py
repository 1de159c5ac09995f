"""What a param can change: through lets, functions, and the state that `apply` writes.

It errs on the safe side, as the order of statements is ignored and a list's items are not told apart. A
record's fields are, so that a score kept for h can sit beside a load that a rule reads.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from heurdsl.base.errors import OptionError, SpecError
from heurdsl.model import types as t
from heurdsl.model.source import Span
from heurdsl.model.spec import Model
from heurdsl.model.tree import (
    CHANGES,
    Assign,
    Block,
    Call,
    Expr,
    For,
    If,
    Jump,
    Let,
    Op,
    Opcode,
    Return,
    Stmt,
    Var,
    Variable,
    While,
    children,
    nest,
    walk,
)


class Field(NamedTuple):
    record: str
    name: str


Place = Variable | Field
Reads = dict[Place, Span]


def check_variable(model: Model, heuristic: str | None, params: Sequence[Variable]) -> None:
    """Refuse a param that is part of the problem, or that is no part of the heuristic."""
    flows = _Flows(model)
    parts = [(what, flows.reads(nodes)) for what, nodes in _problem(model)]
    chosen = [each.heuristics.get(heuristic) or each.heuristics[None] for each in model.alphabets]
    ranking = flows.reads(part for each in chosen for part in (each.h, *each.ties))
    for param in params:
        if param.name == "day_starts":
            raise OptionError("parameter `day_starts` cannot be varied: it changes how the data is read")
        reached = flows.reached(param)
        for what, reads in parts:
            if place := next((place for place in reached if place in reads), None):
                through = ", then ".join(f"`{name}`" for name in reached[place])
                message = f"`{param.name}` cannot be varied: {what} reads it" + f" through {through}" * bool(
                    through
                )
                hint = "that would change the problem; give the heuristic a param of its own"
                raise SpecError(model.source.diagnostic(reads[place], message, hint))
        if reached.keys().isdisjoint(ranking):
            which = f"the heuristic `{heuristic}` does not read" if heuristic else "no heuristic reads"
            raise OptionError(f"varying `{param.name}` would change nothing: {which} it")


def _problem(model: Model) -> Iterator[tuple[str, list[Stmt]]]:
    """All that decides which solutions there are, and how good each is."""
    feasible = [rule for alphabet in model.alphabets for rule in alphabet.rules]
    for rule in [*feasible, *model.requires, *model.checks]:
        yield f"the rule `{rule.name}`", rule.parts()
    for preference in model.preferences:
        yield f"the rule `{preference.rule.name}`", [*preference.rule.parts(), preference.cost]
    for objective in model.objectives:
        yield "an objective", [objective.value]
    for alphabet in model.alphabets:
        yield f"the alphabet `{alphabet.name}`", alphabet.listing()
    if model.complete:
        yield "`complete when`", [model.complete]


class _Flows:
    def __init__(self, model: Model) -> None:
        self._into: defaultdict[Place, dict[Place, None]] = defaultdict(dict)
        self._views: defaultdict[Variable, list[Expr]] = defaultdict(list)  # what each name may stand for
        code: list[Stmt] = [*model.constants, *model.states, *model.derived]
        for alphabet in model.alphabets:
            code += [*nest(alphabet.levels, []), *alphabet.lets, *alphabet.apply]
            code += [part for each in alphabet.heuristics.values() for part in (each.h, *each.ties)]
        code += [node for _, nodes in _problem(model) for node in nodes]
        for node in walk(code, calls=True):
            self._note_views(node)
        for node in walk(code, calls=True):
            self._note_flows(node)

    def reached(self, start: Variable) -> dict[Place, tuple[str, ...]]:
        """Each place that `start` affects, the nearest first, with the names on the way to it."""
        found: dict[Place, tuple[str, ...]] = {start: ()}
        waiting = deque[Place]([start])
        while waiting:
            place = waiting.popleft()
            for after in self._into[place]:
                if after not in found:
                    name = f"{after.record}.{after.name}" if isinstance(after, Field) else after.name
                    found[after] = (*found[place], name) if name else found[place]
                    waiting.append(after)
        return found

    def reads(self, nodes: Iterable[Stmt]) -> Reads:
        found: Reads = {}
        stack, seen = [*nodes][::-1], set[object]()
        while stack:
            node = stack.pop()
            if node in seen or _made(node):
                continue  # what a record is made of is read only with its fields
            seen.add(node)
            if isinstance(node, Var):
                found.setdefault(node.variable, node.span)
            elif isinstance(node, Op) and (field := _field(node)):
                found.setdefault(field, node.span)
            elif isinstance(node, Call):
                stack += node.function.body[::-1]
            stack += children(node)[::-1]
        return found

    def _note_views(self, node: Stmt) -> None:
        pairs: Iterable[tuple[Variable, Expr]] = ()
        match node:
            case Let(variable, value) | Assign(Var(variable=variable), value):
                pairs = [(variable, value)]
            case Call(function=function, args=args):
                pairs = zip(function.parameters, args, strict=True)
        for variable, value in pairs:
            if t.is_object(variable.type):
                self._views[variable].append(value)

    def _note_flows(self, node: Stmt) -> None:
        match node:
            case Let(variable, value):
                self._flow([value], [variable])
            case Op(name=Opcode.MAKE, args=args):
                for arg, field in zip(args, _made(node), strict=False):
                    self._flow([arg], [field])
            case Op(name=Opcode.IF | Opcode.AND | Opcode.OR, args=args):
                self._flow(args[:-1], self._changed(args[1:]))
            case Assign() | Op():
                self._flow(children(node), self._written(node))
            case If(test=test):
                self._flow([test], self._changed([node]))
            case For(count=test) | While(test=test):
                leaving = [each.test for each in walk(node.body) if isinstance(each, If) and _leaves(each)]
                self._flow([test, *leaving], self._changed([node]))
            case Call():  # its result is told by `reads`, so that other calls of the function stay apart
                self._flow([node], self._changed_by(node))

    def _flow(self, nodes: Iterable[Stmt], places: Iterable[Place]) -> None:
        if targets := dict.fromkeys(places):
            for source in self.reads(nodes):
                self._into[source] |= targets

    def _changed(self, nodes: Iterable[Stmt]) -> Iterator[Place]:
        for node in walk(nodes):
            yield from self._changed_by(node) if isinstance(node, Call) else self._written(node)

    def _changed_by(self, call: Call) -> list[Place]:
        """What outlives the call."""
        nodes = [*walk(call.function.body, calls=True)]
        own = {node.variable for node in nodes if isinstance(node, Let)}
        own |= {
            each for node in (call, *nodes) if isinstance(node, Call) for each in node.function.parameters
        }
        return [place for node in nodes for place in (*self._written(node), *_made(node)) if place not in own]

    def _written(self, node: Stmt) -> list[Place]:
        if isinstance(node, Assign):
            return [node.target.variable] if isinstance(node.target, Var) else self._owners(node.target)
        if isinstance(node, Op) and node.name in CHANGES:
            return self._owners(node.args[0])
        return []

    def _owners(self, value: Expr) -> list[Place]:
        """The places that a change to this value, or to a part of it, may change."""
        found: list[Place] = []
        stack, seen = [value], set[Expr]()
        while stack:
            node = stack.pop()
            if node in seen:
                continue
            seen.add(node)
            match node:
                case Var(variable=variable):
                    found.append(variable)
                    stack += self._views[variable]
                case Op() if field := _field(node):
                    found.append(field)
                case Op(name=name, args=args) if name != Opcode.COPY:
                    stack += [arg for arg in args if t.is_object(arg.type)]
                case Block(value=inner):
                    stack.append(inner)
                case Call(function=function):
                    stack += [each.value for each in walk(function.body) if isinstance(each, Return)]
        return found


def _fields(record: t.Type) -> list[Field]:
    """Of a record that the spec declares. A map is held as a record too, but one map is not another."""
    if not isinstance(record, t.Record) or record.name in ("", "map"):
        return []
    return [Field(record.name, name) for name in record.fields]


def _made(node: Stmt) -> list[Field]:
    return _fields(node.type) if isinstance(node, Op) and node.name == Opcode.MAKE else []


def _field(node: Op) -> Field | None:
    fields = _fields(node.args[0].type) if node.name == Opcode.FIELD else []
    return fields[node.number] if fields else None


def _leaves(node: If) -> bool:
    return any(isinstance(each, Jump | Return) for each in walk([node]))
