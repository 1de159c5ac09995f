"""Lark's trees to typed nodes. The grammar fixes each child's kind, which is why they are `Any` here."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from lark import Token, Tree

from heurdsl.language.syntax import nodes as s
from heurdsl.model.source import Span

_ESCAPES = {"n": "\n", "t": "\t", '"': '"', "'": "'", "\\": "\\"}
_KINDS = {"STRING": "text", "TRUE": "bool", "FALSE": "bool"}


def span_of(at: Tree[Token] | Token) -> Span:
    place = at if isinstance(at, Token) else at.meta
    return Span(getattr(place, "start_pos", 0) or 0, getattr(place, "end_pos", 0) or 0)


def build(tree: Tree[Token]) -> s.Declaration:
    declaration: s.Declaration = _built(tree)
    return declaration


def _built(tree: Any) -> Any:
    if tree is None:
        return None
    span = span_of(tree)
    if isinstance(tree, Token):
        if tree.type == "STRING":
            return s.Word.at(re.sub(r"\\(.)", lambda m: _ESCAPES.get(m[1], m[0]), tree[1:-1]), span)
        return s.Word.at(tree, span)
    parts = [*map(_built, tree.children)]
    if tree.data == "literal":
        kind: Any = _KINDS.get(tree.children[0].type) or tree.children[0].type.lower()
        return s.Literal(span, kind, str(parts[0]))
    return _RULES[tree.data](span, *parts)


def _listed(_: Span, *items: Any) -> list[Any]:
    return list(items)


def _union(span: Span, first: s.Expr, *others: s.Expr) -> s.Expr:
    for other in others:
        first = s.Binary(span, first, s.Word.at("|", span), other)
    return first


def _sized(span: Span, item: s.Expr, *sizes: list[s.Expr]) -> s.Expr:
    for size in sizes:
        item = s.Index(span, item, size)
    return item


def _alphabet(span: Span, name: s.Word, domains: Any, once: Any, key: Any, *clauses: s.Clause) -> s.Alphabet:
    value, once_after = key or (None, None)
    return s.Alphabet(span, name, domains or [], value, once or once_after, list(clauses))


def _goal(span: Span, sense: Any, *objectives: s.Objective) -> s.Goal:
    only = objectives[0]
    if len(objectives) == 1 and only.name is None and isinstance(only.value, s.Tuple):
        objectives = tuple(s.Objective(item.span, None, item) for item in only.value.items)
    return s.Goal(span, "minimize" if sense == "minimize" else "maximize", list(objectives))


def _rule(kind: type[s.Rule]) -> Callable[..., s.Rule]:
    return lambda span, name, condition, domains: kind(span, name, condition, domains or [])


# For each rule of the grammar: its span and its children, already built, to its node.
_RULES: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("order", "fields", "size", "parameters", "domains", "key", "loops"), _listed),
    "problem": s.Problem,
    "data": lambda span, *paths: s.Data(span, list(paths)),
    "input": s.Input,
    "table": lambda span, name, type_, fields, order: s.TableInput(span, name, type_, fields, order or []),
    "param": s.Param,
    "record": s.Record,
    "field": s.Field,
    "union": _union,
    "sized": _sized,
    "state": s.State,
    "fn": s.Function,
    "parameter": s.Parameter,
    "phase": s.Phase,
    "alphabet": _alphabet,
    "domain": lambda span, names, values, *filters: s.Domain(span, names, values, list(filters)),
    "feasible": _rule(s.Feasible),
    "heuristic": lambda span, scaled, *rest: s.Heuristic(span, bool(scaled), *rest),
    "apply": s.Apply,
    "complete": s.Complete,
    "require": _rule(s.Require),
    "check": _rule(s.Check),
    "prefer": lambda span, name, condition, weight, over: s.Prefer(span, name, condition, over or [], weight),
    "label": lambda _, word: word,
    "goal": _goal,
    "objective": s.Objective,
    "bounds": lambda span, *bounds: s.Bounds(span, list(bounds)),
    "bound": lambda span, side, *values: s.Bound(span, side, list(values)),
    "output": s.Output,
    "picture": lambda span, kind, output, *roles: s.Picture(span, kind, output, list(roles)),
    "role": s.Keyword,
    "block": lambda span, *statements: s.Block(span, list(statements)),
    "let": s.Let,
    "assign": s.Assign,
    "update": lambda span, target, operator, value: s.Update(span, target, operator[:-1], value),
    "if_else": lambda span, test, then, otherwise=None: s.If(span, test, then, otherwise),
    "for_loop": s.For,
    "while_loop": s.While,
    "return_value": s.Return,
    "jump": s.Jump,
    "effect": s.Effect,
    "names": lambda span, *targets: s.Names(span, list(targets)),
    "tuple": lambda span, *items: s.Tuple(span, list(items)),
    "choice": s.Choice,
    "either": lambda span, *operands: s.Logic(span, "or", list(operands)),
    "both": lambda span, *operands: s.Logic(span, "and", list(operands)),
    "negate": lambda span, operand: s.Logic(span, "not", [operand]),
    "compare": lambda span, *parts: s.Compare(span, list(parts[::2]), list(parts[1::2])),
    "comparator": lambda _, *words: " ".join(words),
    "binary": s.Binary,
    "unary": s.Unary,
    "attribute": s.Attribute,
    "index": lambda span, owner, *subscripts: s.Index(span, owner, list(subscripts)),
    "slice": s.Slice,
    "call": lambda span, callee, *args: s.Call(span, callee, list(args)),
    "keyword": s.Keyword,
    "name": s.Name,
    "list_of": lambda span, *items: s.Items(span, list(items), is_set=False),
    "set_of": lambda span, *items: s.Items(span, list(items), is_set=True),
    "list_from": lambda span, generator: s.Comprehension(span, generator, is_set=False),
    "set_from": lambda span, generator: s.Comprehension(span, generator, is_set=True),
    "pairs": lambda span, *pairs: s.Pairs(span, list(pairs)),
    "map_from": s.MapComprehension,
    "pair": s.Pair,
    "generator": s.Generator,
}
