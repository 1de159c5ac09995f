"""heurdsl example"""

from typing import Annotated

import typer

from heurdsl.cli import streams


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The example to copy.")] = None,
) -> None:
    """List the examples, or copy one with its data.

    The copy goes into the current folder. Nothing is overwritten.
    """
    from heurdsl.workflows import gallery

    if name is None:
        examples = gallery.examples()
        width = max(map(len, examples), default=0)
        lines = [f"{known:{width}}  {description}" for known, description in examples.items()]
        lines += ["", "Copy one into this folder with: heurdsl example NAME"]
    else:
        copies = gallery.copy_example(name)
        lines = [*(f"Copied {copy}" for copy in copies), "", f"Next: heurdsl solve {copies[0]}"]
    streams.say("\n".join(lines) + "\n")
