"""Checks `alphabet` and `phase` declarations."""

from __future__ import annotations

from functools import reduce

from heurdsl.base import limits
from heurdsl.language import expressions, functions, loops, rules, statements, values
from heurdsl.language.scope import Scope, parts
from heurdsl.model import types as t
from heurdsl.model.source import Fault, Node, Span
from heurdsl.model.spec import Alphabet, Heuristic, Name
from heurdsl.model.tree import Const, Expr, Level, Op, Variable, block, reads, test, var, whole


def check_alphabet(scope: Scope, node: Node) -> Alphabet:
    name, domains, once, key_node, *clauses = parts(node)
    span, scope = scope.span(name), scope.inner()
    levels = loops.levels(scope, parts(domains) if domains else [])
    if len(levels) > limits.PARAMETERS:
        raise Fault(domains, f"an alphabet has more parameters than the limit of {limits.PARAMETERS}")
    if key_node:
        key = check_name(scope, parts(key_node)[0], "what names a symbol")
        once = once or parts(key_node)[1]
    else:
        key = _named([part for level in levels for part in _own_name(level)], span)
    domain = [part for level in levels for part in level.listing()]
    fixed = not any(each.role in ("state", "derived", "step") for each in reads([*domain, key.code]))
    alphabet = Alphabet(str(name), levels, key, renamed=bool(key_node), fixed=fixed)
    phase = None
    for clause in clauses:
        with scope.recovering():
            if clause.data == "phase":
                if phase:
                    raise Fault(clause, f"`{name}` already has a phase")
                phase = check_name(scope, parts(clause)[0], "a phase")
            else:
                _clause(scope, alphabet, clause)
    for heuristic in alphabet.heuristics.values():
        heuristic.phase = heuristic.phase or phase
    if not any(clause.data == "heuristic" for clause in clauses):
        alphabet.heuristics[None] = Heuristic(Const(t.FLOAT, span, 0.0), phase)
    if once:
        if key_node is None and not fixed and not all(map(_is_self_named, levels)):
            raise Fault(
                once, "`once` must tell these symbols apart as the state changes", "name them with `as`"
            )
        _use_once(scope, alphabet, by_position=fixed and len(levels) == 1 and not key_node, span=span)
    return alphabet


def _clause(scope: Scope, alphabet: Alphabet, node: Node) -> None:
    if node.data == "let":
        for let in statements.check_let(scope, node):
            let.variable.fixed = "a `let` of the alphabet"
            if let.variable.origin == "local":
                let.variable.origin = "borrowed"
            alphabet.lets.append(let)
    elif node.data == "feasible":
        alphabet.rules.append(rules.check_rule(scope, node))
    elif node.data == "apply":
        body = statements.check_block(scope.inner(in_apply=True), parts(node)[0])
        alphabet.apply += body
    else:
        scaled, *label, h, phase = parts(node)
        name = str(label[0]) if label else None
        if name in alphabet.heuristics:
            hint = "give each a name: `heuristic near: ...`"
            raise Fault(node, f"`{alphabet.name}` already has this heuristic", hint)
        if name and name not in scope.top.model.heuristics:
            scope.top.model.heuristics.append(name)
        alphabet.heuristics[name] = Heuristic(Const(t.FLOAT, scope.span(h), 0.0))  # stands if the check fails
        value = expressions.check(scope, h)
        if t.is_tuple(value.type):
            raise Fault(h, "a heuristic is one number", "weigh the parts: `1000 * first + second`")
        own_phase = check_name(scope, parts(phase)[0], "a phase") if phase else None
        alphabet.heuristics[name] = Heuristic(
            values.convert(values.number(value), t.FLOAT), own_phase, bool(scaled)
        )


def check_name(scope: Scope, node: Node, what: str) -> Name:
    found = [
        part
        for each in (parts(node) if node.data == "tuple" else [node])
        for part in _flat(expressions.value(scope, each))
    ]
    for part in found:
        if not t.is_discrete(part.type):
            hint = "round it" if part.type == t.FLOAT else "use a row, a whole number or text"
            raise Fault(part.span, f"{what} cannot be {t.described(part.type)}", hint)
    return _named(found, scope.span(node))


def _flat(value: Expr) -> list[Expr]:
    if not t.is_tuple(value.type):
        return [value]
    items = value.args if isinstance(value, Op) and value.name == "make" else values.fields(value)
    return [part for item in items for part in _flat(item)]


def _own_name(level: Level) -> list[Expr]:
    """Without `as`, a symbol is named by its parameters; a record, list or float by its position."""
    return _flat(level.value) if _is_self_named(level) else [var(level.index, level.value.span)]


def _is_self_named(level: Level) -> bool:
    return all(t.is_discrete(part.type) for part in _flat(level.value))


def _named(found: list[Expr], span: Span) -> Name:
    if len(found) > limits.NAME_PARTS:
        raise Fault(span, f"a phase or a symbol's name has more parts than the limit of {limits.NAME_PARTS}")
    codes = [Op(t.INT, span, "int" if part.type == t.BOOL else "same", [part]) for part in found]
    return Name(
        found, reduce(lambda a, b: Op(t.INT, span, "mix", [a, b]), codes) if codes else whole(0, span)
    )


def _use_once(scope: Scope, alphabet: Alphabet, by_position: bool, span: Span) -> None:
    """Remember the used symbols in a state variable that the spec cannot name."""
    if by_position:
        level = alphabet.levels[0]
        words = Op(t.INT, span, "max", [Op(t.INT, span, ">>", [level.count, whole(6, span)]), whole(0, span)])
        bits = Op(
            t.List(t.INT), span, "fill", [Op(t.INT, span, "offset", [words, whole(1, span)]), whole(0, span)]
        )
        alphabet.used = scope.top.add_state("", block(level.setup, bits))
        alphabet.apply.append(
            Op(t.NOTHING, span, "mark", [var(alphabet.used, span), var(level.index, span)], keep=True)
        )
        return
    used = var(scope.top.add_state("", loops.empty(t.INT, True, span)), span)
    if not alphabet.levels:
        alphabet.levels.append(Level([], Variable("", t.INT), whole(1, span), [], [], whole(0, span)))
    alphabet.levels[-1].filters.append(
        test("not", functions.prelude(scope, "has", [used, alphabet.key.code], span))
    )
    alphabet.apply.insert(0, functions.prelude(scope, "add", [used, alphabet.key.code], span))
