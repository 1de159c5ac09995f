"""Fixes the heuristic. Afterwards each alphabet has one, what only the others read is gone, and the
other passes have run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from heurdsl.language.passes.suspects import suspects
from heurdsl.language.passes.totals import keep_totals
from heurdsl.model import types as t
from heurdsl.model.spec import Alphabet, Heuristic, Model, Name
from heurdsl.model.tree import (
    CHANGES,
    Assign,
    Call,
    Const,
    Expr,
    For,
    If,
    Jump,
    Let,
    Op,
    Stmt,
    Variable,
    While,
    reads,
    root,
    var,
    walk,
)

_ROUNDS = 40  # after a longer chain of uses everything is kept, as following it takes quadratic time


def specialise(model: Model, name: str | None) -> Model:
    alphabets = [
        replace(a, heuristics={None: a.heuristics.get(name) or a.heuristics[None]}) for a in model.alphabets
    ]
    chosen = replace(model, alphabets=alphabets)
    if any(len(alphabet.heuristics) > 1 for alphabet in model.alphabets):
        _drop_unread(chosen, model)
    _settle_phase(chosen)
    _pad_ties(chosen)
    chosen.suspects = suspects(chosen)
    keep_totals(chosen)
    return chosen


def _drop_unread(chosen: Model, model: Model) -> None:
    # What nothing reads stays, with its faults: only the other heuristics' share is dropped.
    live = _live(chosen, _written(model) - _live(model, set()))
    for alphabet in chosen.alphabets:
        alphabet.apply = _pruned(alphabet.apply, live)
    chosen.constants = [let for let in model.constants if let.variable in live]
    chosen.states = [let for let in model.states if let.variable in live]
    chosen.derived = [let for let in model.derived if let.variable in live]


def _written(model: Model) -> set[Variable]:
    return {each for node in walk(_definitions(model)) for each in _writes(node) if each}


def _derive(model: Model, value: Expr) -> Expr:
    variable = Variable("", value.type, "derived")
    model.derived = [*model.derived, Let(variable, value)]
    return var(variable, value.span)


def _settle_phase(model: Model) -> None:
    """A phase that no candidate affects is worked out once a step; any other goes with each alphabet."""
    first, own = model.alphabets[0], [alphabet.heuristic.phase for alphabet in model.alphabets]
    if len(own) == 1 and own[0] and not _depends_on_candidate(first, own[0]):
        model.phase, own = own[0], [None]
    shared = model.phase and Name(model.phase.parts, _derive(model, model.phase.code))
    for alphabet, phase in zip(model.alphabets, own, strict=True):
        alphabet.heuristics = {None: replace(alphabet.heuristic, phase=phase or shared)}
    model.phase = None if any(own) else shared


def _pad_ties(model: Model) -> None:
    """A shorter tuple counts as filled up with zeros."""
    most = max(len(alphabet.heuristic.ties) for alphabet in model.alphabets)
    for heuristic in (alphabet.heuristic for alphabet in model.alphabets):
        zeros = [Const(t.FLOAT, heuristic.h.span, 0.0)] * (most - len(heuristic.ties))
        heuristic.ties = [*heuristic.ties, *zeros]


def _depends_on_candidate(alphabet: Alphabet, phase: Name) -> bool:
    own = {level.index for level in alphabet.levels}
    own |= {let.variable for let in alphabet.lets + [b for level in alphabet.levels for b in level.bindings]}
    return bool(own & reads([phase.code]))


def _definitions(model: Model) -> list[Stmt]:
    bodies = [node for alphabet in model.alphabets for node in (*alphabet.lets, *alphabet.apply)]
    return [*model.constants, *model.states, *model.derived, *bodies]


def _ranking(heuristic: Heuristic) -> list[Stmt]:
    return [heuristic.h, *heuristic.ties, *([heuristic.phase.code] if heuristic.phase else [])]


def _live(model: Model, also: set[Variable]) -> set[Variable]:
    roots: list[Stmt] = [*model.hopeful, *model.assured, *model.reports()]
    roots += [objective.value for objective in model.objectives]
    roots += [part for rule in model.checks + model.requires for part in rule.parts()]
    roots += [part for each in model.preferences for part in (*each.rule.parts(), each.cost)]
    roots += [each for each in (model.complete, model.phase and model.phase.code) if each]
    for alphabet in model.alphabets:
        roots += [*alphabet.listing(), *(part for h in alphabet.heuristics.values() for part in _ranking(h))]
    live = reads(roots) | also | {alphabet.used for alphabet in model.alphabets if alphabet.used}
    for _ in range(_ROUNDS):
        more = reads(_pruned(_definitions(model), live))
        if more <= live:
            return live
        live |= more
    return live | _written(model)


def _writes(node: Stmt) -> list[Variable | None]:
    """The variables that a node changes. None is some part of the state, changed under another name."""
    if isinstance(node, Let):
        return [node.variable]
    if isinstance(node, Call) and node.function.changes:
        return [None]
    if isinstance(node, Assign):
        place = node.target
    elif (isinstance(node, Op) and node.name in CHANGES) or (
        isinstance(node, Call) and node.type == t.NOTHING
    ):
        place = node.args[0]
    else:
        return []
    variable = root(place)
    direct = variable and (variable.role == "state" or not t.is_object(variable.type))
    return [variable if direct else None]


def _pruned(body: Sequence[Stmt], live: set[Variable]) -> list[Stmt]:
    kept: list[Stmt] = []
    for node in body:
        if isinstance(node, If):
            node = If(node.test, _pruned(node.then, live), _pruned(node.otherwise, live))
            wanted = bool(node.then or node.otherwise)
        elif isinstance(node, For | While):
            node = replace(node, body=_pruned(node.body, live))
            wanted = isinstance(node, While) and not node.body  # an empty `while` may never end
        else:
            wanted = isinstance(node, Jump)
        if wanted or any(each is None or each in live for inner in walk([node]) for each in _writes(inner)):
            kept.append(node)
    return kept
