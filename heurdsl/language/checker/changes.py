"""Who may change what."""

from __future__ import annotations

from heurdsl.language import values
from heurdsl.language.checker.scope import Scope
from heurdsl.language.errors import Fault
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.tree import PARTS, Assign, Expr, Op, Var, root

_CHANGING_METHODS = {
    *("append", "insert", "pop", "remove", "extend", "clear", "reverse", "sort"),
    *("add", "discard", "update"),
}


def check_changeable(scope: Scope, place: Expr) -> None:
    variable = root(place)
    name = f"`{variable.name}`" if variable and variable.name else "this"
    if place.origin == "state" and not scope.in_apply:
        if scope.function is None:
            raise Fault(place.span, f"{name} is part of the state, which only `apply` can change")
        scope.function.changes = True
    if place.origin == "constant":
        message = f"{name} is an input or a constant, and cannot be changed"
        raise Fault(place.span, message, "change a `copy(...)`")
    if place.origin in ("borrowed", "fresh") and not scope.prelude_call:
        if _is_in_tuple(place):
            hint = "for views of what `argmin` finds, name its parts at once: `let a, b = argmin(...)`"
            raise Fault(place.span, "a tuple holds copies, which cannot be changed", hint)
        hint = "change the state itself, or a `copy(...)` named with `let`"
        raise Fault(place.span, f"{name} is an argument or a copy, and cannot be changed", hint)


def _is_in_tuple(place: Expr) -> bool:
    while isinstance(place, Op) and place.name in PARTS:
        place = place.args[0]
        if t.is_tuple(place.type):
            return True
    return False


def check_resizable(scope: Scope, place: Expr) -> None:
    axis = place.type.axis if isinstance(place.type, t.List) else None
    if axis and axis.strict and not scope.prelude_call:
        raise Fault(place.span, f"this has one item for each row of `{axis.table}`, so its length is fixed")


def assign(target: Expr, value: Expr) -> Assign:
    if not (isinstance(target, Var) and target.variable.role == "local" and t.is_object(target.type)):
        return Assign(target, values.stored(value, target.origin))
    if target.origin == "local":
        return Assign(target, value if value.origin == "local" else values.stored(value, "local"))
    if target.origin not in ("borrowed", value.origin):
        name = target.variable.name
        whole = "the state" if target.origin == "state" else "an input or a constant"
        message = f"`{name}` is a view of {whole}, and this is not"
        raise Fault(value.span, message, f"start it as `let {name} = copy(...)`")
    return Assign(target, value)


def has_result(function: s.Function) -> bool:
    if function.result or not isinstance(function.body, s.Block):
        return True
    return any(isinstance(node, s.Return) and node.value for node in s.walk([function.body]))


def may_change_arguments(function: s.Function) -> bool:
    """Told from the text, before the check: only such a function gets the state's own parts as arguments."""
    if not has_result(function):
        return True
    views = {str(parameter.name) for parameter in function.parameters}

    def is_view(node: s.Node) -> bool:
        while isinstance(node, s.Index | s.Attribute):
            node = node.owner
        return s.word_of(node) in views

    for node in s.walk([function.body]):
        match node:
            case s.Let(names=names, value=value) | s.For(names=names, values=value) if is_view(value):
                views.update(names.words())
            case s.Assign(target=target) | s.Update(target=target):
                places = target.items if isinstance(target, s.Tuple) else [target]
                if any(is_view(place) and not isinstance(place, s.Name) for place in places):
                    return True
            case s.Call(callee=s.Attribute(owner=owner, name=name)) if name in _CHANGING_METHODS:
                if is_view(owner):
                    return True
            case s.Effect(value=s.Call(callee=s.Name())):
                return True
    return False
