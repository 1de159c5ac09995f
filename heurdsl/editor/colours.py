"""Highlighting as the protocol's semantic tokens, for editors that read no TextMate grammar."""

from pygments.token import Comment, Keyword, Name, Number, Operator, String

from heurdsl.editor.document import Document
from heurdsl.editor.lexer import HeurLexer

KINDS = ("keyword", "type", "function", "enumMember", "number", "string", "comment")
_KIND = {
    **dict.fromkeys((Keyword, Keyword.Declaration, Operator.Word), "keyword"),
    Keyword.Type: "type",
    Name.Function: "function",
    Name.Builtin.Pseudo: "enumMember",
    Number: "number",
    String: "string",
    Comment.Single: "comment",
}


def of(spec: Document) -> list[int]:
    """Five numbers for each token: its line and column counted from the last, length, kind and flags."""
    numbers: list[int] = []
    line = column = 0
    for offset, token, text in HeurLexer().get_tokens_unprocessed(spec.text):
        if token in _KIND:
            at = spec.positions.position(offset)
            across = at.character - (column if at.line == line else 0)
            numbers += [at.line - line, across, spec.units(text), KINDS.index(_KIND[token]), 0]
            line, column = at.line, at.character
    return numbers
