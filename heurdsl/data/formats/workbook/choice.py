"""Which sheets of a workbook give which inputs."""

from __future__ import annotations

from dataclasses import replace

from heurdsl.base.errors import DataError, OptionError
from heurdsl.data.formats.file import File
from heurdsl.data.formats.workbook.book import Page, open_sheets
from heurdsl.data.formats.workbook.sheets import Sheet
from heurdsl.data.matching.headers import HEADER_SEARCH
from heurdsl.data.matching.names import fold, match_headers
from heurdsl.data.request import Frame, Offers, Request, is_optional, rank
from heurdsl.data.wording import listed, quoted
from heurdsl.model.inputs import TableInput


def offer_sheets(file: File, request: Request) -> Offers:
    request.options_used.add("sheet")
    sheets = open_sheets(file)
    if request.reading.sheet is not None:
        return Page(_choose(sheets, request.reading.sheet, file.source), file).offer(request)
    pages = {sheet.title: page for sheet in sheets if sheet.visible and (page := Page(sheet, file)).grid.rows}
    needed = {fold(item.name) for item in request.needed}
    hidden = [sheet for sheet in sheets if not sheet.visible and fold(sheet.title) in needed]
    if len(pages) == 1 and not (hidden and len(needed) > 1):
        return next(iter(pages.values())).offer(request)
    offers: Offers = {}
    for item in request.wanted:
        for title in [title for title in pages if fold(title) == fold(item.name)][:1]:
            offers |= pages.pop(title).offer(request.only(item))
    complete = bool(offers) and not replace(request, given=request.given | offers).needed
    unread = _offer_by_content(pages, offers, file.source, request)
    for item in replace(request, given=request.given | offers).needed:
        for sheet in [sheet for sheet in hidden if fold(sheet.title) == fold(item.name)][:1]:
            offers |= Page(sheet, file).offer(request.only(item))
            request.warn(f"{file.source}: the sheet {quoted(sheet.title)} is hidden, but read")
    if not offers:
        causes = "".join(page.likely_cause() for page in pages.values())
        raise DataError(
            f"{file.source}: no sheet has what the spec needs; the sheets are {listed(pages) or 'empty'}. "
            f"Choose one with `--sheet` to see what it lacks{causes}"
        )
    if unread and not complete:
        request.warn(f"{file.source}: passed over {listed(unread)}; to read another sheet, add `--sheet`")
    return offers


def _offer_by_content(pages: dict[str, Page], offers: Offers, source: str, request: Request) -> list[str]:
    """Add to `offers` what sheets of other names have, and return the titles of those that give nothing."""
    rest = replace(request, given=request.given | offers)
    singles = {item.name for item in rest.wanted if rank(item) == 0}
    givers: dict[str, str] = {}
    unread = []
    for title, page in pages.items():
        trial = rest.trial()
        try:
            offered = page.offer(trial) if rest.needed or singles else {}
        except DataError:
            offered = {}
        needed = [item.name for item in rest.needed if item.name in offered]
        settings = (
            offered and offered.keys() <= singles - offers.keys() and len(page.grid.rows) < HEADER_SEARCH
        )
        if not ((needed or settings) and _is_complete(offered, rest)):
            unread.append(title)
            continue
        for name in needed:
            if givers.setdefault(name, title) != title:
                raise DataError(
                    f"{source}: the sheets {listed([givers[name], title])} could each be "
                    f"`{name}`; choose one with `--sheet`"
                )
        offers |= offered | offers
        request.adopt(trial)
    return unread


def _is_complete(offers: Offers, request: Request) -> bool:
    for item in request.needed:
        if isinstance(item, TableInput) and item.name in offers:
            frame: Frame = offers[item.name].value
            required = [column.name for column in item.columns if not is_optional(column)]
            if len(match_headers(required, frame.headers, frame.source, request, item.name)) < len(required):
                return False
    return True


def _choose(sheets: list[Sheet], wish: str, source: str) -> Sheet:
    for same in (str, fold):
        for sheet in sheets:
            if same(sheet.title) == same(wish):
                return sheet
    if wish in [str(number + 1) for number in range(len(sheets))]:
        return sheets[int(wish) - 1]
    titles = listed(sheet.title for sheet in sheets)
    raise OptionError(f"{source}: `--sheet`: there is no sheet {quoted(wish)}; the sheets are {titles}")
