"""Single values beside their names, as in `capacity, 100`: above a table, or on a sheet of their own."""

from __future__ import annotations

from heurdsl.base.errors import DataError
from heurdsl.data.matching.grids import Grid
from heurdsl.data.matching.headers import HEADER_SEARCH, find_header, header_score
from heurdsl.data.matching.names import aliases, fold, split_unit, with_unit
from heurdsl.data.request import Offer, Offers, Request, rank
from heurdsl.model.inputs import ValueInput

_VALUE = ("value", "values", "wert", "valeur", "値")


def take_settings(grid: Grid, known: set[str], request: Request) -> tuple[Offers, Grid]:
    """Their offers, and the other rows."""
    singles = [item for item in request.inputs if isinstance(item, ValueInput) and rank(item) == 0]
    rows = [[cell for cell in row if cell is not None] for row in grid.rows[:HEADER_SEARCH]]
    if singles and request.named and len(grid.rows) == len(rows[0]) == 1:
        return {singles[0].name: _offer(singles[0], "", rows[0][0], grid, 0)}, grid.without([0])
    pairs = {
        at: item
        for at, row in enumerate(rows)
        for item in singles
        if len(row) in (2, 3) and _names(row[0], item, request) and not header_score(row[1:2], known)
        if item.kind in ("text", "label", "bool") or not _is_word(row[1])
        if all(map(_is_word, row[2:]))  # a remark
    }
    if not pairs:
        return {}, grid
    titles = [at for at, row in enumerate(rows) if len(row) > 1 and fold(str(row[1])) in set(_VALUE) - known]
    rest = grid.without([*pairs, *titles])
    if rest.rows and (header := find_header(rest, known)).score:
        pairs = {at: item for at, item in pairs.items() if grid.numbers[at] < rest.numbers[header.rows.start]}
    elif rest.rows and not titles and all(_is_word(rows[at][1]) for at in pairs):
        return {}, grid  # a header, such as `title, author`
    offers: Offers = {}
    for at, item in pairs.items():
        offer = _offer(item, str(rows[at][0]), rows[at][1], grid, at)
        if offers.setdefault(item.name, offer).value != offer.value:
            raise DataError(f"{grid.source}: row {grid.numbers[at]} gives `{item.name}` a second value")
    return offers, grid.without([*pairs, *titles]) if offers else grid


def _names(cell: object, item: ValueInput, request: Request) -> bool:
    if not isinstance(cell, str):
        return False
    if chosen := request.reading.columns.get(item.name):
        if fold(chosen) == fold(cell):
            request.options_used.add(f"column {item.name}")
        return fold(chosen) == fold(cell)
    spellings = {fold(item.name)} if item.name in request.sizes else aliases(item.name)
    return fold(cell) in spellings or split_unit(cell)[0] in spellings


def _is_word(cell: object) -> bool:
    return isinstance(cell, str) and cell[0].isalpha()


def _offer(item: ValueInput, name: str, cell: object, grid: Grid, at: int) -> Offer:
    cells, style = with_unit(item.kind, [cell], name, grid.style)
    return Offer(
        cells[0], grid.source, style, lambda _: f"{grid.source}: row {grid.numbers[at]}, `{item.name}`"
    )
