"""A matrix in rows of cells, with or without names along its edges."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.numerals import is_number
from heurdsl.data.matching.columns import distance_input
from heurdsl.data.matching.grids import Grid, texts
from heurdsl.data.matching.labels import column_order
from heurdsl.data.matching.names import is_total
from heurdsl.data.matching.things import label_input
from heurdsl.data.request import Frame, Offer, Offers, Request, check_cells, is_square, shape_of
from heurdsl.data.wording import counted, quoted, show
from heurdsl.model.inputs import Input


def offer_matrix(grid: Grid, item: Input, request: Request) -> Offers:
    square = is_square(item)
    margin = min(next(at for at, cell in enumerate(row) if cell is not None) for row in grid.rows)
    rows = _without_totals([grid.spread(at)[margin:] for at in range(len(grid.rows))], grid.source, request)
    top, left = _matrix_labels(rows, square)
    across, down = rows[0][left:] if top else [], [row[0] for row in rows[top:]] if left else []
    if top and left and len(rows) > 1 and len(rows[0]) == len(rows) - 1 and rows[0][0] == down[0]:
        across = rows[0]  # R writes no corner
    body = [row[left:] for row in rows[top:]]
    width = len(across) if top else max(map(len, body[:2]))
    if square and not top and width < len(body) and max(map(len, body)) >= len(body) - 1:
        # A longer row, or the separators, show that the first rows end in blank cells.
        stated = grid.widths[0] - margin - left if grid.widths else len(body)
        width = len(body) if len(body) in (stated, max(map(len, body))) and width > 1 else width
    check_cells(len(body) * width, grid.source)
    if square and width != len(body):
        cause = f"the file has {counted(len(body), 'row')} of {counted(width, 'value')}"
        raise DataError(_no_matrix(grid, item, cause, request))
    order = list(range(width))
    if square and top and left and texts(across) != texts(down):
        order = column_order(texts(across), texts(down))
        if not order and (_is_count(across) or _is_count(down)):
            order = list(range(width))
        elif not order:
            odd = next(pair for pair in zip(texts(down), texts(across), strict=True) if pair[0] != pair[1])
            cause = (
                f"its rows and columns have different names, such as {quoted(odd[0])} and {quoted(odd[1])}"
            )
            raise DataError(_no_matrix(grid, item, cause, request))
    for at, row in enumerate(body):
        if square and len(row) == width - 1 == order[at]:
            row.append(None)
        if 0 < len(row) < width and _ends_in_blanks(grid, top + at, margin + left + width):
            row += [None] * (width - len(row))
        if len(row) < width and (square or top):
            name = quoted(across[len(row)]) if top else margin + left + len(row) + 1
            raise DataError(
                f"{grid.source}: row {grid.numbers[top + at]} has {counted(len(row), 'value')}, not {width}: "
                f"the value in column {name} is missing"
            )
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

    rows_named, columns_named = (Frame.of_names(names) if names else None for names in (down, across))
    keys = (rows_named or columns_named,) * 2 if square else (rows_named, columns_named)
    offers = {item.name: Offer(body, grid.source, grid.style, place, keys=keys)}
    labels = label_input(request)
    if labels and (down or (square and across)) and shape_of(labels)[:1] == shape_of(item)[:1]:
        offers[labels.name] = Offer(down or across, grid.source, grid.style, keys=keys[:1])
    return offers


def _without_totals(rows: list[list[Any]], source: str, request: Request) -> list[list[Any]]:
    """A pivot table's last row and column, or a last column of remarks, are no places."""
    if len(rows) > 2 and is_total(rows[-1][0]):
        request.warn(f"{source}: the last row is left out: {show(rows[-1][0])} marks a total")
        rows = rows[:-1]
    last = len(rows[0]) - 1
    cells = [row[last] for row in rows[1:] if len(row) > last]
    remarks = last == len(rows) and rows[0][0] is None and all(map(_is_name, cells))
    if last > 1 and (is_total(rows[0][last]) or remarks) and max(map(len, rows)) == last + 1:
        request.warn(f"{source}: the last column, {quoted(rows[0][last])}, is left out")
        rows = [row[:last] for row in rows]
    return rows


def _ends_in_blanks(grid: Grid, at: int, width: int) -> bool:
    """Whether a short row is whole: in text, its separators are all there."""
    return not grid.widths or grid.widths[at] >= width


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
        same = texts(first[1:]) == texts([row[0] for row in rows[1:]])
        if gap_on_diagonal and not (top or left):
            return 0, 0
        if same or first[0] is None or (square and len(first) == len(rows)):
            return 1, 1
    if square and not (top or left) and len(rows) == len(first) + 1 and len(rows[-1]) <= len(first):
        top = _is_count(first)
    return int(top), int(left)


def _is_name(cell: Any) -> bool:
    return isinstance(cell, str) and not is_number(cell) and ":" not in cell and cell not in "-–—"


def _is_count(cells: Sequence[Any]) -> bool:
    return texts(cells) in ([str(base + i) for i in range(len(cells))] for base in (0, 1))


def _no_matrix(grid: Grid, item: Input, cause: str, request: Request) -> str:
    message = f"{grid.source}: `{item.name}` must be square, but {cause}"
    if item == distance_input(request):
        message += (
            ". A list of places needs the columns `x` and `y`, or `lat` and `lon`; "
            "name them with `--column x=HEADER --column y=HEADER`"
        )
    return message
