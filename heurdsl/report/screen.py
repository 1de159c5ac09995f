"""Lines and tables for a terminal. No text that passes through here is read as markup."""

from __future__ import annotations

import io
import textwrap
from typing import IO

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table as RichTable
from rich.text import Text

from heurdsl.model.wording import value_text
from heurdsl.report.tables import Listing
from heurdsl.report.words import visible_lines

PIPE_WIDTH = 120
NEVER_WRAPPED = 14  # columns up to this wide keep their cells on one line


class Screen:
    """Collects text fit for `stream`. The caller writes it, and so decides what a closed pipe means."""

    def __init__(self, stream: IO[str] | None = None) -> None:
        target = Console(file=stream or io.StringIO())
        self._box = box.SIMPLE_HEAD.substitute(target.options)
        self._text = io.StringIO()
        self._console = Console(
            file=self._text,
            width=target.width if target.is_terminal else PIPE_WIDTH,
            force_terminal=target.is_terminal,
            no_color=target.no_color,
            color_system="standard" if target.color_system and not target.legacy_windows else None,
        )

    def line(self, text: str = "", style: str = "") -> None:
        """Never wrapped or cut, so that it can be searched for and copied."""
        self._console.print(Text(visible_lines(text), style), soft_wrap=True)

    def paragraph(self, text: str, indent: str = "") -> None:
        if self._console.is_terminal:
            width = max(20, min(100, self._console.width))
            self.line(textwrap.fill(text, width, initial_indent=indent, subsequent_indent=indent))
        else:
            self.line(indent + text)

    def table(self, table: Listing, gap_after: int | None = None) -> None:
        """`gap_after` rows, a line of dots stands for rows that were left out."""
        rows = [[value_text(value) for value in row] for row in table.rows]
        if gap_after is not None:
            rows.insert(gap_after, ["..."] * len(table.columns))
        drawn = RichTable(box=self._box, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        least = 0
        for at, column in enumerate(table.columns):
            widest = max((cell_len(row[at]) for row in rows), default=0)
            heading = max(map(cell_len, column.split()), default=0)
            narrowest = max(heading, min(widest, NEVER_WRAPPED))
            least += narrowest + 2
            justify: JustifyMethod = "right" if table.is_numeric(at) else "left"
            drawn.add_column(Text(value_text(column)), justify=justify, overflow="fold", min_width=narrowest)
        for row in rows:
            drawn.add_row(*map(Text, row))
        # A table too wide for the terminal runs over, rather than lose columns or digits.
        usual = self._console.width
        self._console.width = max(usual, least)
        self._console.print(drawn, crop=False)
        self._console.width = usual

    def text(self) -> str:
        return "".join(line.rstrip(" ") + "\n" for line in self._text.getvalue().splitlines())
