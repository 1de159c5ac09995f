"""GTFS feeds: a zip file or a folder."""

from __future__ import annotations

from heurdsl.data.formats.file import File
from heurdsl.data.formats.gtfs.feed import Feed
from heurdsl.data.formats.gtfs.trips import offer_trips
from heurdsl.data.request import Offers, Request


def recognises(file: File) -> bool:
    return bool(file.folder or file.archive)


def read(file: File, request: Request) -> Offers:
    if file.archive:
        return offer_trips(Feed.in_archive(file.archive, request), request)
    assert file.folder
    return offer_trips(Feed.in_folder(file.folder, request), request)
