"""Hidden rules, written in the spec's own language and joined to its alphabets once they are checked.

The text may have an alphabet `pin__N`, whose clauses go to the spec's alphabet number N. Its `let`s of these
names stand for what no text can say:

    pin__symbol   a number for the symbol           pin__phase   the number of its phase
    pin__partJ    part J of its name, as a number   pin__rows    (at the top level) the output, flattened
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from heurdsl.model.spec import Alphabet, Model
from heurdsl.model.tree import Let, whole
from heurdsl.workflows.outputs import as_number, flattened, folded

PREFIX = "pin__"


@dataclass
class Graft:
    text: str = ""
    inputs: dict[str, list[int]] = field(default_factory=dict)

    def __add__(self, other: Graft) -> Graft:
        return Graft(self.text + other.text, self.inputs | other.inputs)

    def source(self) -> str:
        return "\n" + "".join(f"input {name}: list[int]\n" for name in self.inputs) + self.text


def grafted(heuristic: str | None, table: str, columns: Sequence[Sequence[str]], model: Model) -> Model:
    """`model` is the spec with a graft's source after it. `columns` are those of `pin__rows`."""
    hidden = {each.name: each for each in model.alphabets if each.name.startswith(PREFIX)}
    alphabets = [
        _joined(model, heuristic, kind, own, hidden[f"{PREFIX}{kind}"])
        if f"{PREFIX}{kind}" in hidden
        else own
        for kind, own in enumerate(model.alphabets[: len(model.alphabets) - len(hidden)])
    ]
    derived = [let for let in model.derived if let.variable.name != f"{PREFIX}rows"]
    derived += [
        Let(let.variable, flattened(model, table, columns)) for let in model.derived if let not in derived
    ]
    return replace(model, alphabets=alphabets, derived=derived)


def _joined(model: Model, heuristic: str | None, kind: int, own: Alphabet, hidden: Alphabet) -> Alphabet:
    phase = (own.heuristics.get(heuristic) or own.heuristics[None]).phase or model.phase
    meanings = {f"{PREFIX}part{j}": as_number(part) for j, part in enumerate(own.key.parts)}
    meanings[f"{PREFIX}symbol"] = folded(own.key.code, whole(kind, model.span))
    meanings[f"{PREFIX}phase"] = phase.code if phase else whole(0, model.span)
    lets = [Let(let.variable, meanings.get(let.variable.name, let.value)) for let in hidden.lets]
    # Last, so that a dead end is blamed on a pin only where the spec's own rules allow the symbol.
    return replace(own, lets=own.lets + lets, rules=own.rules + hidden.rules, apply=hidden.apply + own.apply)
