"""The commands, gathered into one program."""

from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from heurdsl import __version__
from heurdsl.cli import check, example, explain, lsp, solve, streams, study, tune, verify
from heurdsl.cli.options import with_flags


class Sectioned(TyperCommand):
    """Help in sections. typer has them only in its boxed style, which also wraps error messages."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*(str(p.metavar) for p in self.params if p.param_type_name == "argument"), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                if parameter.param_type_name == "argument":
                    record = (str(parameter.metavar), record[1])
                usual = f"{parameter.param_type_name.title()}s"
                sections.setdefault(getattr(parameter, "rich_help_panel", None) or usual, []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    solve.solve,
    check.check,
    verify.verify,
    explain.explain,
    study.study,
    tune.tune,
    example.example,
    lsp.lsp,
):
    app.command(cls=Sectioned)(with_flags(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        streams.say(f"heurdsl {__version__}\n")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Write down a problem and your rule of thumb; a genetic algorithm learns where to overrule it.

    \b
    To begin:
      heurdsl example bus_duties
      heurdsl solve bus_duties.heur --out duties.html
    """
