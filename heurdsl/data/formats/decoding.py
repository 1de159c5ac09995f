"""Bytes to text, in the encoding that they show."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable

from heurdsl.base.errors import DataError, OptionError
from heurdsl.data.wording import show

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHERS = ("cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp874", "gbk", "big5", "cp949", "euc_jp")
_SAMPLE = 1 << 16
# Kana and common kanji. Western text can have one such pair of bytes, but hardly two in a row.
_JAPANESE = rb"[\x81-\x98][\x40-\x7e\x80-\xfc]"
_HALF_WIDTH = re.compile("[\uff61-\uff9f]")
_UNASSIGNED = re.compile("[\x80\ue000-\uf8ff]")
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[ƒ†‡ˆ‰‹›•˜‚][^\x00-\x7f]|[ƒˆ‰][@-~]")


def decode(
    content: bytes,
    source: str,
    named: str | None,
    warn: Callable[[str], object],
    remedy: str = "add `--encoding`",
) -> str:
    """In the encoding `named`, unless a byte-order mark says otherwise. Lines end in "\\n" afterwards."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = marked or named or _wide(content[:_SAMPLE]) or "utf-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        if b"\0" in content[:_SAMPLE] and encoding == "utf-8":
            raise DataError(f"{source}: it is not a text file") from None
        if marked or named or encoding != "utf-8" or _mostly_utf8(content):
            advice = "the file is damaged" if marked else "name its encoding with `--encoding`"
            raise DataError(f"{source}: line {line} is not valid {encoding}; {advice}") from None
        text = _legacy(content, source, line, warn, remedy)
    except (LookupError, ValueError):
        raise OptionError(f"`--encoding`: {show(encoding)} is not a text encoding, such as cp932") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise DataError(f"{source}: it is not a text file: line {line} has a NUL character")
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text) if "\r\r\n" in text else text.replace("\r\n", "\n")
        text = text.replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _wide(sample: bytes) -> str | None:
    """UTF-16 without a mark: digits and separators leave a zero in every other byte."""
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(len(sample) // 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > 2 * broken


def _legacy(content: bytes, source: str, line: int, warn: Callable[[str], object], remedy: str) -> str:
    """Statistical detection is unreliable on a few stop names, so in doubt the user is shown each reading."""
    japanese, western = _attempt(content, "cp932"), _attempt(content, "cp1252")
    if japanese and _UNASSIGNED.search(japanese):
        japanese = None
    surely = japanese and re.search(_JAPANESE * 2, content)
    # Chinese and Korean bytes often pass for half-width kana, so those earn a warning.
    if japanese and surely and not _HALF_WIDTH.search(japanese):
        return japanese
    if western and not surely and not _NOT_WESTERN.search(western):
        text, name = western, "Windows-1252"
    elif japanese and re.search(_JAPANESE, content):
        text, name = japanese, "Shift_JIS"
    else:
        readings = {name: _attempt(content, name) for name in _OTHERS}
        samples = [f"{name} gives {_sample(text, line)}" for name, text in readings.items() if text]
        raise DataError(
            f"{source}: line {line} is not UTF-8, and the file does not show its encoding; "
            f"name it with `--encoding`{': ' * bool(samples)}{', '.join(samples)}"
        )
    warn(f"{source}: read as {name}, which gives {_sample(text, line)}; if that is wrong, {remedy}")
    return text


def _sample(text: str, line: int) -> str:
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text.split("\n", line)[line - 1])
    return show(word[0] if word else "")


def _attempt(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None
