"""What can be written at the cursor. A made-up name is put there, and the checker tells what it finds."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from lsprotocol import types as lsp
from lsprotocol.types import CompletionItemKind as Kind

from heurdsl.editor import meaning, repair
from heurdsl.editor.document import Document, local_names
from heurdsl.language import checker
from heurdsl.language.syntax import nodes as s
from heurdsl.language.syntax.words import CLAUSES, DECLARATIONS
from heurdsl.model.source import Span

Offers = dict[str, tuple[Kind, str]]  # for each word, its kind and a detail; the likeliest come first

_MADE_UP = "__cursor__"
_PHRASES = {"complete": "complete when", "scaled": "scaled heuristic"}
_STATEMENTS = ("let", "if", "elif", "else", "for", "while", "break", "continue", "return")
_BEFORE_A_VALUE = ("not", "true", "false")
_AFTER_A_VALUE = ("and", "or", "in", "not in", "if", "else", "for")
_WITHIN = {
    "alphabet": ("as", "once", "phase"),
    "complete": ("when",),
    "input": ("sorted by",),
    "prefer": ("costs",),
}
_KINDS: dict[type[s.Node], Kind] = {s.Function: Kind.Function, s.Record: Kind.Struct, s.Param: Kind.Constant}


def at(document: Document, position: lsp.Position) -> list[lsp.CompletionItem]:
    text = document.text
    start = end = cursor = document.positions.offset(position)
    while start and _is_in_name(text[start - 1]):
        start -= 1
    while end < len(text) and _is_in_name(text[end]):
        end += 1
    if not repair.is_code(text, cursor) or text[start:cursor][:1].isdigit():
        return []
    before = repair.code(repair.declarations(text[:start])[-1])
    offers = _opening(before) or _checked(document, Span(start, end), before)
    typed = document.positions.range(Span(start, cursor))
    return [
        lsp.CompletionItem(
            label=word,
            kind=kind,
            detail=detail or None,
            sort_text=f"{i:05}",
            text_edit=lsp.TextEdit(typed, word),
        )
        for i, (word, (kind, detail)) in enumerate(offers.items())
    ]


def _is_in_name(character: str) -> bool:
    return unicodedata.category(character)[0] in "LMN" or character in "_\u200c\u200d"


def _plain(words: Iterable[str], kind: Kind = Kind.Keyword) -> Offers:
    return {_PHRASES.get(word, word) if kind == Kind.Keyword else word: (kind, "") for word in words}


def _opening(before: str) -> Offers:
    """Where only a keyword can stand."""
    brackets, runs_on = repair.open_brackets(before), re.search(r"[-+*/%<>=|&,:\\]\s*$", before)
    if runs_on or not re.search(r"(\A|[\n;{])[ \t]*\Z", before):
        return {}
    if not brackets:
        return _plain(DECLARATIONS) | _plain(
            ("for", "if", "costs", "sorted by") if before[-1:] == " " else ()
        )
    if brackets == "{" and before.startswith(("alphabet", "bounds")):
        return _plain(CLAUSES if before.startswith("alphabet") else ("lower", "upper"))
    return {}


def _checked(document: Document, word: Span, before: str) -> Offers:
    text, position = document.text, document.positions.position(word.start)
    line_end = word.end + len(text[word.end :].partition("\n")[0])
    if before.startswith("picture") and not re.search(r"\bvia\s*:[^:]*$", before):
        return _picture(document.readable, before)
    for rest in (word.end, line_end):  # what follows on the line may be past mending
        spec = document.changed(repair.mended(text[: word.start] + _MADE_UP + text[rest:]))
        offset = spec.positions.offset(position)
        if spec.text.startswith(_MADE_UP, offset) and (path := spec.path(offset)):
            return _in_node(spec, path, offset)
    opener = re.match(r"\w*", before)
    return (
        {}
        if before.endswith(".")
        else _plain((*_WITHIN.get(opener[0] if opener else "", ()), *_AFTER_A_VALUE))
    )


def _in_node(spec: Document, path: list[s.Node], offset: int) -> Offers:
    node = path[-1]
    if isinstance(node, s.Attribute):
        offers: Offers = {}
        for owner in spec.value_types(node.owner):
            offers |= {name: (Kind.Field, str(type_)) for name, type_ in spec.fields(owner).items()}
            for name in checker.members(owner):
                offers[name] = (Kind.Property if name in ("first", "last") else Kind.Method, "")
        return offers
    if isinstance(node, s.TableInput) and _MADE_UP in node.order:
        return {field.name: (Kind.Field, spec.quote(field.type.span)) for field in node.fields}
    if not isinstance(node, s.Name):
        return {}  # a new name
    stated = [getattr(each, field, None) for each in path for field in ("type", "result")]
    if any(each in path for each in stated):
        own = (
            name for name, (_, each) in spec.definitions.items() if isinstance(each, s.Record | s.TableInput)
        )
        types = _plain((*checker.TYPE_NAMES, *own, "none"), Kind.Class)
        if isinstance(path[0], s.Input) and len(path) == 2:
            types |= _plain(["table"], Kind.Class)
        is_size = isinstance(path[-2], s.Index) and node is not path[-2].owner
        return types | _values(spec, path, offset) if is_size else types
    starts_statement = isinstance(path[-2], s.Effect)
    return _values(spec, path, offset) | _plain(_STATEMENTS if starts_statement else _BEFORE_A_VALUE)


def _values(spec: Document, path: list[s.Node], offset: int) -> Offers:
    offers: Offers = {
        name: (Kind.Variable, " or ".join(map(str, spec.types(word.span))))
        for name, word in reversed(local_names(path, offset).items())
    }
    for name, (word, node) in spec.definitions.items():
        found = meaning.top_level(spec, word)
        offers.setdefault(name, (_KINDS.get(type(node), Kind.Variable), found.summary if found else ""))
    has_soft_rules = any(isinstance(node, s.Prefer) for node in spec.analysis.declarations)
    values = [name for name in checker.BUILT_IN_VALUES if name != "penalty" or has_soft_rules]
    for name, offer in (_plain(values, Kind.Constant) | _plain(checker.BUILT_IN, Kind.Function)).items():
        offers.setdefault(name, offer)
    return offers


def _picture(spec: Document, before: str) -> Offers:
    kind, *rest = [*re.findall(r"\w+", before)[1:], ""]
    if "(" not in before:
        return _plain(checker.ROLES, Kind.EnumMember)
    if "," not in before:
        outputs = (node.name for node in spec.analysis.declarations if isinstance(node, s.Output))
        return _plain(outputs, Kind.Variable)
    if before.rstrip().endswith(":"):
        return {name: (Kind.Field, str(type_)) for name, type_ in meaning.columns_of(spec, rest[0]).items()}
    given = re.findall(r"(\w+)\s*:", before)
    roles = [
        role for name, groups in checker.ROLES.items() if name == kind for each in groups for role in each
    ]
    return _plain((role for role in roles if role not in given), Kind.Property)
