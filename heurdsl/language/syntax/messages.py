"""Words for syntax errors: what stood there, what could have, and what was likely meant."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection

from lark import Token

from heurdsl.base.errors import did_you_mean, nearest
from heurdsl.language import hints
from heurdsl.language.errors import Fault
from heurdsl.language.syntax.builder import span_of
from heurdsl.language.syntax.words import CLAUSES, DECLARATIONS, RESERVED
from heurdsl.model.source import Span

_WORDS = {
    "NAME": "a name",
    "STRING": "text in quotes",
    "COLON": "`:`",
    "EQUAL": "`=`",
    "LPAR": "`(`",
    "LBRACE": "`{`",
    "RPAR": "`)`",
    "RSQB": "`]`",
    "RBRACE": "`}`",
    "COMMA": "`,`",
    **{word.upper(): f"`{word}`" for word in ("in", "else", "when", "by", "lower", "upper")},
    "_NL": "the end of the line",
    "$END": "the end of the line",
}


def unexpected(token: Token, before: list[Token], after: str, accepted: Collection[str]) -> Fault:
    found = "the end of the line" if token.type in ("_NL", "$END") else f"`{token[:30]}`"
    at = span_of(token)
    if token.type == "STRAY":
        if token in "\"'":
            return Fault(at, "this text has no closing quote", f"add {token} before the end of the line")
        plain = unicodedata.normalize("NFKC", token)
        hint = f"write `{plain}`" if plain != token else hints.SYNTAX.get(token, "")
        shown = found if token.isprintable() else f"U+{ord(token):04X}"
        return Fault(at, f"the character {shown} has no meaning here", hint)
    if not before:
        return Fault(at, f"a declaration cannot start with {found}", _opening_hint(token, after))
    if "FEASIBLE" in accepted:
        hint = did_you_mean(token, CLAUSES) or "changes to the state go in `apply { ... }`"
        if token == "prefer":
            hint = "a soft rule is about the finished solution, and stands outside any alphabet"
        if token in ("require", "if"):
            hint = "a condition on a symbol is written `feasible ...`"
        return Fault(at, f"expected {_any(CLAUSES)}, but found {found}", hint)
    hint = _hint(token, before, after, accepted)
    if token == "}" and token.line != before[-1].line:  # the error is on the line that was left unfinished
        end = span_of(before[-1]).end
        at, found = Span(end, end), "the end of the line"
    return Fault(at, f"expected {_expected(accepted)}, but found {found}", hint)


def _expected(accepted: Collection[str]) -> str:
    if "INT" in accepted:
        return "a statement" if "WHILE" in accepted else "a value"
    after_value = "PLUS" in accepted
    skipped = {"LPAR", "IN", "COMMA"} if after_value else set()
    if after_value and ("_NL" in accepted or "$END" in accepted):
        skipped |= {"EQUAL", "COLON"}
    words = [word for name, word in _WORDS.items() if name in accepted and name not in skipped]
    return " or ".join(dict.fromkeys(words)) or "an operator"


def _opening_hint(token: Token, after: str) -> str:
    if token in ("cost", "costs") and after not in ("=", ":"):
        return (
            "the weight of a soft rule is written `costs`, on the line of its `prefer` or indented below it"
        )
    if token in CLAUSES:
        return f"`{token}` belongs inside an `alphabet`"
    if token.type == "NAME" and after in ("=", ":"):
        return f"write `let {token}`, `param {token}` or `state {token}`"
    if token in ("if", "for", "while"):
        return "statements belong in an `apply` or a `fn`"
    if token.type == "STRING":
        return hints.SYNTAX["//"]
    return hints.SYNTAX.get(token) or did_you_mean(token, DECLARATIONS) or f"use {_any(DECLARATIONS)}"


def _hint(token: Token, before: list[Token], after: str, accepted: Collection[str]) -> str:
    last = before[-1]
    line = [each for each in before if each.line == last.line]
    for pair in (last + token, token + after):
        if pair in hints.PAIRS:
            return hints.PAIRS[pair]
    if token == ":":
        return _colon_hint(before, accepted)
    if token == "=" and before[0] == "fn" and "{" not in before and "=" not in before:
        return "a function's parameters have no defaults"
    if token == "=" and "INT" not in accepted and "NAME" not in accepted:
        return "to compare, write `==`"
    if token == "costs":
        return "the weight of a soft rule follows its condition: `prefer x > 0 costs 5 for ...`"
    if before[0] == "prefer" and "costs" not in before and _means_costs(token):
        return "write `costs`, as in `prefer x > 0 costs 5 for ...`"
    if token in (")", "]") and "$END" in accepted:
        return f"this `{token}` closes nothing"
    if (token == "." and after.isdigit()) or (last == "." and before[-2].type == "INT"):
        return "a number has digits on both sides of its point, as in `0.5` or `5.0`"
    if "ELSE" in accepted and "ELIF" not in accepted:
        return "a choice is written `a if condition else b`"
    if token in RESERVED and "NAME" in accepted and "INT" not in accepted:
        return f"`{token}` is a reserved word"
    if line[0] in ("state", "let", "param") and "EQUAL" in accepted and "=" not in line:
        return "give it a value with `= ...`"
    if before[0] in ("input", "record") and "COLON" in accepted:
        return f"give it a type, as in `{last}: int`"
    if token.type == "NAME" and last.type in ("INT", "FLOAT", "DURATION") and last.end_pos == token.start_pos:
        return "durations are written `90min`, `4h`, `6h30min` or `1d6h`"
    if before[-2:] == ["+", "+"]:
        return "to add one, write `+= 1`"
    if known := hints.SYNTAX.get(token) or hints.SYNTAX.get(last):
        return known
    if token.type == "NAME" and "PLUS" in accepted:
        return hints.SYNTAX["//"] if "//" in line else "is an operator, a comma or a bracket missing?"
    return ""


def _means_costs(token: Token) -> bool:
    return token.type == "NAME" and bool(nearest(token, ("costs", "weight", "penalty")))


def _colon_hint(before: list[Token], accepted: Collection[str]) -> str:
    if "RSQB" in accepted and ":" in before[-4:]:
        return hints.PAIRS["::"]
    if "INT" in accepted:
        return "leave out the `:`"
    return "a block goes in braces: `{ ... }`" if "LBRACE" in accepted else ""


def _any(words: tuple[str, ...]) -> str:
    return ", ".join(f"`{word}`" for word in words[:-1]) + f" or `{words[-1]}`"
