"""The pieces of a page. Every text that passes through here is escaped.

An element's `data-rows` names the rows of the answer that it stands for. Pointing at it marks every element
that shares one of them.
"""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence

from rich.cells import cell_len

from heurdsl.model.wording import value_text, visible
from heurdsl.report import words
from heurdsl.report.tables import Listing


def escape(text: str) -> str:
    return html.escape(visible(text))


def tag(name: str, text: str, style: str = "") -> str:
    """Nothing, if there is no text."""
    attribute = f' class="{style}"' if style else ""
    return text and f"<{name}{attribute}>{escape(text)}</{name}>"


def bullets(items: Iterable[str]) -> str:
    markup = "".join(tag("li", item) for item in items)
    return markup and f"<ul>{markup}</ul>"


def section(heading: str, markup: str) -> str:
    return markup and f"<section>{tag('h2', heading)}\n{markup}</section>\n"


def standing_for(keys: Iterable[str]) -> str:
    listed = " ".join(keys)
    return listed and f' data-rows="{listed}"'


def table(listing: Listing, keys: Sequence[Sequence[str]] = (), *, sortable: bool = True) -> str:
    """`keys` has, for each row, the rows of the answer that it stands for."""
    styles = [' class="n"' if listing.is_numeric(at) else "" for at in range(len(listing.columns))]
    texts = [[value_text(value) for value in row] for row in listing.rows]
    head = "".join(
        f'<th scope="col"{style}>{escape(column)}</th>'
        for column, style in zip(listing.columns, styles, strict=True)
    )
    body = []
    for at, (values, shown) in enumerate(zip(listing.rows, texts, strict=True)):
        cells = "".join(
            f"<td{style}{_order(value, column in listing.times)}>{escape(text)}</td>"
            for column, style, value, text in zip(listing.columns, styles, values, shown, strict=True)
        )
        body.append(f"<tr{standing_for(keys[at] if keys else ())}>{cells}</tr>\n")
    # On paper, a long table flows through as many columns as its width allows.
    width = sum(max(map(cell_len, column)) + 3 for column in zip(listing.columns, *texts, strict=True))
    flow = f' style="--width: {width}ch"' if len(body) > 30 else ""
    return (
        f'<div class="rows{" sortable" if sortable else ""}"{flow}>'
        f"<table><thead><tr>{head}</tr></thead><tbody>\n{''.join(body)}</tbody></table></div>"
    )


def _order(value: object, is_time: bool) -> str:
    """What a cell is sorted by, where its text does not tell."""
    number = words.minutes(value) if is_time else value if isinstance(value, float) else None
    return "" if number is None else f' data-order="{str(number).replace("inf", "Infinity")}"'
