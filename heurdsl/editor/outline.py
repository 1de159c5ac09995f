"""A spec's declarations, with their fields and clauses, as an editor lists them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from lsprotocol.types import DocumentSymbol
from lsprotocol.types import SymbolKind as Kind

from heurdsl.editor.document import Document
from heurdsl.language.syntax import nodes as s
from heurdsl.model.source import Span

_KINDS: dict[type[s.Node], Kind] = {
    s.Problem: Kind.Module,
    s.Input: Kind.Property,
    s.TableInput: Kind.Array,
    s.Field: Kind.Field,
    s.Param: Kind.Constant,
    s.Record: Kind.Struct,
    s.State: Kind.Variable,
    s.Let: Kind.Constant,
    s.Function: Kind.Function,
    s.Alphabet: Kind.Class,
    s.Apply: Kind.Method,
    s.Output: Kind.Array,
    **dict.fromkeys((s.Check, s.Feasible, s.Require, s.Prefer, s.Complete), Kind.Boolean),
    **dict.fromkeys((s.Heuristic, s.Goal, s.Bounds), Kind.Number),
    **dict.fromkeys((s.Data, s.Picture), Kind.File),
    s.Phase: Kind.Key,
}
_LONGEST = 50  # characters of a declaration that has no name, and so is shown by its text


def of(spec: Document) -> list[DocumentSymbol]:
    return [*_symbols(spec, spec.analysis.declarations)]


def _symbols(spec: Document, nodes: Iterable[s.Node]) -> Iterator[DocumentSymbol]:
    for node in nodes:
        name: s.Word | None = getattr(node, "name", None)
        text = "apply" if isinstance(node, s.Apply) else spec.quote(node.span)
        keyword = text.split()[0]
        parts = [*getattr(node, "fields", ()), *getattr(node, "clauses", ())]
        if isinstance(node, s.Let):
            words = node.names.words()
        elif name and name.strip():
            words = [name]
        else:
            shown = text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
            words, keyword = [s.Word.at(shown, Span(node.span.start, node.span.start + len(keyword)))], ""
        for word in words:
            types = ", ".join(map(str, spec.types(word.span))) if keyword else ""
            detail = spec.quote(node.type.span) if isinstance(node, s.Field) else f"{keyword} {types}".strip()
            yield DocumentSymbol(
                name=str(word),
                kind=_KINDS[type(node)],
                detail=detail,
                range=spec.positions.range(node.span),
                selection_range=spec.positions.range(word.span),
                children=[*_symbols(spec, parts)],
            )
