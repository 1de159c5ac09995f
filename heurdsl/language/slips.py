"""Words for syntax errors: what stood there, what could have, and the likely slip."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection

from lark import Token

from heurdsl.errors import did_you_mean
from heurdsl.language.source import Fault

DECLARATIONS = (
    *("problem", "data", "input", "param", "record", "state", "let", "fn", "phase", "alphabet"),
    *("complete", "require", "check", "minimize", "maximize", "bounds", "output", "picture"),
)
RESERVED = {
    *("if", "elif", "else", "for", "in", "while", "break", "continue", "return", "let"),
    *("and", "or", "not", "true", "false"),
}
_CLAUSES = ("let", "feasible", "heuristic", "scaled", "phase", "apply")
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
_HABITS = {
    "def": "a function starts with `fn`",
    "var": "a variable starts with `let`",
    "const": "a constant starts with `let` or `param`",
    "import": "a spec cannot import anything",
    "lambda": "write a generator instead, as in `argmin(cost(x) for x in xs)`",
    "!": "write `not`",
    "&": "write `and`",
    "|": "write `or`",
    "//": "a comment starts with `#`",
    "?": 'give a default to make it optional, as in `block: text = ""`',
}


def describe_slip(token: Token, before: list[Token], accepted: Collection[str]) -> Fault:
    found = "the end of the line" if token.type in ("_NL", "$END") else f"`{token[:30]}`"
    if token.type == "STRAY":
        if token in "\"'":
            return Fault(token, "this text has no closing quote", f"add {token} before the end of the line")
        plain = unicodedata.normalize("NFKC", token)
        hint = f"write `{plain}`" if plain != token else _HABITS.get(token, "")
        shown = found if token.isprintable() else f"U+{ord(token):04X}"
        return Fault(token, f"the character {shown} has no meaning here", hint)
    if not before:
        hint = _HABITS.get(token) or did_you_mean(token, DECLARATIONS)
        if token in _CLAUSES:
            hint = f"`{token}` belongs inside an `alphabet`"
        return Fault(token, f"a declaration cannot start with {found}", hint or f"use {_any(DECLARATIONS)}")
    if "FEASIBLE" in accepted:
        hint = did_you_mean(token, _CLAUSES) or "changes to the state go in `apply { ... }`"
        return Fault(token, f"expected {_any(_CLAUSES)}, but found {found}", hint)
    return Fault(token, f"expected {_expected(accepted)}, but found {found}", _hint(token, before, accepted))


def _expected(accepted: Collection[str]) -> str:
    if "INT" in accepted:
        return "a statement" if "WHILE" in accepted else "a value"
    after_value = "PLUS" in accepted
    skipped = {"LPAR", "IN", "COMMA"} if after_value else set()
    if after_value and ("_NL" in accepted or "$END" in accepted):
        skipped |= {"EQUAL", "COLON"}
    words = [word for name, word in _WORDS.items() if name in accepted and name not in skipped]
    return " or ".join(dict.fromkeys(words)) or "an operator"


def _hint(token: Token, before: list[Token], accepted: Collection[str]) -> str:
    last = before[-1]
    if token == "=" and "LESSTHAN" in accepted:
        return "to compare, write `==`"
    if token == ":" and "LBRACE" in accepted:
        return "a block goes in braces: `{ ... }`"
    if token in RESERVED and "NAME" in accepted and "INT" not in accepted:
        return f"`{token}` is a reserved word"
    if token.type == "NAME" and last.type in ("INT", "FLOAT", "DURATION"):
        return "durations are written `90min`, `4h` or `6h30min`"
    if token.type == "_NL" and last == "+":
        return "to add one, write `+= 1`"
    return _HABITS.get(token) or _HABITS.get(last, "")


def _any(words: tuple[str, ...]) -> str:
    return ", ".join(f"`{word}`" for word in words[:-1]) + f" or `{words[-1]}`"
