"""Checks a whole spec. Afterwards every name is resolved, every type agrees, and only `apply` changes
the state."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import PurePath
from typing import Any, cast

from heurdsl.base import limits
from heurdsl.base.errors import SpecError, did_you_mean
from heurdsl.language import alphabets, expressions, functions, rules, syntax, values
from heurdsl.language.names import MOST_FAULTS, Names
from heurdsl.language.scope import Scope, parts
from heurdsl.model import types as t
from heurdsl.model.source import Fault, Node, Source, Span, span_of
from heurdsl.model.spec import Model, Objective, Picture
from heurdsl.model.tree import Expr, Op, reads

_SINGLE = ("problem", "phase", "complete", "bounds")
_LAST = ("bounds", "picture", "fn")  # these refer to objectives, outputs and calls
_ROLES = {
    "gantt": (("lane", "start", "end"), ("label", "color")),
    "paths": (("x", "y"), ("group", "label", "via")),
    "loops": (("x", "y"), ("group", "label", "via")),
}


def check(text: str, file: str) -> Model:
    source = Source(text, file)
    nodes = syntax.parse(source)
    model = Model(source, PurePath(file).stem)
    top = Names(model, nodes)
    scope, seen = Scope(top), set[str]()
    # Inputs go first because number streams are read in their order.
    for node in sorted(nodes, key=lambda n: (n.data not in ("input", "table")) + (n.data in _LAST)):
        if span_of(node).start in top.repeated:
            continue
        with scope.recovering():
            if node.data in _SINGLE and node.data in seen:
                raise Fault(node, f"a spec has only one `{node.data}`")
            seen.add(node.data)
            _DECLARATIONS[node.data](scope, node)
    _check_whole(top, seen)
    if top.faults:
        told = sorted({(f.span, f.message, f.hint) for f in top.faults if f.message})
        raise SpecError(*(source.diagnostic(*each) for each in told[:MOST_FAULTS]))
    order = {name: i for i, name in enumerate(top.declarations)}
    model.inputs = dict(sorted(model.inputs.items(), key=lambda item: order[item[0].name]))
    return model


def _check_whole(top: Names, seen: set[str]) -> None:
    model = top.model
    if "alphabet" not in seen:
        top.faults.append(
            Fault(Span(0, 1), "the spec has no `alphabet`", "list the choices that make up a solution")
        )
    if "goal" not in seen and "require" not in seen and "complete" not in seen:
        top.faults.append(
            Fault(Span(0, 1), "the spec has no objective", "add `minimize ...` or `maximize ...`")
        )
    for alphabet in model.alphabets:
        lacking = [name for name in model.heuristics if name not in alphabet.heuristics]
        if lacking and alphabet.heuristics and None not in alphabet.heuristics:
            span = next(iter(alphabet.heuristics.values())).h.span
            message = f"`{alphabet.name}` has no heuristic `{lacking[0]}`"
            top.faults.append(Fault(span, message, "add it, or one without a name for all the rest"))


def _problem(scope: Scope, node: Node) -> None:
    scope.top.model.name = str(parts(node)[0])


def _data(scope: Scope, node: Node) -> None:
    scope.top.model.data += [str(expressions.literal(path, span_of(path)).value) for path in parts(node)]


def _variable(scope: Scope, node: Node) -> None:
    scope.top.variable(next(node.scan_values(lambda _: True)))


def _record(scope: Scope, node: Node) -> None:
    record = scope.top.record(node)
    for field, type_ in zip(parts(parts(node)[1]), record.types, strict=True):
        if default := parts(field)[2]:
            expressions.value(scope, default, type_)


def _function(scope: Scope, node: Node) -> None:
    """A function that nobody calls can be checked only if its parameters have types."""
    annotations = [parts(parameter)[1] for parameter in parts(parts(node)[1])]
    if all(annotations):
        functions.version(scope, node, tuple(map(scope.top.type, annotations)), span_of(node))


def _phase(scope: Scope, node: Node) -> None:
    scope.top.model.phase = alphabets.check_name(scope, parts(node)[0], "a phase")


def _alphabet(scope: Scope, node: Node) -> None:
    model, name = scope.top.model, parts(node)[0]
    if any(other.name == name for other in model.alphabets):
        raise Fault(name, f"there is already an alphabet `{name}`")
    if len(model.alphabets) == limits.ALPHABETS:
        raise Fault(name, f"more alphabets than the limit of {limits.ALPHABETS}")
    if not model.alphabets:
        model.span = span_of(name)
    model.alphabets.append(alphabets.check_alphabet(scope, node))


def _complete(scope: Scope, node: Node) -> None:
    scope.top.model.complete = expressions.condition(scope, parts(node)[0])


def _require(scope: Scope, node: Node) -> None:
    scope.top.model.requires.append(rules.check_rule(scope, node))


def _check(scope: Scope, node: Node) -> None:
    rule = rules.check_rule(scope, node)
    if any(each.role in ("state", "derived", "step") for each in reads(rule.parts())):
        raise Fault(node, "a `check` is about the inputs, and cannot read the state", "use `require`")
    scope.top.model.checks.append(rule)


def _goal(scope: Scope, node: Node) -> None:
    (sense, *items), objectives = parts(node), scope.top.model.objectives
    if len(items) == 1 and items[0].data == "tuple":
        items = parts(items[0])
    name = ""
    for item in items:
        if item.data == "rule_name":
            word = parts(item)[0]
            name = str(expressions.literal(word, span_of(word)).value if word.type == "STRING" else word)
            if any(other.name == name for other in objectives):
                raise Fault(word, f"there is already an objective `{name}`")
            continue
        if len(objectives) == limits.OBJECTIVES:
            raise Fault(item, f"more objectives than the limit of {limits.OBJECTIVES}")
        value = values.number(expressions.check(scope, item))
        if value.type == t.FLOAT:
            value = Op(t.FLOAT, value.span, "finite", [value])
        objectives.append(Objective(value, "minimize" if sense == "minimize" else "maximize", name))
        name = ""


def _bounds(scope: Scope, node: Node) -> None:
    model = scope.top.model
    for side, *items in map(parts, parts(node)):
        if len(items) > len(model.objectives):
            raise Fault(side, "" if scope.top.faults else "there are more bounds here than objectives")
        hopeful = (side == "lower") == (model.objectives[0].sense == "minimize")
        bounds = model.hopeful if hopeful else model.assured
        if bounds:
            raise Fault(side, f"the `{side}` bound is given twice")
        for item, objective in zip(items, model.objectives, strict=False):
            if objective.sense != model.objectives[0].sense:
                raise Fault(item, "bounds end where the objectives change direction")
            bound: Expr = values.number(expressions.check(scope, item))
            if bound.type == t.FLOAT and objective.value.type != t.FLOAT:
                message = "the objective is a whole number, so its bound must be one"
                raise Fault(item, message, f"write `{'ceil' if side == 'lower' else 'floor'}(...)`")
            bounds.append(values.convert(bound, objective.value.type))


def _output(scope: Scope, node: Node) -> None:
    name, rows = parts(node)
    if name in scope.top.model.outputs:
        raise Fault(name, f"there is already an output `{name}`")
    value = expressions.value(scope, rows)
    row = value.type.item if isinstance(value.type, t.List) else None
    if not (isinstance(row, t.Record) and row.fields):
        hint = "as in `[{item: i, weight: weight[i]} for i in chosen]`"
        raise Fault(rows, f"an output is a list of rows, but this is {t.described(value.type)}", hint)
    scope.top.model.outputs[str(name)] = value


def _picture(scope: Scope, node: Node) -> None:
    (kind, table, *entries), model = parts(node), scope.top.model
    if kind not in _ROLES:
        raise Fault(kind, f"there is no picture `{kind}`", "use `gantt`, `paths` or `loops`")
    if table not in model.outputs:
        message = "" if scope.top.faults else f"there is no output `{table}`"
        raise Fault(table, message, did_you_mean(table, model.outputs))
    row = cast(t.Record, cast(t.List, model.outputs[table].type).item)
    needed, optional = _ROLES[kind]
    picture = Picture(cast(Any, str(kind)), str(table), {}, None)
    for role, value in map(parts, entries):
        if role not in needed + optional:
            raise Fault(role, f"a `{kind}` picture has no `{role}`", "it has " + ", ".join(needed + optional))
        if role == "via":
            picture.via = expressions.value(scope, value, t.Record("", (), (t.FLOAT, t.FLOAT)))
            continue
        column = model.source.quote(span_of(value)).strip("\"'")
        if column not in row.fields:
            raise Fault(value, f"`{table}` has no column `{column}`", did_you_mean(column, row.fields))
        if role in ("start", "end", "x", "y") and row.types[row.fields.index(column)] not in t.NUMBERS:
            raise Fault(value, f"`{role}` needs a column of numbers or times")
        picture.roles[str(role)] = column
    for role in needed:
        if role not in picture.roles:
            raise Fault(kind, f"a `{kind}` picture needs `{role}: column`")
    model.pictures.append(picture)


_DECLARATIONS: dict[str, Callable[[Scope, Node], None]] = {
    **dict.fromkeys(("input", "table", "param", "state", "let"), _variable),
    "problem": _problem,
    "data": _data,
    "record": _record,
    "fn": _function,
    "phase": _phase,
    "alphabet": _alphabet,
    "complete": _complete,
    "require": _require,
    "check": _check,
    "goal": _goal,
    "bounds": _bounds,
    "output": _output,
    "picture": _picture,
}
