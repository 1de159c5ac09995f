"""Checks `alphabet` and `phase` declarations."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce

from heurdsl.base import limits
from heurdsl.language import values
from heurdsl.language.checker import functions, loops, rules, statements
from heurdsl.language.checker.definitions import add_state
from heurdsl.language.checker.scope import Scope
from heurdsl.language.errors import Fault
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.source import Span
from heurdsl.model.spec import Alphabet, Heuristic, Name
from heurdsl.model.tree import (
    Const,
    Expr,
    Let,
    Level,
    Op,
    Opcode,
    Variable,
    block,
    reads_state,
    test,
    var,
    whole,
)


def check_alphabet(scope: Scope, node: s.Alphabet) -> Alphabet:
    span, scope = node.name.span, scope.inner()
    levels = loops.levels(scope, node.domains)
    if len(levels) > limits.PARAMETERS:
        message = f"an alphabet has more parameters than the limit of {limits.PARAMETERS}"
        raise Fault(node.domains[limits.PARAMETERS], message)
    if node.key:
        key = check_name(scope, node.key, "what names a symbol")
    else:
        key = _named([part for level in levels for part in _own_name(level)], span)
    fixed = not reads_state([*(part for level in levels for part in level.listing()), key.code])
    alphabet = Alphabet(str(node.name), levels, key, renamed=bool(node.key), fixed=fixed)
    phase = None
    for clause in node.clauses:
        with scope.recovering():
            match clause:
                case s.Phase():
                    if phase:
                        raise Fault(clause, f"`{node.name}` already has a phase")
                    phase = check_name(scope, clause.value, "a phase")
                case s.Let():
                    _add_lets(alphabet, statements.check_let(scope, clause))
                case s.Feasible():
                    alphabet.rules.append(rules.check_rule(scope, clause))
                case s.Apply():
                    alphabet.apply += replace(scope.inner(), in_apply=True).block(clause.body)
                case s.Heuristic():
                    _heuristic(scope, alphabet, clause)
    for heuristic in alphabet.heuristics.values():
        heuristic.phase = heuristic.phase or phase
    if not any(isinstance(clause, s.Heuristic) for clause in node.clauses):
        alphabet.heuristics[None] = Heuristic(Const(t.FLOAT, span, 0.0), phase)
    if node.once:
        if node.key is None and not fixed and not all(map(_is_self_named, levels)):
            message = "`once` must tell these symbols apart as the state changes"
            raise Fault(node.once, message, "name them with `as`")
        _use_once(scope, alphabet, by_position=fixed and len(levels) == 1 and not node.key, span=span)
    return alphabet


def _add_lets(alphabet: Alphabet, lets: list[Let]) -> None:
    for let in lets:
        let.variable.fixed = "a `let` of the alphabet"
        if let.variable.origin == "local":
            let.variable.origin = "borrowed"
        alphabet.lets.append(let)


def _heuristic(scope: Scope, alphabet: Alphabet, node: s.Heuristic) -> None:
    name = str(node.name) if node.name else None
    if name in alphabet.heuristics:
        hint = "give each a name: `heuristic near: ...`"
        raise Fault(node, f"`{alphabet.name}` already has this heuristic", hint)
    if name and name not in scope.top.model.heuristics:
        scope.top.model.heuristics.append(name)
    alphabet.heuristics[name] = Heuristic(Const(t.FLOAT, node.value.span, 0.0))  # stands if the check fails
    value, lets = scope.check(node.value), list[Let]()
    if t.is_tuple(value.type) and not isinstance(node.value, s.Tuple):
        value = values.hold(value, lets)
    _add_lets(alphabet, lets)
    h, *ties = (values.convert(values.number(part), t.FLOAT) for part in _flat(value))
    if len(ties) >= limits.HEURISTIC_PARTS:
        raise Fault(node.value, f"a heuristic has more parts than the limit of {limits.HEURISTIC_PARTS}")
    phase = check_name(scope, node.phase.value, "a phase") if node.phase else None
    alphabet.heuristics[name] = Heuristic(h, phase, node.scaled, ties)


def check_name(scope: Scope, node: s.Expr, what: str) -> Name:
    items = node.items if isinstance(node, s.Tuple) else [node]
    found = [part for each in items for part in _flat(scope.value(each))]
    for part in found:
        if not t.is_discrete(part.type):
            hint = "round it" if part.type == t.FLOAT else "use a row, a whole number or text"
            raise Fault(part.span, f"{what} cannot be {t.described(part.type)}", hint)
    return _named(found, node.span)


def _flat(value: Expr) -> list[Expr]:
    if not t.is_tuple(value.type):
        return [value]
    items = value.args if isinstance(value, Op) and value.name == Opcode.MAKE else values.fields(value)
    return [part for item in items for part in _flat(item)]


def _own_name(level: Level) -> list[Expr]:
    """Without `as`, a symbol is named by its parameters; a record, list or float by its position."""
    return _flat(level.value) if _is_self_named(level) else [var(level.index, level.value.span)]


def _is_self_named(level: Level) -> bool:
    return all(t.is_discrete(part.type) for part in _flat(level.value))


def _named(found: list[Expr], span: Span) -> Name:
    if len(found) > limits.NAME_PARTS:
        raise Fault(span, f"a phase or a symbol's name has more parts than the limit of {limits.NAME_PARTS}")
    codes = [values.identity(part, span) for part in found]
    return Name(
        found, reduce(lambda a, b: Op(t.INT, span, Opcode.MIX, [a, b]), codes) if codes else whole(0, span)
    )


def _use_once(scope: Scope, alphabet: Alphabet, by_position: bool, span: Span) -> None:
    """Remember the used symbols in a state variable that the spec cannot name."""
    if by_position:
        level = alphabet.levels[0]
        words = Op(
            t.INT,
            span,
            Opcode.MAX,
            [Op(t.INT, span, Opcode.SHIFT_RIGHT, [level.count, whole(6, span)]), whole(0, span)],
        )
        bits = Op(
            t.List(t.INT),
            span,
            Opcode.FILL,
            [Op(t.INT, span, Opcode.OFFSET, [words, whole(1, span)]), whole(0, span)],
        )
        alphabet.used = add_state(scope.top, "", block(level.setup, bits))
        alphabet.apply.append(
            Op(t.NOTHING, span, Opcode.MARK, [var(alphabet.used, span), var(level.index, span)], keep=True)
        )
        return
    used = var(add_state(scope.top, "", values.empty(t.INT, True, span)), span)
    if not alphabet.levels:
        alphabet.levels.append(Level([], Variable("", t.INT), whole(1, span), [], [], whole(0, span)))
    alphabet.levels[-1].filters.append(
        test(Opcode.NOT, functions.prelude(scope, "has", [used, alphabet.key.code], span))
    )
    alphabet.apply.insert(0, functions.prelude(scope, "add", [used, alphabet.key.code], span))
