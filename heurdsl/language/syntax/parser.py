"""Text to one syntax node per declaration, with a plain message for each error."""

from __future__ import annotations

import functools
import sys
import threading
import unicodedata
from collections.abc import Collection
from typing import Any, NamedTuple

import lark
from lark import Lark, Token, Tree, UnexpectedToken

from heurdsl.base import files, limits
from heurdsl.base.errors import Diagnostic, SpecError
from heurdsl.language.errors import Fault
from heurdsl.language.syntax.builder import build, span_of
from heurdsl.language.syntax.messages import unexpected
from heurdsl.language.syntax.nodes import Declaration
from heurdsl.language.syntax.words import DECLARATIONS, RESERVED
from heurdsl.model.source import Source, Span

_CLOSER = {"(": ")", "[": "]", "{": "}"}
_CONTINUES_AFTER = {*"{,=:+-*/%<>|&", "//", "**", "==", "!=", "<=", ">=", "+=", "-=", "and", "or", "else"}
_CONTINUES_BEFORE = {"}", "{", "else", "elif", "and", "or", "+", "-", "*", "/"}
MOST_ERRORS = 20
# These are flat in the grammar, but each part comes to stand inside the one before.
_MOST_CHILDREN = {
    **dict.fromkeys(("loops", "domain", "union", "sized"), limits.NESTING),
    "compare": 2 * limits.NESTING,
}
_building = threading.Lock()


@functools.cache
def _parser() -> Lark:
    folder = files.cache_folder()
    name = f"parser-{lark.__version__}-{sys.implementation.cache_tag}"
    return Lark(
        (files.bundled("grammars") / "heur.lark").read_text(encoding="utf-8"),
        parser="lalr",
        lexer="basic",
        start=["start", "stray"],
        propagate_positions=True,
        cache=str(folder / name) if folder else False,
    )


def parse(source: Source) -> list[Declaration]:
    declarations, errors = parse_leniently(source)
    if errors:
        raise SpecError(*errors)
    return declarations


def parse_leniently(source: Source) -> tuple[list[Declaration], list[Diagnostic]]:
    """The declarations that can be read, and what is wrong with the others."""
    if len(source.text.encode(errors="replace")) > limits.SPEC_BYTES:
        message = f"the spec is larger than the limit of {limits.SPEC_BYTES // 1024} KB"
        return [], [source.diagnostic(Span(0, 1), message, "keep data in a data file")]
    with _building:
        parser = _parser()
    reader = _Reader(parser, [*parser.lex(source.text + "\n")])
    declarations, errors = list[Declaration](), list[Diagnostic]()
    while reader.skip_line_ends() and len(errors) < MOST_ERRORS:
        first = reader.at
        try:
            declarations.append(build(_shallow(reader.declaration())))
        except Fault as fault:
            errors.append(source.diagnostic(fault.span, fault.message, fault.hint))
            reader.skip_to_declaration(after=first)
    return declarations, errors


class _Bracket(NamedTuple):
    token: Token
    indexes: bool  # as in `xs[`
    is_value: bool  # as in `= {`, and unlike a block


class _Reader:
    def __init__(self, parser: Lark, tokens: list[Token]) -> None:
        self.parser, self.tokens, self.at = parser, tokens, 0

    def skip_line_ends(self) -> bool:
        while self.at < len(self.tokens) and self.tokens[self.at].type == "_NL":
            self.at += 1
        return self.at < len(self.tokens)

    def skip_to_declaration(self, after: int) -> None:
        self.at = max(self.at, after + 1)
        while self.at < len(self.tokens) and not self._opens_declaration():
            self.at += 1

    def declaration(self) -> Tree[Token]:
        feed: Any = self.parser.parse_interactive(start="start")
        fed: list[Token] = []
        brackets: list[_Bracket] = []
        while self.at < len(self.tokens):
            token = self.tokens[self.at]
            if token.type == "_NL":
                more = self.skip_line_ends()
                if more and self._continues(fed[-1], brackets):
                    continue
                if not brackets or not more:
                    break
            else:
                if any(each.token != "{" for each in brackets) and self._opens_declaration():
                    raise _unclosed(brackets[-1])
                self.at += 1
            choices = feed.choices()
            for part in _readings(token, choices, bool(brackets) and brackets[-1].indexes):
                try:
                    feed.feed_token(part)
                except UnexpectedToken:
                    after = "".join(self.tokens[self.at : self.at + 1])
                    self.at -= part.type != "_NL"
                    if brackets and part.type != "_NL" and self._opens_declaration():
                        raise _unclosed(brackets[-1]) from None
                    raise unexpected(part, fed, after, feed.accepts()) from None
                _track(brackets, part, fed, "INT" in choices)
                fed.append(part)
        if brackets:
            raise _unclosed(brackets[-1])
        end = Token("$END", "", fed[-1].end_pos, end_pos=fed[-1].end_pos)
        try:
            tree: Tree[Token] = feed.feed_token(end)
        except UnexpectedToken:
            raise unexpected(end, fed, "", feed.accepts()) from None
        return tree

    def _opens_declaration(self) -> bool:
        token, *after = self.tokens[self.at : self.at + 2]
        if token == "prefer" and not (after and after[0].type in ("NAME", "STRING")):
            return False  # it may be a variable, on a line that continues another
        return token.column == 1 and token in DECLARATIONS

    def _continues(self, before: Token, brackets: list[_Bracket]) -> bool:
        """Whether the line end between `before` and the next token ends nothing."""
        after = self.tokens[self.at]
        if any(each.token != "{" for each in brackets):
            return True
        if brackets:
            if brackets[-1].is_value and after in ("for", "if"):
                return True
        elif self._opens_declaration():
            return False
        elif after in ("for", "if", "sorted"):
            return after.column != 1
        elif after == "costs" and after.column != 1:
            return True
        return before in _CONTINUES_AFTER or after in _CONTINUES_BEFORE


def _readings(token: Token, choices: Collection[str], in_index: bool) -> list[Token]:
    if token.type == "TIME" and in_index:  # xs[2:10] is a slice, not ten past two
        low, high = token.split(":")
        parts = [("INT", low), ("COLON", ":"), ("INT", high)]
        return [Token.new_borrow_pos(kind, text, token) for kind, text in parts]
    if token in ("True", "False"):
        return [token.update(type=token.upper())]
    if token.type == "NAME":  # editors differ in how they store an accent
        return [token.update(value=unicodedata.normalize("NFC", token))]
    if token.isidentifier() and token not in RESERVED and "NAME" in choices:
        return [token.update(type="NAME")]
    return [token]


def _track(brackets: list[_Bracket], token: Token, fed: list[Token], is_value: bool) -> None:
    if token in _CLOSER:
        indexes = token == "[" and (fed[-1].type == "NAME" or fed[-1] in (")", "]"))
        brackets.append(_Bracket(token, indexes, is_value))
        if len(brackets) > limits.NESTING:
            raise _too_deep(token)
    elif token in _CLOSER.values():
        brackets.pop()


def _shallow(tree: Tree[Token]) -> Tree[Token]:
    """Later passes recurse, so depth is bounded here."""
    level = [tree]
    for _ in range(limits.NESTING):
        for node in level:
            if len(node.children) > _MOST_CHILDREN.get(node.data, sys.maxsize):
                raise _too_deep(node)
        level = [child for node in level for child in node.children if isinstance(child, Tree)]
    if level:
        raise _too_deep(level[0])
    return tree


def _too_deep(at: Tree[Token] | Token) -> Fault:
    return Fault(
        span_of(at), f"this is nested deeper than the limit of {limits.NESTING}", "name a part with `let`"
    )


def _unclosed(bracket: _Bracket) -> Fault:
    opener = bracket.token
    return Fault(span_of(opener), f"this `{opener}` is never closed", f"add the missing `{_CLOSER[opener]}`")
