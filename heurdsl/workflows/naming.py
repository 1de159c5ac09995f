"""Genes to decisions that people can read and edit, and back."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

from heurdsl.base.errors import did_you_mean
from heurdsl.model import types as t
from heurdsl.model.spec import Alphabet, Name, mix
from heurdsl.native import Instance
from heurdsl.native.kernel.machine import ANYWHERE, KIND_BITS
from heurdsl.reference.wording import presented, row_name

Decision = dict[str, Any]


class Coded(NamedTuple):
    phase: int
    symbol: int
    at: int


class Unknown(Exception):
    """A decision names something that the spec or the data does not have."""


class Naming:
    def __init__(self, instance: Instance) -> None:
        self.model, self.given, self.texts = instance.model, instance.values, instance.marshal.ranks

    def alphabet(self, symbol: int) -> Alphabet:
        return self.model.alphabets[symbol & ((1 << KIND_BITS) - 1)]

    def decision(self, alphabet: Alphabet, parts: Sequence[Any]) -> Decision:
        """`parts` are those of the key, then those of the phase."""
        phase, count = alphabet.heuristic.phase, len(alphabet.key.parts)
        decision = {"phase": self.shown(phase, parts[count:])} if phase else {}
        decision["symbol"] = alphabet.name
        if count:
            decision["key"] = self.shown(alphabet.key, parts[:count])
        return decision

    def shown(self, name: Name, parts: Sequence[Any]) -> Any:
        items = [
            presented(self.given, value, part.type) for value, part in zip(parts, name.parts, strict=True)
        ]
        return items[0] if len(items) == 1 else items

    def coded(self, decision: Decision) -> Coded:
        names = [alphabet.name for alphabet in self.model.alphabets]
        name, at = decision.get("symbol"), decision.get("at", ANYWHERE)
        if name not in names:
            raise Unknown(f"the spec has no alphabet `{name}`. {did_you_mean(str(name), names)}".strip(". "))
        kind = names.index(name)
        symbol = mix(
            0, self._code(self.model.alphabets[kind].key, decision.get("key", [])) << KIND_BITS | kind
        )
        phase = self._code(self.model.phase, decision.get("phase", [])) if self.model.phase else 0
        return Coded(phase, symbol, at if isinstance(at, int) and 0 <= at < 1 << 63 else ANYWHERE)

    def _code(self, name: Name, given: Any) -> int:
        items = given if isinstance(given, list) else [given]
        if len(items) != len(name.parts):
            raise Unknown(f"its key or phase should have {len(name.parts)} part(s), not {len(items)}")
        return functools.reduce(mix, map(self.word, items, (part.type for part in name.parts)), 0)

    def word(self, given: Any, type_: t.Type) -> int:
        """The number that native code has for a value as it is shown."""
        if isinstance(type_, t.Row):
            if str(given) not in self._rows[type_.table]:
                raise Unknown(f"`{type_.table}` has no row {given}")
            return self._rows[type_.table][str(given)]
        if type_ in t.TEXTS:
            if not isinstance(given, int | str) or not {given, str(given)} & self.texts.keys():
                raise Unknown(f"the data has no {given!r}")
            return self.texts[given if given in self.texts else str(given)]
        try:
            hours, colon, minutes = str(given).partition(":")
            if colon:
                return (abs(int(hours)) * 60 + int(minutes)) * (-1 if hours.startswith("-") else 1)
            return int(given if isinstance(given, bool) else hours)
        except ValueError:
            raise Unknown(f"{given!r} is not {t.described(type_)}") from None

    @functools.cached_property
    def _rows(self) -> dict[str, dict[str, int]]:
        return {
            table: {str(row_name(self.given, table, row)): row for row in range(len(self.given[table]))}
            for table in self.model.columns
        }


def symbol_text(decision: Decision) -> str:
    return (
        f"{decision.get('symbol')}({_joined(decision['key'])})"
        if "key" in decision
        else str(decision.get("symbol"))
    )


def phase_text(decision: Decision) -> str | None:
    return _joined(decision["phase"]) if "phase" in decision else None


def _joined(parts: Any) -> str:
    return ", ".join(map(str, parts)) if isinstance(parts, list) else str(parts)
