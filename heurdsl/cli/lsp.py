"""heurdsl lsp"""

from typing import Annotated

import typer


# Editors' clients pass --stdio of their own accord.
def lsp(stdio: Annotated[bool, typer.Option("--stdio", hidden=True)] = False) -> None:
    """Serve an editor: errors as you type, types, completion.

    It speaks the Language Server Protocol over standard input and output.
    """
    from heurdsl.editor import serve

    raise typer.Exit(serve())
