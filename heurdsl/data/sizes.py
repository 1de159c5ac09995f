"""Inferring size inputs, such as `n`, from the shapes of the others."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from heurdsl.base.errors import DataError
from heurdsl.model.inputs import Size


@dataclass
class Sizes:
    known: dict[str, int] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)
    _open: list[tuple[Size, int, str, str]] = field(default_factory=list)

    def set(self, name: str, value: int, origin: str) -> None:
        if value < 0:
            raise DataError(f"{origin}: `{name}` is a size, so it cannot be {value}")
        self.known[name], self.origins[name] = value, origin
        waiting, self._open = self._open, []
        for observation in waiting:
            self.observe(*observation)

    def observe(self, size: Size, length: int, origin: str, noun: str) -> None:
        """`origin` has `length` of `noun` where the spec says `size`."""
        unknown = [f for f in size if isinstance(f, str) and f not in self.known]
        rest = self.product(tuple(f for f in size if f not in unknown))
        if len(set(unknown)) > 1 or (unknown and rest == length == 0):
            self._open.append((size, length, origin, noun))
            return
        value = round((length // rest) ** (1 / len(unknown))) if unknown and rest else 1
        if rest * value ** len(unknown) != length:
            names = dict.fromkeys(f for f in size if isinstance(f, str) and f in self.known)
            reasons = "".join(f"; {f} is {self.known[f]}, from {self.origins[f]}" for f in names)
            wanted = " * ".join(map(str, size))
            plural = "" if length == 1 else "s"
            raise DataError(f"{origin} has {length} {noun}{plural}, but the spec says {wanted}{reasons}")
        if unknown:
            self.set(unknown[0], value, origin)

    def product(self, size: Size) -> int:
        return math.prod(self.known[f] if isinstance(f, str) else f for f in size)
