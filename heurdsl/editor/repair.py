"""Makes half-typed text readable for the parser, which drops a whole declaration for one slip.

Lines are only emptied or finished, so what remains keeps its line and column.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

from heurdsl.language.syntax import parse_leniently
from heurdsl.language.syntax.words import DECLARATIONS
from heurdsl.model.source import Source

_TEXT_OR_COMMENT = re.compile(r"""#.*|"(?:[^"\\\n]|\\.)*"?|'(?:[^'\\\n]|\\.)*'?""")
_OPENING = re.compile(rf"^(?=(?:{'|'.join(DECLARATIONS)})\b)", re.M)
_CLOSER = {"(": ")", "[": "]", "{": "}"}
_INSIDE = ("", " _", " else _", " in _", " _ in _", ": _")  # what may be missing inside the open brackets
_AFTER = ("", " {", " {}", " = _")  # and after them
_LOOKED_BACK = 3  # lines before an error, which may end in an operator and so run on
_MOST_CHARACTERS = 60_000  # parsed for one declaration, so that an answer is never slow
_MOST_DECLARATIONS = 5


def without_comments(text: str) -> str:
    return _TEXT_OR_COMMENT.sub(lambda found: "" if found[0][0] == "#" else found[0], text)


def code(text: str) -> str:
    """Of the same length, with comments as spaces and texts in quotes as zeros."""
    return _TEXT_OR_COMMENT.sub(lambda found: (" " if found[0][0] == "#" else "0") * len(found[0]), text)


def is_code(text: str, offset: int) -> bool:
    """Whether a letter typed here would be neither in a comment nor in quotes."""
    return code(text[text.rfind("\n", 0, offset) + 1 : offset] + "x").endswith("x")


def declarations(text: str) -> list[str]:
    """The text, cut before each line that opens a declaration."""
    return _OPENING.split(text)


def open_brackets(text: str) -> str:
    stack: list[str] = []
    for bracket in re.findall(r"[][(){}]", code(text)):
        if bracket in _CLOSER:
            stack.append(bracket)
        elif stack and _CLOSER[stack[-1]] == bracket:
            stack.pop()
    return "".join(stack)


def mended(text: str) -> str:
    parts, left = declarations(text), _MOST_DECLARATIONS
    for i, part in enumerate(parts):
        if left and (line := _first_error(part)) is not None:
            parts[i], left = _mend(part, line), left - 1
    return "".join(parts)


def _first_error(text: str) -> int | None:
    errors = parse_leniently(Source(text, ""))[1]
    return errors[0].line - 1 if errors else None


def _mend(text: str, line: int) -> str:
    """Takes each change that moves the first error further down."""
    tries = _MOST_CHARACTERS // len(text)
    while True:
        for attempt in itertools.islice(_attempts(text, line), tries):
            tries -= 1
            error = _first_error(attempt)
            if error is None:
                return attempt
            if error > line + 1:
                text, line = attempt, error
                break
        else:
            return text


def _attempts(text: str, error: int) -> Iterator[str]:
    lines = without_comments(text).split("\n")
    filled = [i for i, line in enumerate(lines) if line.strip()]
    # An unclosed bracket is reported where it opens, but the typing has stopped at the end.
    suspects = dict.fromkeys([*[i for i in filled if i <= error][: -_LOOKED_BACK - 1 : -1], filled[-1]])
    endings = itertools.product(_AFTER, _INSIDE, suspects)
    for after, inside, i in endings:
        yield _with_line(lines, i, filled[-1], lines[i] + inside, after)
    for i in suspects:
        yield _with_line(lines, i, filled[-1], "", "")


def _with_line(lines: list[str], i: int, last: int, line: str, after: str) -> str:
    """A line closes the brackets that it opens, but for a block's, and the last line closes all the rest."""
    lines = [*lines[:i], line, *lines[i + 1 :]]
    if i < last:
        lines[i] += _closers(open_brackets(line).lstrip("{")) + after
    rest = open_brackets("\n".join(lines))
    blocks = rest[: len(rest) - len(rest.lstrip("{"))] if i == last and after else rest
    lines[last] += _closers(rest[len(blocks) :]) + after * (i == last) + _closers(blocks)
    return "\n".join(lines)


def _closers(brackets: str) -> str:
    return "".join(_CLOSER[bracket] for bracket in reversed(brackets))
