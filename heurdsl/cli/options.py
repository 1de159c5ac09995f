"""The arguments that commands share, and the way from a table of options to flags and back to keywords."""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import typer

from heurdsl.base.errors import OptionError
from heurdsl.model.options import LIMITS, LONG, PAPER, READING, SEARCH, Option, rows

_SECTIONS = (None, LIMITS, SEARCH, PAPER, READING, LONG)


def option(name: str, value: str, text: str, section: str | None = None) -> Any:
    return typer.Option(name, metavar=value, help=text, rich_help_panel=section, show_default=False)


Spec = Annotated[str, typer.Argument(metavar="SPEC", help="The .heur file.", show_default=False)]
Data = Annotated[
    list[str] | None,
    typer.Argument(metavar="[DATA]...", help="Data files; by default the spec's own.", show_default=False),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """A command with `**options: Unpack[TABLE]` gets a flag for each row. Those given reach it as the
    API takes them."""
    own = inspect.signature(command).parameters
    if "options" not in own:
        return command
    table = {
        name: row for name, row in rows(*get_args(get_type_hints(command)["options"])).items() if row.value
    }
    parameters = [parameter for name, parameter in own.items() if name != "options"]
    parameters += [
        _parameter(name, table[name]) for name in sorted(table, key=lambda name: _place(table[name]))
    ]

    def run(**arguments: Any) -> None:
        command(**{name: arguments[name] for name in own if name != "options"}, **_keywords(table, arguments))

    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return run


def _place(row: Option) -> int:
    return _SECTIONS.index(row.section) if row.section in _SECTIONS else len(_SECTIONS)


def _parameter(name: str, row: Option) -> inspect.Parameter:
    kind: Any = list[str] if row.repeatable else row.held if row.held in (int, float) else str
    flag = option(row.flag, row.value, row.help + " Repeatable." * row.repeatable, row.section)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, flag]
    )


def _keywords(table: Mapping[str, Option], arguments: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: arguments[name] for name in table if arguments[name] not in (None, [], ())}
    for name, value in given.items():
        row = table[name]
        if get_origin(row.held) is dict:
            pairs = dict(_pair(row, text) for text in value)
            given[name] = value if row.commas else pairs  # the API splits the lists of values
        elif row.commas:
            given[name] = _items(row, ",".join(value) if row.repeatable else value)
    return given


def _items(row: Option, text: str) -> list[Any]:
    readers: dict[object, Callable[[str], Any]] = {int: int, float: float, str: str.strip}
    try:
        return [*map(readers.get(get_args(row.held)[0], _number), text.split(","))]
    except ValueError:
        raise OptionError(f"{row.flag} cannot be {text!r}: it takes numbers such as {row.commas}") from None


def _number(text: str) -> int | float:
    try:
        return int(text)
    except ValueError:
        return float(text)


def _pair(row: Option, text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise OptionError(f"{row.flag} cannot be {text!r}: it takes {row.value}")
    return name.strip(), value
