"""Finds each alphabet's `heuristic` line, and the numbers that could be further terms of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from heurdsl.language.checker import BUILT_IN, analyse
from heurdsl.language.syntax import nodes as s
from heurdsl.language.syntax.parser import MOST_ERRORS
from heurdsl.model import types as t
from heurdsl.model.source import Source, Span
from heurdsl.model.spec import Alphabet, Model
from heurdsl.workflows.terms.quoting import factor, limits_of, operand, quoted, summands
from heurdsl.workflows.terms.sums import Line, Sum, Term, fresh_name

_MOST_TERMS = 40  # further ones, for each alphabet
_SCALED = 3  # of the terms, and of the limits: each pair gives a product


def lines_of(source: Source, heuristic: str | None) -> list[Line]:
    analysis = analyse(source.text, source.file)
    model, nodes = analysis.model, [each for each in analysis.declarations if isinstance(each, s.Alphabet)]
    lookups = [node for node in s.walk(nodes) if isinstance(node, s.Index)]
    lines, further = [], []
    for node, alphabet in zip(nodes, model.alphabets, strict=True):
        line = _line(model, node, alphabet, heuristic)
        lines.append(line)
        further.append(_Numbers(model, node, alphabet, lookups).terms(line))
    return [
        replace(line, sums=[_extended(part, terms) for part in line.sums])
        for line, terms in zip(lines, _compiling(source, lines, further), strict=True)
    ]


def _line(model: Model, node: s.Alphabet, alphabet: Alphabet, heuristic: str | None) -> Line:
    """Where a line serves other heuristics too, it is kept beside the new one, so that they stay the same."""
    source, alone = model.source, len(model.heuristics) <= 1
    clauses: dict[str | None, s.Heuristic] = {
        each.name: each for each in node.clauses if isinstance(each, s.Heuristic)
    }
    clause = next((clauses[each] for each in (heuristic, None) if each in clauses), None)
    if clause is None:
        ends = [each.span.end for each in node.clauses if not isinstance(each, s.Apply)]
        at = max(
            ends,
            default=source.text.rfind("{", 0, (node.clauses[0].span.start if node.clauses else node.span.end))
            + 1,
        )
        return Line(
            Span(at, at),
            "heuristic " if alone else f"heuristic 0; heuristic {heuristic}: ",
            [Sum("0", [])],
            "",
        )
    kept, name = (
        ("", clause.name) if alone or clause.name else (f"{quoted(source, clause.span)}; ", heuristic)
    )
    head = kept + "scaled " * clause.scaled + "heuristic " + f"{name}: " * bool(name)
    parts = clause.value.items if isinstance(clause.value, s.Tuple) else [clause.value]
    sums = [Sum(quoted(source, part.span), summands(source, part)) for part in parts]
    if len(parts) == 1 and (ties := alphabet.heuristics[clause.name].ties):  # a tuple under a name
        texts = [f"{operand(source, clause.value)}[{i}]" for i in range(1 + len(ties))]
        sums = [Sum(text, [Term(text, 1)]) for text in texts]
    return Line(clause.span, head, sums, f" {quoted(source, clause.phase.span)}" if clause.phase else "")


def _extended(part: Sum, further: Sequence[Term]) -> Sum:
    own = [term for term in part.terms if term.weight]
    return replace(
        part, terms=[*own, *(term for term in further if all(term.text != each.text for each in own))]
    )


def _compiling(source: Source, lines: Sequence[Line], further: list[list[Term]]) -> list[list[Term]]:
    """Those terms that the checker takes for numbers, where the heuristic stands."""
    name = fresh_name(source, "term")
    while True:
        text = source.text
        for kind, (line, terms) in reversed([*enumerate(zip(lines, further, strict=True))]):
            lets = (f"let {name}{kind}_{i} = 1.0 * {term.text or 1}\n" for i, term in enumerate(terms))
            text = f"{text[: line.span.end]}\n{''.join(lets)}{text[line.span.end :]}"
        analysis = analyse(text, source.file)
        refused = {each.source_line.partition(" =")[0] for each in (*analysis.errors, *analysis.warnings)}
        checked = {let.variable.name for alphabet in analysis.model.alphabets for let in alphabet.lets}
        # The checker gives up after some errors, so the terms that it has not come to get another turn.
        gave_up = len(analysis.errors) >= MOST_ERRORS
        kept = [
            [
                term
                for i, term in enumerate(terms)
                if f"let {name}{kind}_{i}" not in refused and (gave_up or f"{name}{kind}_{i}" in checked)
            ]
            for kind, terms in enumerate(further)
        ]
        if not gave_up or kept == further:
            return [terms[:_MOST_TERMS] for terms in kept]
        further = kept


class _Numbers:
    def __init__(
        self, model: Model, node: s.Alphabet, alphabet: Alphabet, lookups: Sequence[s.Index]
    ) -> None:
        self.model, self.source, self.node, self.lookups = model, model.source, node, lookups
        self.parameters = [word for domain in node.domains for word in domain.names.words()]
        lets = [*(let for level in alphabet.levels for let in level.bindings), *alphabet.lets]
        variables = [*(level.index for level in alphabet.levels), *(let.variable for let in lets)]
        self.names = {each.name: each.type for each in variables if each.name}
        rules = [each for each in node.clauses if isinstance(each, s.Feasible) and not each.domains]
        self.limits = [pair for rule in rules for pair in limits_of(rule.condition)]

    def terms(self, line: Line) -> list[Term]:
        swapped = [*self._swapped()]
        constant = [""] * (len(self.model.alphabets) > 1)
        plain = dict.fromkeys([*constant, *self._named(), *self._looked_up(), *swapped, *self._slacks()])
        # How full the van is can say how much a distance matters, on any scale of either.
        scaled = [*dict.fromkeys([*(term.text for term in line.terms[:1] if term.text), *swapped])][:_SCALED]
        shares = [
            f"{operand(self.source, used)} / {operand(self.source, limit)}"
            for used, limit in self.limits
            if self.parameters and not isinstance(used, s.Literal) and not self._varies(limit)
        ]
        products = [f"{term} * {share}" for share in shares[:_SCALED] for term in scaled]
        return [*map(Term, plain), *(Term(text, is_product=True) for text in products)]

    def _named(self) -> Iterator[str]:
        """Its lets and parameters, with their columns and fields. An int that picks an item is left out."""
        positions = {s.word_of(each) for node in self.lookups for each in node.subscripts}
        positions |= {
            domain.names.words()[0]
            for domain in self.node.domains
            if isinstance(domain.values, s.Call) and s.word_of(domain.values.callee) == "enumerate"
        }
        for name, type_ in self.names.items():
            if name not in positions or type_ != t.INT:
                yield from self._numbers_in(name, type_, depth=2)

    def _numbers_in(self, text: str, type_: t.Type, depth: int) -> Iterator[str]:
        parts: dict[str, t.Type] = {}
        if type_ in (*t.NUMBERS, t.BOOL):
            yield text
        elif isinstance(type_, t.List):
            yield f"len({text})"
        elif isinstance(type_, t.Row):
            parts = self.model.columns[type_.table]
        elif isinstance(type_, t.Record):
            parts = dict(zip(type_.fields, type_.types, strict=False))
        for name, part in parts.items():
            if depth and name != "id":
                yield from self._numbers_in(f"{text}.{name}", part, depth - 1)

    def _looked_up(self) -> Iterator[str]:
        """What its clauses look up or call for a symbol, unless a let names it or it picks an item."""
        others = {each.value for each in self.node.clauses if isinstance(each, s.Let)}
        applied = {*s.walk(each for each in self.node.clauses if isinstance(each, s.Apply))}
        others |= {each for node in self.lookups for each in node.subscripts}
        for node in s.walk(self.node.clauses):
            if isinstance(node, s.Call) and s.word_of(node.callee) in BUILT_IN and node in applied:
                continue  # bookkeeping, such as `max(makespan, end)`
            is_wanted = isinstance(node, s.Index | s.Call) and node not in others
            if is_wanted and (self._varies(node) or not self.parameters):
                yield quoted(self.source, node.span)

    def _swapped(self) -> Iterator[str]:
        """From `dist[here, node]`, and `dist[here, depot]` elsewhere, `dist[node, depot]`."""
        tables = [
            (quoted(self.source, node.owner.span), [*map(s.word_of, node.subscripts)])
            for node in self.lookups
        ]
        for parameter in self.parameters:
            own = {table for table, words in tables if parameter in words}
            for table, words in tables:
                if table in own and len(words) == 2 and all(words) and parameter not in words:
                    yield f"{table}[{parameter}, {words[1]}]"

    def _slacks(self) -> Iterator[str]:
        for used, limit in self.limits:
            if isinstance(used, s.Literal) and used.text == "0":
                yield factor(self.source, limit)
            else:
                yield f"({operand(self.source, limit)} - {operand(self.source, used)})"

    def _varies(self, node: s.Node) -> bool:
        return any(s.word_of(each) in self.names for each in s.walk([node]))
