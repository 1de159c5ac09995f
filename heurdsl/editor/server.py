"""The language server: the protocol's requests, each handed to its module."""

from __future__ import annotations

import asyncio
import signal

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer

from heurdsl.base.version import __version__
from heurdsl.editor import colours, completion, meaning, outline
from heurdsl.editor.document import Document

_PAUSE = 0.003  # long enough to read a change that is already waiting, which makes this one's errors moot


class Server(LanguageServer):
    def __init__(self) -> None:
        # Whole texts: a spec is small, and pygls misplaces an edit after a form feed or U+2028.
        super().__init__("heurdsl", __version__, lsp.TextDocumentSyncKind.Full)
        self.documents: dict[str, Document] = {}
        self.told_to_end = False

    def document(self, uri: str) -> Document:
        """One that the editor has not opened is empty: the server reads no file."""
        return self.documents.get(uri) or Document("", len)


server = Server()


@server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
@server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
def _changed(params: lsp.DidOpenTextDocumentParams | lsp.DidChangeTextDocumentParams) -> None:
    uri, version = params.text_document.uri, params.text_document.version
    held = server.workspace.get_text_document(uri)
    document = server.documents[uri] = Document(held.source, held.position_codec.client_num_units)

    def publish() -> None:
        if server.documents.get(uri) is document:
            found = lsp.PublishDiagnosticsParams(uri=uri, diagnostics=document.diagnostics(), version=version)
            server.text_document_publish_diagnostics(found)

    asyncio.get_running_loop().call_later(_PAUSE, publish)


@server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def _closed(params: lsp.DidCloseTextDocumentParams) -> None:
    uri = params.text_document.uri
    server.documents.pop(uri, None)
    server.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri=uri, diagnostics=[]))


@server.feature(lsp.TEXT_DOCUMENT_HOVER)
def _hover(params: lsp.HoverParams) -> lsp.Hover | None:
    spec = server.document(params.text_document.uri).readable
    found = meaning.at(spec, spec.positions.offset(params.position))
    if found is None:
        return None
    text = f"```heur\n{found.summary}\n```\n{found.comment}".rstrip()
    return lsp.Hover(lsp.MarkupContent(lsp.MarkupKind.Markdown, text), spec.positions.range(found.span))


@server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
def _definition(params: lsp.DefinitionParams) -> lsp.Location | None:
    spec = server.document(params.text_document.uri).readable
    found = meaning.at(spec, spec.positions.offset(params.position))
    if found is None or found.definition is None:
        return None
    return lsp.Location(params.text_document.uri, spec.positions.range(found.definition))


@server.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=["."]))
def _completion(params: lsp.CompletionParams) -> lsp.CompletionList:
    items = completion.at(server.document(params.text_document.uri), params.position)
    return lsp.CompletionList(is_incomplete=False, items=items)


@server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def _outline(params: lsp.DocumentSymbolParams) -> list[lsp.DocumentSymbol]:
    return outline.of(server.document(params.text_document.uri).readable)


@server.feature(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, lsp.SemanticTokensLegend(colours.KINDS, []))
def _colours(params: lsp.SemanticTokensParams) -> lsp.SemanticTokens:
    return lsp.SemanticTokens(colours.of(server.document(params.text_document.uri)))


@server.feature(lsp.SHUTDOWN)
def _shutdown(_: None) -> None:
    server.told_to_end = True


def run() -> int:
    # There is nothing to save, and an orderly end would wait for the thread that reads standard input.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    server.start_io()
    return 0 if server.told_to_end else 1
