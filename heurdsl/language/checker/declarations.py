"""Checks each declaration of a spec, and then what the spec as a whole needs."""

from __future__ import annotations

from typing import assert_never

from heurdsl.base import limits
from heurdsl.language import values
from heurdsl.language.checker import alphabets, definitions, functions, pictures, rules, stated_types
from heurdsl.language.checker.scope import Scope
from heurdsl.language.errors import Fault
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.source import Span
from heurdsl.model.spec import Objective, needed
from heurdsl.model.tree import Op, Opcode, reads_state, var

_SINGLE = (s.Problem, s.Phase, s.Complete, s.Bounds)
_LAST = (s.Bounds, s.Picture, s.Function)  # these refer to objectives, outputs and calls


def check_all(scope: Scope, nodes: list[s.Declaration]) -> None:
    top, seen = scope.top, set[type[s.Node]]()

    def check(group: list[s.Declaration]) -> None:
        for node in group:
            if node not in top.repeated:
                with scope.recovering():
                    if isinstance(node, _SINGLE) and type(node) in seen:
                        raise Fault(node, f"a spec has only one `{type(node).__name__.lower()}`")
                    seen.add(type(node))
                    _declaration(scope, node)

    # Inputs go first because number streams are read in their order.
    ordered = sorted(nodes, key=lambda node: not isinstance(node, s.Input | s.TableInput))
    check([node for node in ordered if not isinstance(node, _LAST)])
    _count_penalty(scope)
    check([node for node in ordered if isinstance(node, _LAST)])
    _check_whole(scope, seen)
    order = {name: i for i, name in enumerate(top.declarations)}
    top.model.inputs = dict(sorted(top.model.inputs.items(), key=lambda item: order[item[0].name]))


def _declaration(scope: Scope, node: s.Declaration) -> None:
    model = scope.top.model
    match node:
        case s.Input() | s.TableInput() | s.Param() | s.State():
            definitions.variable(scope, node.name)
        case s.Let():
            definitions.variable(scope, node.names.words()[0])
        case s.Prefer():
            definitions.penalty(scope, s.Word.at("penalty", node.span))
        case s.Problem():
            model.name = str(node.name)
        case s.Data():
            model.data += map(str, node.paths)
        case s.Record():
            for field, type_ in zip(node.fields, stated_types.record(scope, node).types, strict=True):
                if field.default:
                    scope.value(field.default, type_)
        case s.Function():
            _function(scope, node)
        case s.Phase():
            model.phase = alphabets.check_name(scope, node.value, "a phase")
        case s.Alphabet():
            _alphabet(scope, node)
        case s.Complete():
            model.complete = scope.condition(node.condition)
        case s.Require():
            model.requires.append(rules.check_rule(scope, node))
        case s.Check():
            rule = rules.check_rule(scope, node)
            if reads_state(rule.parts()):
                raise Fault(node, "a `check` is about the inputs, and cannot read the state", "use `require`")
            model.checks.append(rule)
        case s.Goal():
            _goal(scope, node)
        case s.Bounds():
            for bound in node.bounds:
                _bound(scope, bound)
        case s.Output():
            pictures.check_output(scope, node)
        case s.Picture():
            pictures.check_picture(scope, node)
        case _:
            assert_never(node)


def _function(scope: Scope, node: s.Function) -> None:
    """A function that nobody calls can be checked only if its parameters have types."""
    types = [stated_types.type_of(scope, each.type) for each in node.parameters if each.type]
    if len(types) == len(node.parameters):
        functions.version(scope, node, types, [True] * len(types), node.span)


def _alphabet(scope: Scope, node: s.Alphabet) -> None:
    model, name = scope.top.model, node.name
    if any(other.name == name for other in model.alphabets):
        raise Fault(name, f"there is already an alphabet `{name}`")
    if len(model.alphabets) == limits.ALPHABETS:
        raise Fault(name, f"more alphabets than the limit of {limits.ALPHABETS}")
    if not model.alphabets:
        model.span = name.span
    model.alphabets.append(alphabets.check_alphabet(scope, node))


def _goal(scope: Scope, node: s.Goal) -> None:
    objectives = scope.top.model.objectives
    for each in node.objectives:
        if each.name is not None and any(other.name == each.name for other in objectives):
            raise Fault(each.name, f"there is already an objective `{each.name}`")
        if len(objectives) == limits.OBJECTIVES:
            raise Fault(each.value, f"more objectives than the limit of {limits.OBJECTIVES}")
        value = values.number(scope.check(each.value))
        is_penalty = s.word_of(each.value) == "penalty" and "penalty" not in scope.top.declarations
        if value.type == t.FLOAT:
            value = Op(t.FLOAT, value.span, Opcode.FINITE, [value])
        objectives.append(Objective(value, node.sense, str(each.name or "penalty" * is_penalty)))


def _count_penalty(scope: Scope) -> None:
    """With no `minimize`, the soft rules' total is minimised, after any other objective."""
    top, model = scope.top, scope.top.model
    if top.penalty is None or top.faults:
        return
    used = needed(model.derived, [objective.value for objective in model.objectives])
    if any(let.variable is top.penalty for let in used):
        return
    first = top.soft_rules[0]
    if len(model.objectives) < limits.OBJECTIVES and all(
        each.sense == "maximize" for each in model.objectives
    ):
        model.objectives.append(Objective(var(top.penalty, first.span), "minimize", "penalty"))
        return
    hint = "add `penalty` to the objective"
    if "penalty" in top.declarations:
        hint = "their total is `penalty`, but this spec uses that name for something else"
    top.warnings.append(Fault(first, "no objective counts the soft rules, so the search ignores them", hint))


def _bound(scope: Scope, node: s.Bound) -> None:
    model, side = scope.top.model, node.side
    if len(node.values) > len(model.objectives):
        raise Fault(side, "" if scope.top.faults else "there are more bounds here than objectives")
    hopeful = (side == "lower") == (model.objectives[0].sense == "minimize")
    bounds = model.hopeful if hopeful else model.assured
    if bounds:
        raise Fault(side, f"the `{side}` bound is given twice")
    for item, objective in zip(node.values, model.objectives, strict=False):
        if objective.sense != model.objectives[0].sense:
            raise Fault(item, "bounds end where the objectives change direction")
        bound = values.number(scope.check(item))
        if bound.type == t.FLOAT and objective.value.type != t.FLOAT:
            message = "the objective is a whole number, so its bound must be one"
            raise Fault(item, message, f"write `{'ceil' if side == 'lower' else 'floor'}(...)`")
        bounds.append(values.convert(bound, objective.value.type))


def _check_whole(scope: Scope, seen: set[type[s.Node]]) -> None:
    model, faults, start = scope.top.model, scope.top.faults, Span(0, 1)
    if s.Alphabet not in seen:
        faults.append(Fault(start, "the spec has no `alphabet`", "list the choices that make up a solution"))
    if not seen & {s.Goal, s.Require, s.Prefer, s.Complete}:
        faults.append(Fault(start, "the spec has no objective", "add `minimize ...` or `maximize ...`"))
    for alphabet in model.alphabets:
        lacking = [name for name in model.heuristics if name not in alphabet.heuristics]
        if lacking and alphabet.heuristics and None not in alphabet.heuristics:
            span = next(iter(alphabet.heuristics.values())).h.span
            message = f"`{alphabet.name}` has no heuristic `{lacking[0]}`"
            faults.append(Fault(span, message, "add it, or one without a name for all the rest"))
