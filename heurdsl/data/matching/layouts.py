"""Finding the table, the list or the matrix in rows of cells."""

from __future__ import annotations

from heurdsl.base.errors import DataError
from heurdsl.data.conversion.numerals import is_number
from heurdsl.data.matching.columns import known_headers, offer_columns
from heurdsl.data.matching.grids import Grid, texts
from heurdsl.data.matching.headers import HEADER_SEARCH, Header, find_header, header_score
from heurdsl.data.matching.matrices import offer_matrix
from heurdsl.data.matching.names import aliases, fold, is_total, missing_column
from heurdsl.data.matching.settings import take_settings
from heurdsl.data.request import Frame, Offer, Offers, Request, Unreadable, check_cells, is_labels, rank
from heurdsl.data.wording import counted, joined, listed, show
from heurdsl.model.inputs import TableInput


def offer_grid(grid: Grid, request: Request) -> Offers:
    if not grid.rows:
        raise DataError(f"{grid.source}: it is empty")
    known = known_headers(request)
    settings, grid = take_settings(grid, known, request)
    if not grid.rows:
        return settings
    header = find_header(grid, known)
    try:
        return settings | _offer_rows(grid, header, request)
    except DataError:
        if settings and not header.score:
            return settings  # the other rows are remarks, or settings of something else
        raise


def _offer_rows(grid: Grid, header: Header, request: Request) -> Offers:
    matrices = [item for item in request.needed if rank(item) == 2]
    # One known word may just be the corner of a matrix, such as `city`.
    first = header.rows.start
    mirrored = grid.rows[first][1:] == [row[0] for row in grid.rows[first + 1 :]]
    own = {
        name
        for item in request.wanted
        if rank(item) == 1 and not is_labels(item)
        for name in aliases(item.name)
    }
    own -= {fold(str(row[0])) for row in grid.rows[first:HEADER_SEARCH]}
    a_list = any(fold(name) in own for name in header.names)
    tabular = (header.score > 1 or a_list) and not mirrored if matrices else header.score > 0
    if tabular and (offers := offer_columns(_frame(grid, header, request), request)):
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
        return offer_matrix(grid.without(range(top)), matrices[0], request)
    if not (tables or lists):
        return {}
    headers = texts(grid.rows[top])
    frame = Frame(grid.source, headers, [], 0, str)
    name = tables[0].columns[0].name if tables else lists[0].name
    message = missing_column(name, frame, headers, request)
    if any(is_number(header) or header[:1].isdigit() for header in headers):
        message += f". Row {grid.numbers[top]} looks like data: the file needs a header row above it"
    elif len(headers) == 1 and grid.widths:
        message += ". If the columns were not told apart, name their separator with `--delimiter`"
    raise DataError(message)


def _frame(grid: Grid, header: Header, request: Request) -> Frame:
    names, own = header.names, [grid.rows[at] for at in header.rows]
    body = [
        at for at in range(header.rows.stop, len(grid.rows)) if grid.rows[at] not in own
    ]  # pages repeat it
    if not grid.widths:
        body = _without_remarks(grid, body, header, request)
    if len(body) > 1 and is_total(word := next(filter(None, grid.rows[body[-1]]), "")):
        request.warn(f"{grid.source}: row {grid.numbers[body.pop()]} is left out: {show(word)} marks a total")
    for at in body:
        row = grid.rows[at]
        if (
            len(row) > len(names)
            and grid.widths
            and grid.widths[at] > max(grid.widths[header.rows.start], grid.widths[header.rows[-1]])
        ):
            raise DataError(
                f"{grid.source}: row {grid.numbers[at]} has {len(row)} cells, but the header has "
                f"{len(names)}; the last is {show(row[-1])}. Put quotes around a cell that holds the "
                "separator, or name another with `--delimiter`"
            )
    check_cells(len(body) * len(names), grid.source)
    rows = list(map(grid.spread, body))
    columns = [[row[at] if at < len(row) else None for row in rows] for at in range(len(names))]
    return Frame(
        grid.source,
        names,
        columns,
        len(rows),
        lambda row: f"{grid.source}: row {grid.numbers[body[row]]}",
        grid.style,
    )


def _without_remarks(grid: Grid, body: list[int], header: Header, request: Request) -> list[int]:
    """A sheet's rows, less headings merged across the table and rows that have only unread formulas."""
    known = known_headers(request)
    read = {at for at, name in enumerate(header.names) if header_score([name], known)}
    kept, headings = [], []
    for at in body:
        row, spans = grid.rows[at], grid.spans.get(grid.numbers[at], ())
        if len(read) > 1 and any(read <= set(columns) for columns in spans):
            headings.append(grid.numbers[at])
        elif not all(c is None or (isinstance(c, Unreadable) and i not in read) for i, c in enumerate(row)):
            kept.append(at)
    if headings:
        rows = counted(len(headings), "row")
        request.warn(f"{grid.source}: left out {rows} merged across the table: {joined(headings)}")
    return kept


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
