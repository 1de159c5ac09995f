"""The arguments and options that several commands share, and their way into the API's keywords."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

import typer

from heurdsl.base.errors import OptionError

LIMITS, SEARCH, PAPER = "When to stop", "Search", "The paper's GA"
READING, LONG = "Reading data", "Long runs"


def option(name: str, value: str, text: str, section: str | None = None) -> Any:
    return typer.Option(name, metavar=value, help=text, rich_help_panel=section, show_default=False)


Spec = Annotated[str, typer.Argument(metavar="SPEC", help="The .heur file.", show_default=False)]
Data = Annotated[
    list[str] | None,
    typer.Argument(metavar="[DATA]...", help="Data files; by default the spec's own.", show_default=False),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[list[str] | None, option("--out", "FILE", "Write .json, .csv, .xlsx or .html. Repeatable.")]
Set = Annotated[list[str] | None, option("--set", "NAME=VALUE", "Change a param of the spec. Repeatable.")]

Time = Annotated[float | None, option("--time", "SECONDS", "Seconds of search.", LIMITS)]
Evaluations = Annotated[int | None, option("--evaluations", "N", "Answers to construct.", LIMITS)]
Generations = Annotated[int | None, option("--generations", "G", "Generations of the GA.", LIMITS)]
Target = Annotated[
    str | None, option("--target", "VALUE", "A good enough objective; 29,5000 for several.", LIMITS)
]

Seed = Annotated[int | None, option("--seed", "N", "By default a new one each run.", SEARCH)]
Threads = Annotated[int | None, option("--threads", "N", "By default all cores.", SEARCH)]
Branches = Annotated[
    int | None, option("--branches", "K", "Candidates followed a step by paper and greedy.", SEARCH)
]

Population = Annotated[
    int | None, option("--population", "N", "Individuals (100). For evolve, lineages.", PAPER)
]
Replace = Annotated[int | None, option("--replace", "R", "Individuals replaced a generation (30%).", PAPER)]
Mutation = Annotated[float | None, option("--mutation", "P", "Chance of deleting each gene (0).", PAPER)]
Epsilon = Annotated[float | None, option("--epsilon", "E", "Individuals this close are alike (0).", PAPER)]

Cluster = Annotated[str | None, option("--cluster", "ADDRESS", "The Dask scheduler to run on.", LONG)]

Date = Annotated[str | None, option("--date", "YYYY-MM-DD", "The service day of a GTFS feed.", READING)]
Sheet = Annotated[str | None, option("--sheet", "NAME", "The sheet of a workbook.", READING)]
Encoding = Annotated[str | None, option("--encoding", "NAME", "Such as utf-8, shift_jis, cp1252.", READING)]
Delimiter = Annotated[str | None, option("--delimiter", "CHAR", "What separates a table's cells.", READING)]
Decimal = Annotated[str | None, option("--decimal", "CHAR", "The decimal mark: . or ,", READING)]
Column = Annotated[
    list[str] | None, option("--column", "NAME=HEADER", "The header of a spec's column. Repeatable.", READING)
]


def keywords(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Of a command's arguments, the settings that were given, as the API takes them."""
    from heurdsl.model.settings import Settings

    given = {name: arguments[name] for name in Settings.model_fields if arguments.get(name) not in (None, ())}
    for name, flag in (("params", "--set"), ("columns", "--column")):
        if name in given:
            given[name] = dict(_pair(flag, text) for text in given[name])
    if "target" in given:
        given["target"] = numbers("--target", given["target"], _number, "55209 or 29,5000")
    if "pace" in given:
        given["pace"] = numbers("--pace", given["pace"], int, "3,4,4")
    return given


def numbers(flag: str, text: str, read: Callable[[str], Any], example: str) -> list[Any]:
    try:
        return [read(part) for part in text.split(",")]
    except ValueError:
        raise OptionError(f"{flag} cannot be {text!r}: it takes numbers such as {example}") from None


def _number(text: str) -> int | float:
    try:
        return int(text)
    except ValueError:
        return float(text)


def _pair(flag: str, text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        form = "NAME=VALUE" if flag == "--set" else "NAME=HEADER"
        raise OptionError(f"{flag} cannot be {text!r}: it takes {form}")
    return name.strip(), value
