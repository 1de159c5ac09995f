"""What the word or sign under the cursor stands for, and where that is defined."""

from __future__ import annotations

from typing import NamedTuple

from heurdsl.editor import repair
from heurdsl.editor.document import Document, local_names
from heurdsl.language.syntax import nodes as s
from heurdsl.model import types as t
from heurdsl.model.source import Span

_KEYWORDS: dict[type[s.Node], str] = {s.Input: "input", s.Param: "param", s.State: "state", s.Let: "let"}


class Meaning(NamedTuple):
    span: Span
    summary: str
    definition: Span | None = None
    comment: str = ""


def at(spec: Document, offset: int) -> Meaning | None:
    for place in (offset, offset - 1):  # a cursor at the end of a word is on it
        path = spec.path(place)
        if path and (word := _word(path[-1], place)) and (found := _of_word(spec, path, word)):
            comment = _comment(spec.text, found.definition.start) if found.definition else ""
            return found._replace(comment=comment)
    path = spec.path(offset)
    if path and repair.code(spec.text)[offset].strip() and (types := spec.types(path[-1].span)):
        return Meaning(path[-1].span, "\n".join(map(str, types)))
    return None


def _word(node: s.Node, offset: int) -> s.Word | None:
    values = [
        each for value in vars(node).values() for each in (value if isinstance(value, list) else [value])
    ]
    words = [each for each in values if isinstance(each, s.Word)]
    return next((word for word in words if word.span.start <= offset < word.span.end), None)


def _of_word(spec: Document, path: list[s.Node], word: s.Word) -> Meaning | None:
    node, parent = path[-1], path[-2] if len(path) > 1 else None
    match node, parent:
        case s.Attribute(), _:
            return _field(spec, spec.value_types(node.owner), word) or _result(spec, node, parent, word)
        case s.Keyword(), s.Call():
            return _field(spec, spec.types(parent.span), word)
        case s.Name(), s.Keyword() if isinstance(path[0], s.Picture) and parent.name != "via":
            return _column(spec, path[0].output, word)
        case s.Name(), s.Pair() if node is parent.key and not _is_variable(spec, word):
            return _typed(word, word, spec.types(parent.value.span), None)
        case s.Name(), _:
            is_callee = isinstance(parent, s.Call) and node is parent.callee
            local = None if is_callee else local_names(path, word.span.start).get(word)
            if local:
                return _typed(word, word, spec.types(word.span) or spec.types(local.span), local.span)
            return top_level(spec, word) or _result(spec, node, parent, word)
        case s.Field(), _:
            return Meaning(word.span, spec.quote(node.span), word.span)
        case s.TableInput(), _ if word is not node.name:
            return _field(spec, [t.Row(node.name)], word)
        case (s.Picture(output=name), _) | (s.Output(name=name), _) if word is name:
            return _output(spec, word)
        case s.Names() | s.Parameter() | s.Input() | s.TableInput() | s.Param() | s.State() | s.Function(), _:
            is_top = word in spec.definitions and spec.definitions[word][0] is word
            return top_level(spec, word) if is_top else _typed(word, word, spec.types(word.span), word.span)
        case s.Record(), _:
            return top_level(spec, word)
    return None


def top_level(spec: Document, word: s.Word) -> Meaning | None:
    if word not in spec.definitions:
        return None
    name, node = spec.definitions[word]
    if isinstance(node, s.Function):
        versions = [
            f"fn {name}({', '.join(f'{each.name}: {each.type}' for each in function.parameters)})"
            + (f" -> {function.result}" if function.result not in (None, t.NOTHING) else "")
            for span, function in spec.analysis.notes.functions
            if span == name.span
        ]
        written = spec.quote(Span(node.span.start, node.body.span.start)).rstrip("= ")
        return Meaning(word.span, "\n".join(dict.fromkeys(versions)) or written, name.span)
    if isinstance(node, s.Record | s.TableInput):
        return Meaning(word.span, spec.quote(node.span), name.span)
    found = _typed(word, f"{_KEYWORDS[type(node)]} {name}", spec.types(name.span), name.span)
    if isinstance(node, s.Param):
        return found._replace(summary=f"{found.summary} = {spec.quote(node.default.span)}")
    return found


def _typed(word: s.Word, name: str, types: list[t.Type], definition: Span | None) -> Meaning:
    return Meaning(word.span, "\n".join(f"{name}: {each}" for each in types) or name, definition)


def _is_variable(spec: Document, word: s.Word) -> bool:
    return any(span == word.span for span, _ in spec.analysis.notes.uses)


def _result(spec: Document, node: s.Node, parent: s.Node | None, word: s.Word) -> Meaning | None:
    """Of something built in, which has a type here but no definition."""
    if isinstance(parent, s.Call) and node is parent.callee:
        results = [f"{word}(...)" + f" -> {each}" * (each != t.NOTHING) for each in spec.types(parent.span)]
        return Meaning(word.span, "\n".join(results)) if results else None
    return _typed(word, word, types, None) if (types := spec.types(node.span)) else None


def _field(spec: Document, owners: list[t.Type], word: s.Word) -> Meaning | None:
    for owner in map(t.required, owners):
        if type_ := spec.fields(owner).get(word):
            name = owner.table if isinstance(owner, t.Row) else str(owner)
            node = spec.definitions[name][1] if name in spec.definitions else None
            fields = node.fields if isinstance(node, s.Record | s.TableInput) else []
            return _typed(word, word, [type_], next((f.name.span for f in fields if f.name == word), None))
    return None


def _output_node(spec: Document, name: str) -> s.Output | None:
    outputs = (node for node in spec.analysis.declarations if isinstance(node, s.Output))
    return next((node for node in outputs if node.name == name), None)


def columns_of(spec: Document, output: str) -> dict[str, t.Type]:
    rows = spec.analysis.model.outputs.get(output)
    return spec.fields(rows.type.item) if rows and isinstance(rows.type, t.List) else {}


def _output(spec: Document, word: s.Word) -> Meaning | None:
    node = _output_node(spec, word)
    columns = ", ".join(f"{name}: {type_}" for name, type_ in columns_of(spec, word).items())
    return Meaning(word.span, f"output {word} {{{columns}}}", node.name.span) if node else None


def _column(spec: Document, output: str, word: s.Word) -> Meaning | None:
    node, type_ = _output_node(spec, output), columns_of(spec, output).get(word)
    if not (node and type_):
        return None
    keys = (each.key for each in s.walk([node]) if isinstance(each, s.Pair))
    return _typed(word, word, [type_], next((key.span for key in keys if s.word_of(key) == word), None))


def _comment(text: str, offset: int) -> str:
    """The comment at the end of a definition's line, or else those on the lines above it."""
    *above, before = text[:offset].split("\n")
    line = before + text[offset:].partition("\n")[0]
    if beside := line[len(repair.without_comments(line)) :]:
        return beside.lstrip("# ")
    lines: list[str] = []
    while above and len(before.split()) <= 1 and above[-1].lstrip().startswith("#"):
        lines.insert(0, above.pop().lstrip("# \t"))
    return " ".join(lines)
