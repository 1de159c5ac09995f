"""The table of options. A row makes a keyword of the API, a flag of the command line, a field of the stored
`Settings` and a word of the command that repeats a run. `None` always stands for the default."""

import datetime
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cache
from typing import Annotated, Any, Literal, Protocol, TypedDict, get_args, get_type_hints

from heurdsl.model.strategies import DEFAULT, STRATEGIES, STUDIED, StrategyName

LIMITS, SEARCH, PAPER = "When to stop", "Search", "The paper's GA"
READING, LONG = "Reading data", "Long runs"


@dataclass(frozen=True)
class Option:
    value: str = ""  # what stands for it in the help; an option without one has no flag
    help: str = ""
    section: str | None = None
    _: KW_ONLY
    flag: str = ""  # by default, its name
    default: object = None
    held: object = None  # its type once it is checked; by default, the type that is given
    repeatable: bool = False
    commas: str = ""  # for a list that the command line takes with commas: an example
    ge: float | None = None
    gt: float | None = None
    le: float | None = None
    lt: float | None = None


class Solved(Protocol):
    """A `Result`."""

    @property
    def decisions(self) -> object: ...


class Frame(Protocol):
    """A table of pandas or polars."""

    @property
    def columns(self) -> object: ...


Path = str | os.PathLike[str]
SolutionLike = Path | Solved | Frame | Mapping[str, Any] | Sequence[Mapping[str, Any]]


class ReadingOptions(TypedDict, total=False):
    date: Annotated[
        str | datetime.date | None, Option("YYYY-MM-DD", "The service day of a GTFS feed.", READING, held=str)
    ]
    sheet: Annotated[str | None, Option("NAME", "The sheet of a workbook.", READING)]
    encoding: Annotated[str | None, Option("NAME", "Such as utf-8, shift_jis, cp1252.", READING)]
    delimiter: Annotated[str | None, Option("CHAR", "What separates a table's cells.", READING)]
    decimal: Annotated[Literal[".", ","] | None, Option("CHAR", "The decimal mark: . or ,", READING)]
    columns: Annotated[
        Mapping[str, str] | None,
        Option(
            "NAME=HEADER",
            "The header of a spec's column.",
            READING,
            flag="--column",
            held=dict[str, str],
            default={},
            repeatable=True,
        ),
    ]
    where: Annotated[
        Mapping[str, object] | str | Sequence[str] | None,
        Option(
            "COLUMN=VALUE,...",
            "Keep only the rows of a table that have one of these values.",
            READING,
            held=dict[str, list[str]],
            default={},
            repeatable=True,
            commas="mode=bus,tram",
        ),
    ]


class InputOptions(ReadingOptions, total=False):
    params: Annotated[
        Mapping[str, object] | None,
        Option(
            "NAME=VALUE",
            "Change a param of the spec.",
            flag="--set",
            held=dict[str, Any],
            default={},
            repeatable=True,
        ),
    ]


class ReplayOptions(InputOptions, total=False):
    """Of `check`, `verify` and `explain`."""

    heuristic: Annotated[str | None, Option("NAME", "One of the spec's rules of thumb.")]
    time: Annotated[float | None, Option("SECONDS", "Give up on a spec that runs longer (60).")]


class SearchOptions(InputOptions, total=False):
    """What a solve and each trial of a study have in common."""

    seed: Annotated[int | None, Option("N", "By default a new one each run.", SEARCH, ge=0, lt=1 << 63)]
    time: Annotated[float | None, Option("SECONDS", "Seconds of search.", LIMITS, gt=0)]
    evaluations: Annotated[int | None, Option("N", "Answers to construct.", LIMITS, ge=1, lt=1 << 62)]
    generations: Annotated[int | None, Option("G", "Generations of the GA.", LIMITS, ge=0, lt=1 << 62)]
    target: Annotated[
        float | Sequence[float] | None,
        Option(
            "VALUE",
            "A good enough objective; 29,5000 for several.",
            LIMITS,
            held=list[int | float],
            commas="55209 or 29,5000",
        ),
    ]
    threads: Annotated[
        int | None, Option("N", "By default the cores that this process may use.", SEARCH, ge=1, le=1024)
    ]
    branches: Annotated[
        int | None,
        Option("K", "Candidates followed a step by paper and greedy.", SEARCH, default=1, ge=1, lt=1 << 31),
    ]
    population: Annotated[
        int | None, Option("N", "Individuals (100). For evolve, lineages.", PAPER, ge=2, le=100_000)
    ]
    replace: Annotated[int | None, Option("R", "Individuals replaced a generation (30%).", PAPER, ge=1)]
    mutation: Annotated[
        float | None, Option("P", "Chance of deleting each gene (0).", PAPER, default=0, ge=0, le=1)
    ]
    epsilon: Annotated[
        float | None, Option("E", "Individuals this close are alike (0).", PAPER, default=0, ge=0)
    ]


class MethodOptions(TypedDict, total=False):
    strategy: Annotated[
        StrategyName | None,
        Option("NAME", f"One of {', '.join(STRATEGIES)} ({DEFAULT}).", SEARCH, default=DEFAULT),
    ]
    heuristic: Annotated[str | None, Option("NAME", "One of the spec's rules; by default its first.", SEARCH)]


class StoredOptions(MethodOptions, SearchOptions, total=False):
    """The fields of `Settings`."""

    islands: Annotated[
        int | None, Option("N", "Populations that evolve apart (1).", LONG, default=1, ge=1, le=1024)
    ]
    width: Annotated[int | None, Option("W", "Choose among the rule's best W.", SEARCH, ge=1, lt=1 << 31)]
    beta: Annotated[float | None, Option("B", "From 0, the rule decides, to 1, genes do.", PAPER, ge=0, le=1)]
    pace: Annotated[
        Sequence[int] | None,
        Option(
            "N,N,...",
            "Repeats a timed run, which prints it.",
            SEARCH,
            held=list[int],
            commas="3,4,4",
            ge=0,
            lt=1 << 48,
        ),
    ]


class ClusterOptions(TypedDict, total=False):
    cluster: Annotated[object, Option("ADDRESS", "The Dask scheduler to run on.", LONG)]


class OutOptions(TypedDict, total=False):
    out: Annotated[
        Path | Sequence[Path] | None, Option("FILE", "Write .json, .csv, .xlsx or .html.", repeatable=True)
    ]


class SolveOptions(StoredOptions, OutOptions, ClusterOptions, total=False):
    start: Annotated[
        SolutionLike | None,
        Option("FILE", "Begin from a result.json, or from a plan in CSV or xlsx.", SEARCH),
    ]
    checkpoint: Annotated[Path | None, Option("FILE", "Save to it and resume from it.", LONG)]
    checkpoint_every: Annotated[float | None, Option("SECONDS", "How often to save.", LONG)]


class StudyOptions(SearchOptions, OutOptions, ClusterOptions, total=False):
    widths: Annotated[
        Iterable[int] | None,
        Option(
            "W,W,...", "The widths to try (4,12,20).", default=(4, 12, 20), held=list[int], commas="4,12,20"
        ),
    ]
    betas: Annotated[
        Iterable[float] | None,
        Option(
            "B,B,...", "The betas to try (0.3,0.7).", default=(0.3, 0.7), held=list[float], commas="0.3,0.7"
        ),
    ]
    trials: Annotated[int | None, Option("N", "Runs of each rule at each width and beta (10).", default=10)]
    heuristics: Annotated[
        Iterable[str] | None,
        Option(
            "NAME,...",
            "The rules to rate; by default all.",
            flag="--heuristic",
            held=list[str],
            commas="a,b",
            repeatable=True,
        ),
    ]
    strategy: Annotated[
        StrategyName | None, Option("NAME", f"One of the GAs ({STUDIED}).", SEARCH, default=STUDIED)
    ]
    heuristic: Annotated[str | None, Option()]
    islands: Annotated[int | None, Option(default=1)]
    pace: Annotated[Sequence[int] | None, Option()]


class TuneOptions(InputOptions, total=False):
    vary: Annotated[
        Mapping[str, Sequence[object]] | None,
        Option("NAME=LOW..HIGH", "A param to tune, and its range.", held=dict[str, str], repeatable=True),
    ]
    heuristic: Annotated[str | None, Option("NAME", "The rule of thumb to tune; by default the first.")]
    time: Annotated[float | None, Option("SECONDS", "Seconds of search (10, or 30 with --suggest).", LIMITS)]
    evaluations: Annotated[int | None, Option("N", "Rules to try, each on every instance.", LIMITS)]
    seed: Annotated[int | None, Option("N", "By default a new one each run.", SEARCH)]
    threads: Annotated[int | None, Option("N", "By default the cores that this process may use.", SEARCH)]


@cache
def rows(table: type) -> dict[str, Option]:
    """A table's options by name, each with its `flag` and `held` filled in."""
    found = {}
    for name, hint in get_type_hints(table, include_extras=True).items():
        given, option = get_args(hint)
        kinds = get_args(given)
        held = option.held or (kinds[0] if len(kinds) == 2 else given)
        found[name] = replace(option, flag=option.flag or f"--{name.replace('_', '-')}", held=held)
    return found
