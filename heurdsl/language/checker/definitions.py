"""The top-level variables of a spec. Each is checked when it is first used."""

from __future__ import annotations

from heurdsl.language import values
from heurdsl.language.checker import inputs, rules, statements
from heurdsl.language.checker.context import Context
from heurdsl.language.checker.scope import Scope
from heurdsl.language.errors import Fault
from heurdsl.language.syntax import nodes as s
from heurdsl.model.tree import Call, Expr, Let, Variable, reads, reads_state, walk

_Variables = s.Input | s.TableInput | s.Param | s.State | s.Let


def variable(scope: Scope, name: s.Word) -> Variable | None:
    top, node = scope.top, scope.top.declarations.get(name)
    if node is None and name == "penalty" and top.soft_rules:
        return penalty(scope, name)
    if isinstance(node, _Variables) and name not in top.variables:
        defined = top.define(name, node, lambda: _define(scope.outermost(), node))
        top.variables.update((each.name, each) for each in defined)
        if not isinstance(node, s.Let):
            top.notes.bindings.append((node.name.span, defined[0]))
    return top.variables.get(name)


def penalty(scope: Scope, name: s.Word) -> Variable:
    """The total cost of the soft rules."""
    top = scope.top
    if top.penalty is None:
        total = top.define(name, top.soft_rules[0], lambda: rules.check_soft_rules(scope.outermost()))
        _forbid_cycle(top, name, total)
        top.penalty = Variable("penalty", total.type, "derived")
        top.model.derived.append(Let(top.penalty, total))
    return top.penalty


def _define(scope: Scope, node: _Variables) -> list[Variable]:
    top = scope.top
    match node:
        case s.Input():
            return [inputs.value(scope, node)]
        case s.TableInput():
            return [inputs.table(scope, node)]
        case s.Param():
            return [inputs.param(scope, node)]
        case s.State():
            value = values.plain(statements.initial_value(scope, node.type, node.value))
            _forbid_cycle(top, node.name, value)
            if derived := sorted(each.name for each in reads([value]) if each.role == "derived"):
                message = f"the start of a state cannot depend on `{derived[0]}`, which changes in the search"
                raise Fault(value.span, message)
            return [add_state(top, str(node.name), value)]
        case s.Let():
            lets = statements.check_let(scope, node)
            for let in lets:
                _forbid_cycle(top, node.names.words()[0], let.value)
                _add_let(top, let)
            return [let.variable for let in lets]


def add_state(top: Context, name: str, value: Expr) -> Variable:
    state = Variable(name, value.type, "state", "state")
    top.model.states.append(Let(state, values.stored(value, "state")))
    return state


def _add_let(top: Context, let: Let) -> None:
    named = let.variable
    if reads_state([let]):
        named.role = "derived"
        named.origin = "borrowed" if named.origin == "local" else named.origin
        top.model.derived.append(let)
    else:
        named.role, named.origin = "constant", "constant"
        top.model.constants.append(Let(named, values.stored(let.value, "state")))


def _forbid_cycle(top: Context, name: s.Word, value: Expr) -> None:
    """A function that is still being checked is the one that asked for this value."""
    for node in walk([value], calls=True) if top.checking else ():
        if isinstance(node, Call) and node.function in top.checking:
            raise Fault(name, f"`{name}` is defined in terms of itself", f"`{node.function.name}` reads it")
