"""One version of a spec in the editor, and what the checker knows of it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

from lsprotocol import types as lsp

from heurdsl.editor import repair
from heurdsl.editor.positions import Positions
from heurdsl.language.checker import Analysis, analyse
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.source import Span


class Document:
    def __init__(self, text: str, units: Callable[[str], int]) -> None:
        self.given, self.units = text, units
        self.positions = Positions(text, units)
        self.text = self.positions.text

    @cached_property
    def analysis(self) -> Analysis:
        return analyse(self.given, "<spec>")

    @cached_property
    def readable(self) -> Document:
        """With half-typed lines mended, so that the declarations around them are known too."""
        return self.changed(repair.mended(self.text)) if self.analysis.errors else self

    def changed(self, text: str) -> Document:
        mark = "\ufeff" * self.given.startswith("\ufeff")
        return self if text == self.text else Document(mark + text, self.units)

    def diagnostics(self) -> list[lsp.Diagnostic]:
        found = []
        for each in (*self.analysis.errors, *self.analysis.warnings):
            start = self.positions.offset_of(each.line, each.column)
            found.append(
                lsp.Diagnostic(
                    range=self.positions.range(Span(start, start + each.length)),
                    message=f"{each.message}\n{each.hint}".rstrip(),
                    severity=lsp.DiagnosticSeverity[each.severity.title()],
                    source="heurdsl",
                )
            )
        return found

    @cached_property
    def definitions(self) -> dict[str, tuple[s.Word, s.Declaration]]:
        """The top-level names. Of two that are the same, the first counts."""
        found: dict[str, tuple[s.Word, s.Declaration]] = {}
        for node in self.analysis.declarations:
            if isinstance(node, s.Definition):
                for word in node.names.words() if isinstance(node, s.Let) else [node.name]:
                    found.setdefault(word, (word, node))
        return found

    def types(self, span: Span) -> list[t.Type]:
        """Of an expression, or of a name where it is given. In a function it may have several."""
        return [*self._types.get(span, ())]

    def value_types(self, node: s.Expr) -> list[t.Type]:
        """The checker stops at an expression's first error. Past that, a plain `a[i].b` is followed here."""
        if known := self.types(node.span):
            return known
        if isinstance(node, s.Name):
            local = local_names(self.path(node.span.start), node.span.start).get(node.word)
            word = local or self.definitions.get(node.word, [None])[0]
            return self.types(word.span) if word else []
        if not isinstance(node, s.Attribute | s.Index):
            return []
        found = []
        for owner in map(t.required, self.value_types(node.owner)):
            if isinstance(node, s.Attribute) and node.name in self.fields(owner):
                found.append(self.fields(owner)[node.name])
            elif _takes_an_item(node) and isinstance(owner, t.List | t.Rows):
                found.append(owner.item if isinstance(owner, t.List) else t.Row(owner.name))
        return found

    @cached_property
    def _types(self) -> dict[Span, dict[t.Type, None]]:
        notes, found = self.analysis.notes, dict[Span, dict[t.Type, None]]()
        named = [(span, variable.type) for span, variable in (*notes.bindings, *notes.uses)]
        for span, type_ in (*named, *notes.types):
            found.setdefault(span, {})[type_] = None
        return found

    def fields(self, type_: t.Type) -> dict[str, t.Type]:
        """Of a record, or the columns of a row."""
        type_ = t.required(type_)
        if isinstance(type_, t.Row):
            return self.analysis.model.columns.get(type_.table, {})
        return dict(zip(type_.fields, type_.types, strict=False)) if isinstance(type_, t.Record) else {}

    def path(self, offset: int) -> list[s.Node]:
        """The nodes around a character, from the declaration inwards."""
        path, nodes = list[s.Node](), list[s.Node](self.analysis.declarations)
        while node := next((each for each in nodes if each.span.start <= offset < each.span.end), None):
            path.append(node)
            nodes = s.children(node)
        return path

    def quote(self, span: Span) -> str:
        return " ".join(repair.without_comments(self.text[span.start : span.end]).split())


def _takes_an_item(node: s.Attribute | s.Index) -> bool:
    if isinstance(node, s.Attribute):
        return node.name in ("first", "last")
    return len(node.subscripts) == 1 and not isinstance(node.subscripts[0], s.Slice)


def local_names(path: list[s.Node], offset: int) -> dict[str, s.Word]:
    """Those that the syntax puts in scope at a place. The checker knows them only where it has been."""
    words: list[s.Word] = []
    for node in path:
        if isinstance(node, s.For) and offset >= node.body.span.start:
            words += node.names.words()
        for child in s.children(node):
            if isinstance(child, s.Parameter):
                words.append(child.name)
            elif isinstance(child, s.Let) and child.span.end <= offset:
                words += child.names.words()
            elif isinstance(child, s.Domain):
                if child.span.start <= offset < child.values.span.end:
                    break
                words += child.names.words()
    return {str(word): word for word in words}
