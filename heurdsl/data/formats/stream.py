"""Plain numbers, read in the order of the spec's inputs."""

from __future__ import annotations

import bisect
import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.cells import convert_cells
from heurdsl.data.conversion.numerals import is_number
from heurdsl.data.formats.file import File
from heurdsl.data.matching.grids import Grid
from heurdsl.data.matching.layouts import offer_grid
from heurdsl.data.request import (
    Frame,
    Offer,
    Offers,
    Request,
    Style,
    check_cells,
    is_labels,
    is_optional,
    rank,
    shape_of,
)
from heurdsl.data.sizes import Sizes
from heurdsl.data.wording import counted, joined
from heurdsl.model.inputs import Input, TableInput

_COMMENT = re.compile(r"#.*")


def recognises(file: File) -> bool:
    bare = _COMMENT.sub("", file.head)
    first = bare.split()[:1]
    separated = (
        file.suffix in (".csv", ".tsv") or ";" in bare or ("," in bare and file.reading.decimal != ",")
    )
    return bool(first) and is_number(first[0]) and not separated


def read(file: File, request: Request) -> Offers:
    lines = [line.split() for line in _COMMENT.sub("", file.text).split("\n")]
    _refuse_taillard(lines, file.source, request)
    return _offer_lines(lines, file.source, request)


def explain_text(file: File, request: Request) -> None:
    """For a file that is no table: if it is plain numbers but for some lines of text, say so."""
    lines = [line.split() for line in _COMMENT.sub("", file.text).split("\n")]
    worded = [at for at, line in enumerate(lines) if not all(map(is_number, line[:20]))]
    numbers = [[] if not all(map(is_number, line[:20])) else line for line in lines]
    _refuse_taillard(numbers, file.source, request)
    if (
        not (worded and any(numbers))
        or file.suffix in (".csv", ".tsv")
        or len({len(line) for line in lines if line}) < 2
    ):
        return
    if not request.sizes and all(rank(item) is None for item in request.needed):
        return  # any numbers would fill such a table
    trial = request.trial()
    try:
        if not _offer_lines(numbers, file.source, trial) or trial.warnings:
            return
    except DataError:
        return
    which = f"line {worded[0] + 1} is" if len(worded) == 1 else f"lines {joined(at + 1 for at in worded)} are"
    raise DataError(
        f"{file.source}: {which} text, such as a title, but the rest is the numbers that the spec needs; "
        "delete the text, or put `#` before it"
    ) from None


def _refuse_taillard(lines: list[list[str]], source: str, request: Request) -> None:
    """A job shop in this layout has as many numbers as one in the usual layout, and would pass for it."""
    pairs = [i for i in request.needed if len(shape_of(i)) == 3 or (shape_of(i) and len(shape_of(i)[0]) == 2)]
    rows = [line for line in lines if line]
    if not (
        pairs
        and rows
        and len(rows[0]) > 1
        and all(word.isdecimal() and len(word) < 9 for word in rows[0][:2])
    ):
        return
    jobs, machines = map(int, rows[0][:2])
    body = rows[1 : 1 + 2 * jobs]
    if not (len(body) == 2 * jobs > 0 and all(len(row) == machines for row in body)):
        return
    orders = [{str(base + at) for at in range(machines)} for base in (0, 1)]
    if machines > 2 and all(set(row) in orders for row in body[jobs:]):
        raise DataError(
            f"{source}: it is a job shop in Taillard's layout, with all the times and then all the machines; "
            f"`{pairs[0].name}` needs a line for each job, with a machine (from 0) and a duration for each "
            "operation, as in JSPLIB's copies of Taillard's instances"
        ) from None


def _offer_lines(lines: list[list[str]], source: str, request: Request) -> Offers:
    style = Style(typed=False, minutes=True, decimal=request.reading.decimal)
    rows = [line for line in lines if line]
    needed = request.needed
    if len(needed) == 1 and rank(needed[0]) == 2:
        lists = getattr(needed[0], "lists", 0)
        if request.named or (not lists and len(rows) > 1 and all(len(row) == len(rows) for row in rows)):
            numbers = [number for number, line in enumerate(lines, 1) if line]
            if lists or len(rows[0]) > 1 or len(rows) == 1:  # else a count comes first
                return offer_grid(Grid(source, rows, numbers, style), request)
    tokens = list(itertools.chain.from_iterable(lines))
    ends = list(itertools.accumulate(map(len, lines)))
    # Optional inputs, and those given elsewhere, may or may not be there: take the reading that fits.
    outcomes: list[_Stream | DataError] = []
    for inputs, everything in itertools.product((request.inputs, request.wanted), (True, False)):
        stream = _Stream(source, tokens, ends, style, request)
        try:
            stream.read([item for item in inputs if not is_labels(item)], everything)
        except DataError as error:
            outcomes.append(error)
            continue
        if stream.at == len(tokens):
            return stream.offers
        outcomes.append(stream)
    best = next((outcome for outcome in outcomes if isinstance(outcome, _Stream)), outcomes[-1])
    if isinstance(best, DataError):
        raise best
    left = counted(len(tokens) - best.at, "number")
    request.warn(f"{best.place(best.at)}: {left} left over after the spec's inputs were read")
    return best.offers


@dataclass
class _Stream:
    source: str
    tokens: list[str]
    ends: list[int]  # the count of tokens up to the end of each line
    style: Style
    request: Request
    at: int = 0
    sizes: Sizes = field(default_factory=Sizes)
    offers: Offers = field(default_factory=dict)

    def place(self, token: int) -> str:
        return f"{self.source}: line {bisect.bisect_right(self.ends, token) + 1}"

    def read(self, inputs: Sequence[Input], everything: bool) -> None:
        """Without `everything`, optional inputs are read only after the last required one."""
        for name, offer in self.request.given.items():
            if name in self.request.sizes and all(item.name != name for item in inputs):
                self._note_size(name, offer.value, offer.source)
        last = max((at for at, item in enumerate(inputs) if not is_optional(item)), default=-1)
        for at, item in enumerate(inputs):
            if at > last:
                try:
                    self._take(item, everything)
                except DataError:
                    return
            elif everything or not is_optional(item):
                self._take(item, everything)

    def _take(self, item: Input, everything: bool) -> None:
        first, left = self.at, len(self.tokens) - self.at
        names: list[str] = []
        if isinstance(item, TableInput):
            names = [c.name for c in item.columns if not is_optional(c) or (everything and c.kind != "label")]
        if any(column.lists for column in getattr(item, "columns", ())) or (
            not isinstance(item, TableInput) and item.lists and rank(item) != 1
        ):
            raise DataError(f"{self.source}: plain numbers do not show where the lists of `{item.name}` end")
        width = max(1, len(names))
        unknown = [
            f for size in shape_of(item) for f in size if isinstance(f, str) and f not in self.sizes.known
        ]
        if rank(item) in (None, 1) and (unknown or not shape_of(item)):
            shape: tuple[int, ...] = (-(-left // width),)  # a list of unstated length takes the rest
        elif unknown:
            raise DataError(f"{self.source}: `{unknown[0]}` must be declared before `{item.name}` to be read")
        else:
            shape = tuple(map(self.sizes.product, shape_of(item)))
        count = math.prod(shape) * width
        if count > left:
            known = ", ".join(f"{name} = {value}" for name, value in self.sizes.known.items())
            raise DataError(
                f"{self.source}: the file ends too soon: `{item.name}` needs {counted(count, 'number')}"
                f"{f' ({known})' if known and shape else ''}, but it has only {left:,} more"
            )
        check_cells(math.prod(max(1, length) for length in shape), f"{self.source}: `{item.name}`")
        cells = self.tokens[first : first + count]
        self.at += count

        def place(index: tuple[int, ...]) -> str:
            offset = int(np.ravel_multi_index(index, shape)) if index else 0
            return f"{self.place(first + offset * width)}, `{item.name}`"

        if isinstance(item, TableInput):
            columns = [cells[at::width] for at in range(len(names))]
            frame = Frame(
                self.source, names, columns, shape[0], lambda row: self.place(first + row * width), self.style
            )
            self.offers[item.name] = Offer(frame, self.source)
            return
        value = np.array(cells, object).reshape(shape) if shape else cells[0]
        self.offers[item.name] = Offer(value, self.source, self.style, place)
        if item.name in self.request.sizes:
            self._note_size(item.name, value, place(()))

    def _note_size(self, name: str, value: object, place: str) -> None:
        self.sizes.set(
            name, convert_cells("int", [value], self.style, lambda _: place, self.request)[0], place
        )
