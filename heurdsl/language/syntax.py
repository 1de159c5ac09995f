"""Text to one syntax tree per declaration, with a plain message for each slip."""

from __future__ import annotations

import functools
import sys
import threading
import unicodedata
from collections.abc import Collection
from typing import Any

import lark
from lark import Lark, Token, Tree, UnexpectedToken

from heurdsl.base import files, limits
from heurdsl.base.errors import Diagnostic, SpecError
from heurdsl.language.slips import DECLARATIONS, RESERVED, describe_slip
from heurdsl.model.source import Fault, Node, Source, Span

_CLOSER = {"(": ")", "[": "]", "{": "}"}
_CONTINUES_AFTER = {*"{,=:+-*/%<>|&", "//", "**", "==", "!=", "<=", ">=", "+=", "-=", "and", "or", "else"}
_CONTINUES_BEFORE = {"}", "{", "else", "elif", "and", "or", "+", "-", "*", "/"}
_MOST_SLIPS = 20
# These are flat in the grammar, but each part comes to stand inside the one before.
_MOST_CHILDREN = {"loops": limits.NESTING, "domain": limits.NESTING, "compare": 2 * limits.NESTING}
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


def parse(source: Source) -> list[Node]:
    if len(source.text.encode(errors="replace")) > limits.SPEC_BYTES:
        message = f"the spec is larger than the limit of {limits.SPEC_BYTES // 1024} KB"
        raise SpecError(source.diagnostic(Span(0, 1), message, "keep data in a data file"))
    with _building:
        parser = _parser()
    reader = _Reader(parser, [*parser.lex(source.text + "\n")])
    declarations, slips = list[Node](), list[Diagnostic]()
    while reader.skip_line_ends() and len(slips) < _MOST_SLIPS:
        first = reader.at
        try:
            declarations.append(_shallow(reader.declaration()))
        except Fault as fault:
            slips.append(source.diagnostic(fault.span, fault.message, fault.hint))
            reader.skip_to_declaration(after=first)
    if slips:
        raise SpecError(*slips)
    return declarations


class _Reader:
    def __init__(self, parser: Lark, tokens: list[Token]) -> None:
        self.parser, self.tokens, self.at = parser, tokens, 0

    def skip_line_ends(self) -> bool:
        while self.at < len(self.tokens) and self.tokens[self.at].type == "_NL":
            self.at += 1
        return self.at < len(self.tokens)

    def skip_to_declaration(self, after: int) -> None:
        self.at = max(self.at, after + 1)
        while self.at < len(self.tokens) and not _opens_declaration(self.tokens[self.at]):
            self.at += 1

    def declaration(self) -> Node:
        feed: Any = self.parser.parse_interactive(start="start")
        fed: list[Token] = []
        brackets: list[tuple[Token, bool]] = []  # each with whether it indexes something
        while self.at < len(self.tokens):
            token = self.tokens[self.at]
            if token.type == "_NL":
                following = self.tokens[self.at] if self.skip_line_ends() else None
                if following and _continues(fed[-1], following, [b for b, _ in brackets]):
                    continue
                if not brackets or following is None:
                    break
            else:
                if brackets and _opens_declaration(token) and any(b != "{" for b, _ in brackets):
                    raise _unclosed(brackets[-1][0])
                self.at += 1
            for part in _readings(token, feed.choices(), bool(brackets) and brackets[-1][1]):
                try:
                    feed.feed_token(part)
                except UnexpectedToken:
                    after = "".join(self.tokens[self.at : self.at + 1])
                    self.at -= part.type != "_NL"
                    if brackets and _opens_declaration(part):
                        raise _unclosed(brackets[-1][0]) from None
                    raise describe_slip(part, fed, after, feed.accepts()) from None
                _track(brackets, part, fed)
                fed.append(part)
        if brackets:
            raise _unclosed(brackets[-1][0])
        end = Token("$END", "", fed[-1].end_pos, end_pos=fed[-1].end_pos)
        try:
            tree: Node = feed.feed_token(end)
        except UnexpectedToken:
            raise describe_slip(end, fed, "", feed.accepts()) from None
        return tree


def _opens_declaration(token: Token) -> bool:
    return token.column == 1 and token in DECLARATIONS


def _continues(before: Token, after: Token, brackets: list[Token]) -> bool:
    """Whether a line end between two tokens ends nothing."""
    if any(bracket != "{" for bracket in brackets):
        return True
    if _opens_declaration(after) and not brackets:
        return False
    if not brackets and after in ("for", "if", "sorted"):
        return after.column != 1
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


def _track(brackets: list[tuple[Token, bool]], token: Token, fed: list[Token]) -> None:
    if token in _CLOSER:
        brackets.append((token, token == "[" and (fed[-1].type == "NAME" or fed[-1] in (")", "]"))))
        if len(brackets) > limits.NESTING:
            raise _too_deep(token)
    elif token in _CLOSER.values():
        brackets.pop()


def _shallow(tree: Node) -> Node:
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


def _too_deep(at: Node | Token) -> Fault:
    return Fault(at, f"this is nested deeper than the limit of {limits.NESTING}", "name a part with `let`")


def _unclosed(bracket: Token) -> Fault:
    return Fault(bracket, f"this `{bracket}` is never closed", f"add the missing `{_CLOSER[bracket]}`")
