"""Rows of cells, from a CSV file or a sheet: finding the header or the matrix in them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from heurdsl.data.columns import distance_input, known_headers, offer_columns
from heurdsl.data.matching import label_input
from heurdsl.data.names import fold, split_unit
from heurdsl.data.numerals import is_number
from heurdsl.data.request import Frame, Offer, Offers, Request, check_cells, is_square, rank, shape_of
from heurdsl.data.scalars import Style
from heurdsl.data.tables import missing_column
from heurdsl.data.wording import counted, listed, quoted, show
from heurdsl.errors import DataError
from heurdsl.language.inputs import Input, TableInput

HEADER_SEARCH = 50  # rows


@dataclass(frozen=True)
class Grid:
    """No row is empty or ends in an empty cell. An empty cell is None."""

    source: str
    rows: list[list[Any]]
    numbers: list[int]  # as a spreadsheet counts its rows
    style: Style
    widths: list[int] | None = None  # in text, where a stray separator shifts cells: each row untrimmed


def trimmed(cells: Sequence[Any]) -> list[Any]:
    row = [cell.strip() or None if isinstance(cell, str) else cell for cell in cells]
    while row and row[-1] is None:
        row.pop()
    return row


def header_score(row: Sequence[Any], known: set[str]) -> int:
    texts = [cell for cell in row[:1000] if isinstance(cell, str)]
    return sum(fold(text) in known or split_unit(text)[0] in known for text in texts)


def offer_grid(grid: Grid, request: Request) -> Offers:
    if not grid.rows:
        raise DataError(f"{grid.source}: it is empty")
    known = known_headers(request)
    scores = [header_score(row, known) for row in grid.rows[:HEADER_SEARCH]]
    matrices = [item for item in request.needed if rank(item) == 2]
    # One known word may just be the corner of a matrix, such as `city`.
    header = max(range(len(scores)), key=lambda at: (scores[at], len(grid.rows[at]) > 1))
    mirrored = grid.rows[header][1:] == [row[0] for row in grid.rows[header + 1 :]]
    tabular = scores[header] > 1 and not mirrored if matrices else scores[header] > 0
    if tabular and (offers := offer_columns(_frame(grid, header), request)):
        return offers
    lists = [item for item in request.needed if rank(item) == 1]
    if len(lists) == 1 and (offer := _list(grid, request.named)):
        return {lists[0].name: offer}
    widest = max(map(len, grid.rows[:HEADER_SEARCH]))
    top = next(
        at
        for at, row in enumerate(grid.rows)
        if 2 * sum(c is not None for c in row) > widest or len(row) == widest
    )
    tables = [item for item in request.needed if isinstance(item, TableInput)]
    if matrices and (not tables or len(grid.rows) - top in (widest - 1, widest, widest + 1)):
        if len(matrices) > 1:
            raise DataError(
                f"{grid.source}: it could be any of {listed(item.name for item in matrices)}; "
                f"say which, as in `{matrices[0].name}=FILE`"
            )
        if getattr(matrices[0], "lists", 0):
            return {matrices[0].name: Offer(grid.rows, grid.source, grid.style)}
        return _matrix(replace(grid, rows=grid.rows[top:], numbers=grid.numbers[top:]), matrices[0], request)
    if not (tables or lists):
        return {}
    headers = _headers(grid.rows[top])
    frame = Frame(grid.source, headers, [], 0, str)
    name = tables[0].columns[0].name if tables else lists[0].name
    message = missing_column(name, frame, headers, request)
    if any(is_number(header) or header[:1].isdigit() for header in headers):
        message += f". Row {grid.numbers[top]} looks like data: the file needs a header row above it"
    elif len(headers) == 1 and grid.widths:
        message += ". If the columns were not told apart, name their separator with `--delimiter`"
    raise DataError(message)


def _headers(row: Sequence[Any]) -> list[str]:
    return ["" if cell is None else str(cell) for cell in row]


def _frame(grid: Grid, header: int) -> Frame:
    names = grid.rows[header]
    body = [at for at in range(header + 1, len(grid.rows)) if grid.rows[at] != names]  # pages repeat it
    for at in body:
        row = grid.rows[at]
        if len(row) > len(names) and grid.widths and grid.widths[at] > grid.widths[header]:
            raise DataError(
                f"{grid.source}: row {grid.numbers[at]} has {len(row)} cells, but the header has "
                f"{len(names)}; the last is {show(row[-1])}. Put quotes around a cell that holds the "
                "separator, or name another with `--delimiter`"
            )
    check_cells(len(body) * len(names), grid.source)
    rows = [grid.rows[at] for at in body]
    columns = [[row[at] if at < len(row) else None for row in rows] for at in range(len(names))]
    return Frame(
        grid.source,
        _headers(names),
        columns,
        len(rows),
        lambda row: f"{grid.source}: row {grid.numbers[body[row]]}",
        grid.style,
    )


def _list(grid: Grid, named: bool) -> Offer | None:
    """One row or one column of numbers. If the user said what it is for, any header will do."""
    if len(grid.rows) == 1 and is_number(grid.rows[0][0]):
        cells = grid.rows[0]
        places = [f"row {grid.numbers[0]}, column {at + 1}" for at in range(len(cells))]
    elif all(len(row) == 1 for row in grid.rows):
        skip = int(not is_number(grid.rows[0][0]))
        if skip and not (named and len(grid.rows) > 1 and is_number(grid.rows[1][0])):
            return None
        cells = [row[0] for row in grid.rows[skip:]]
        places = [f"row {number}" for number in grid.numbers[skip:]]
    else:
        return None
    return Offer(cells, grid.source, grid.style, lambda at: f"{grid.source}: {places[at[0] if at else 0]}")


def _matrix(grid: Grid, item: Input, request: Request) -> Offers:
    square = is_square(item)
    margin = min(next(at for at, cell in enumerate(row) if cell is not None) for row in grid.rows)
    rows = [row[margin:] for row in grid.rows] if margin else grid.rows
    top, left = _matrix_labels(rows, square)
    across, down = rows[0][left:] if top else [], [row[0] for row in rows[top:]] if left else []
    if top and left and len(rows) > 1 and len(rows[0]) == len(rows) - 1 and rows[0][0] == down[0]:
        across = rows[0]  # R writes no corner
    body = [row[left:] for row in rows[top:]]
    width = len(across) if top else max(map(len, body[:2]))
    check_cells(len(body) * width, grid.source)
    if square and width != len(body):
        cause = f"the file has {counted(len(body), 'row')} of {counted(width, 'value')}"
        raise DataError(_no_matrix(grid, item, cause, request))
    order = list(range(width))
    if square and top and left and _headers(across) != _headers(down):
        position = {name: at for at, name in enumerate(_headers(across))}
        if len(position) == width and position.keys() == set(_headers(down)):
            order = [position[name] for name in _headers(down)]
        elif not (_is_count(across) or _is_count(down)):
            odd = next(
                pair for pair in zip(_headers(down), _headers(across), strict=True) if pair[0] != pair[1]
            )
            cause = (
                f"its rows and columns have different names, such as {quoted(odd[0])} and {quoted(odd[1])}"
            )
            raise DataError(_no_matrix(grid, item, cause, request))
    for at, row in enumerate(body):
        if square and len(row) == width - 1 == order[at]:
            row.append(None)
        if len(row) != width:
            found = counted(len(row), "value")
            raise DataError(f"{grid.source}: row {grid.numbers[top + at]} has {found}, not {width}")
        body[at] = [row[column] for column in order]
        if square and body[at][at] in (None, "-", "–", "—"):
            body[at][at] = 0

    def place(index: tuple[int, ...]) -> str:
        column = order[index[1]]
        name = quoted(across[column]) if top else margin + left + column + 1
        return f"{grid.source}: row {grid.numbers[top + index[0]]}, column {name}"

    offers = {item.name: Offer(body, grid.source, grid.style, place)}
    labels = label_input(request)
    if labels and (down or (square and across)) and shape_of(labels)[:1] == shape_of(item)[:1]:
        offers[labels.name] = Offer(down or across, grid.source, grid.style)
    return offers


def _matrix_labels(rows: Sequence[Sequence[Any]], square: bool) -> tuple[int, int]:
    """Whether there is a row of names on top, and a column of names on the left."""
    first = rows[0]
    left = any(map(_is_name, (row[0] for row in rows[1:]))) and all(
        not is_number(row[0]) for row in rows[1:3]
    )
    top = any(map(_is_name, first[1:])) and not any(map(is_number, first[1:3]))
    if not is_number(first[0]) and len(rows) > 1 and not (top and left):
        # Numbered places show in the corner, unless the gap there is just the diagonal's.
        gap_on_diagonal = square and not _is_name(first[0]) and rows[1][1:2] in ([], [first[0]])
        same = _headers(first[1:]) == _headers([row[0] for row in rows[1:]])
        if gap_on_diagonal and not (top or left):
            return 0, 0
        if same or first[0] is None or (square and len(first) == len(rows)):
            return 1, 1
    if square and not (top or left) and len(rows) == len(first) + 1:
        top = _is_count(first)
    return int(top), int(left)


def _is_name(cell: Any) -> bool:
    return isinstance(cell, str) and not is_number(cell) and ":" not in cell and cell not in "-–—"


def _is_count(cells: Sequence[Any]) -> bool:
    return _headers(cells) in ([str(base + i) for i in range(len(cells))] for base in (0, 1))


def _no_matrix(grid: Grid, item: Input, cause: str, request: Request) -> str:
    message = f"{grid.source}: `{item.name}` must be square, but {cause}"
    if item == distance_input(request):
        message += (
            ". A list of places needs the columns `x` and `y`, or `lat` and `lon`; "
            "name them with `--column x=HEADER --column y=HEADER`"
        )
    return message
