"""Columns set apart by spaces, where a header or a value may hold spaces and a cell may be blank."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from heurdsl.base.errors import DataError
from heurdsl.data.matching.headers import HEADER_SEARCH, header_score
from heurdsl.data.matching.names import aliases, fold
from heurdsl.data.request import Request
from heurdsl.data.wording import counted

_PHRASE = re.compile(r"\S+(?: \S+)*")
_WORD = re.compile(r"\S+")
_RULE = re.compile(r"\s*[-=]{2}[-=+\s]*")
_SECOND_WORD = re.compile(r"time|date|no\.?|[(\[].*[)\]]", re.IGNORECASE)
Rows = list[list[str]]


def phrases(line: str) -> list[str]:
    """What two or more spaces set apart."""
    return _PHRASE.findall(line)


def split_lines(text: str, known: set[str], source: str, request: Request) -> Rows:
    """The cells of each line."""
    lines = ["" if _RULE.fullmatch(line) else line for line in text.split("\n")]
    rows = [line.split() for line in lines]
    filled = [at for at, row in enumerate(rows) if row]
    scores = [
        max(header_score(rows[at], known), header_score(phrases(lines[at]), known))
        for at in filled[:HEADER_SEARCH]
    ]
    if not any(scores):
        return rows
    top, *body = filled[scores.index(max(scores)) :]
    names, cells = _columns(lines[top], [lines[at] for at in body], known)
    if not names:
        names, cells = rows[top], [rows[at] for at in body]
        _check_words(names, dict(zip(body, cells, strict=True)), known, source, request)
    for at, row in zip((top, *body), (_shortened(names, known), *cells), strict=True):
        rows[at] = row
    return rows


def _columns(header: str, body: list[str], known: set[str]) -> tuple[list[str], Rows]:
    """The first reading under which every row fits the header; no names if there is none."""
    wide, words = phrases(header), [line.split() for line in body]
    if len(wide) < 2 or any(
        not header_score([name], known) and header_score(name.split(), known) > 1 for name in wide
    ):
        wide = []  # single spaces separate columns too
    if wide and all(len(phrases(line)) == len(wide) for line in body):
        return wide, list(map(phrases, body))
    for pattern in (_PHRASE, _WORD) if wide else (_WORD,):
        if rows := _by_position(header, body, pattern):
            return pattern.findall(header), rows
    for names in (header.split(), wide, _paired(header.split(), known)):
        if names and all(len(row) == len(names) for row in words):
            return names, words
    return [], []


def _by_position(header: str, body: list[str], pattern: re.Pattern[str]) -> Rows:
    """Each value under the one header that it touches; nothing if the lines are not aligned so."""
    heads, rows = _spans(header, pattern), []
    for line in body if len(heads) < 1000 else ():
        row = [""] * len(heads)
        for start, end, text in _spans(line, pattern):
            under = [at for at, (left, right, _) in enumerate(heads) if start < right and left < end]
            if len(under) != 1 or row[under[0]]:
                return []
            row[under[0]] = text
        rows.append(row)
    # Under a header of single words, a column with no value is the second word of another's name.
    return [] if pattern is _WORD and not all(map(any, zip(*rows, strict=True))) else rows


def _spans(line: str, pattern: re.Pattern[str]) -> list[tuple[int, int, str]]:
    line, edges = line.expandtabs(), [0]
    for character in line:
        edges.append(edges[-1] + (2 if unicodedata.east_asian_width(character) in "WF" else 1))
    return [(edges[found.start()], edges[found.end()], found[0]) for found in pattern.finditer(line)]


def _paired(words: Sequence[str], known: set[str]) -> list[str]:
    names: list[str] = []
    for word in words:
        second = _SECOND_WORD.fullmatch(word) and not header_score([word], known)
        if names and (second or (fold(word) and fold(names[-1] + word) in known)):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def _check_words(
    names: list[str], rows: dict[int, list[str]], known: set[str], source: str, request: Request
) -> None:
    """Some row has not a word for each word of the header. `rows` go by line, from 0."""
    read = [at for at, name in enumerate(names) if header_score([name], known)]
    short = [at for at, row in rows.items() if len(row) < len(names)]
    if not short:
        return
    fault = (
        f"{source}: row {short[0] + 1} has {counted(len(rows[short[0]]), 'value')} under {len(names)} words"
    )
    if len(short) == len(rows) and (not read or read[-1] >= len(read)):
        raise DataError(
            f"{fault}, so the columns cannot be told apart; separate them with commas or tabs, "
            "or with two or more spaces"
        )
    if read and any(len(rows[at]) <= read[-1] for at in short):
        request.warn(f"{fault}; its last columns are taken to be blank")


def _shortened(names: list[str], known: set[str]) -> list[str]:
    """`SETUP TIME` is the column `setup`, if nothing else is."""
    own = set(map(fold, names)) - {"id"}  # which stands for `name` only as a last resort
    short = []
    for name in names:
        words = [] if header_score([name], known) else [w for w in name.split() if header_score([w], known)]
        short.append(words[0] if len(words) == 1 and not aliases(words[0]) & own else name)
    return short
