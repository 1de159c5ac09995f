"""The headers and sections of a TSPLIB or VRPLIB file, in any order, case and punctuation."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.scalars import parse_scalar
from heurdsl.data.wording import show

# Starting at a literal newline lets the search skip through a large matrix quickly.
_KEYWORD = re.compile(r"\n[ \t]*([A-Za-z]\w*)[ \t]*([:=]?)([^\n]*)")
_COMMENT = re.compile(r"\n[ \t]*#[^\n]*")
_NUMBER_SIGNS = str.maketrans("", "", "0123456789 \t\n")


@dataclass(frozen=True)
class Section:
    name: str
    source: str
    line: int
    text: str

    def fault(self, cause: str, token: int | None = None) -> DataError:
        line = self.line
        if token is not None:
            for row in self.text.split("\n"):
                token -= len(row.split())
                if token < 0:
                    break
                line += 1
        return DataError(f"{self.source}: line {line}: {self.name} {cause}")

    def lengths(self) -> list[int]:
        """The count of values on each line that has some."""
        return [len(row.split()) for row in self.text.split("\n") if row.strip()]

    def numbers(self) -> NDArray[Any]:
        """int64 if all are written as whole numbers, else float64."""
        if not self.text.strip():
            return np.empty(0, np.int64)
        others = set(self.text.translate(_NUMBER_SIGNS))
        if not others:
            whole = np.fromstring(self.text, np.int64, sep=" ")
            if whole.max() < np.iinfo(np.int64).max:  # larger numbers are clipped to this
                return whole
        tokens = self.text.split()
        if others <= set("+-.eE"):
            try:
                numbers = np.array(tokens, np.float64 if others & set(".eE") else np.int64)
                if np.isfinite(numbers).all():
                    return numbers
            except (ValueError, OverflowError):
                pass
        values = []
        for at, token in enumerate(tokens):
            try:
                if "," in token:
                    raise ValueError(f"{show(token)} is not a number")
                values.append(parse_scalar("int" if token.lstrip("+-").isdigit() else "float", token))
            except ValueError as error:
                raise self.fault(f"has a bad value: {error}", at) from None
        return np.array(values)


@dataclass
class Document:
    source: str
    headers: dict[str, str] = field(default_factory=dict)
    sections: dict[str, Section] = field(default_factory=dict)

    def word(self, header: str) -> str:
        """A header's first word: some are followed by a remark."""
        return [*self.headers.get(header, "").upper().split(), ""][0]


def parse(text: str, source: str) -> Document:
    document = Document(source)
    text = "\n" + (_COMMENT.sub("\n", "\n" + text)[1:] if "#" in text else text)
    keywords = list(_KEYWORD.finditer(text))
    line, counted_to = 0, 0
    for at, keyword in enumerate(keywords):
        line += text.count("\n", counted_to, keyword.start() + 1)
        counted_to = keyword.start() + 1
        name, value = keyword[1].upper(), keyword[3].strip()
        end = keywords[at + 1].start() if at + 1 < len(keywords) else len(text)
        body = text[keyword.end() : end]
        if name == "EOF":
            if re.search(r"\d", text[keyword.end() :]):
                raise DataError(f"{source}: line {line}: more data follows EOF")
            break
        if name in document.sections or (name != "COMMENT" and document.headers.get(name, value) != value):
            raise DataError(f"{source}: line {line}: {name} is given twice")
        if name.endswith("_SECTION"):
            document.sections[name] = Section(name, source, line, value + body)
        elif body.strip() and name != "COMMENT":
            raise DataError(
                f"{source}: line {line}: numbers follow {show(keyword[0].strip())}, which is no section"
            )
        else:
            document.headers[name] = value
    return document
