"""An editor's side of the protocol: pygls's client, talking to `heurdsl lsp` in a process of its own."""

import asyncio
import itertools
import re
import sys

from lsprotocol import types as lsp
from pygls.lsp.client import LanguageClient

CURSOR = "‸"
_UNIT = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Editor:
    """Texts mark the cursor with `CURSOR`. Columns are counted here with codecs alone."""

    def __init__(self, encoding="utf-16", command=(sys.executable, "-m", "heurdsl", "lsp", "--stdio")):
        self.codec, self.width = _UNIT[encoding]
        self.uri, self.text, self.versions = "file:///nowhere/%E9%A7%85.heur", "", itertools.count(1)
        self.loop, self.published = asyncio.new_event_loop(), asyncio.Queue()
        self.client = LanguageClient("test", "1")
        self.client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(
            lambda params: self.published.put_nowait(params)
        )
        self.client.server_exit = self._ended
        self.loop.run_until_complete(self.client.start_io(*command))
        general = (
            None if encoding == "utf-16" else lsp.GeneralClientCapabilities(position_encodings=[encoding])
        )
        started = self.ask(
            "initialize", lsp.InitializeParams(capabilities=lsp.ClientCapabilities(general=general))
        )
        self.capabilities = started.capabilities
        self.client.initialized(lsp.InitializedParams())
        self.client.text_document_did_open(
            lsp.DidOpenTextDocumentParams(
                lsp.TextDocumentItem(uri=self.uri, language_id="heur", version=0, text="")
            )
        )

    async def _ended(self, process):
        self.ending = process.returncode, (await process.stderr.read()).decode()

    def wait(self, awaitable):
        return self.loop.run_until_complete(asyncio.wait_for(awaitable, 60))

    def ask(self, method, params):
        async def answer():
            return await self.client.protocol.send_request_async(method, params)

        return self.wait(answer())

    def close(self):
        """The server's exit code, and what it wrote to standard error."""
        self.ask("shutdown", None)
        self.client.exit(None)
        while not self.client.stopped:
            self.wait(asyncio.sleep(0.01))
        self.wait(self.client.stop())
        self.loop.close()
        return self.ending

    def type(self, marked):
        self.text, self.version = marked.replace(CURSOR, ""), next(self.versions)
        self.client.text_document_did_change(
            lsp.DidChangeTextDocumentParams(
                text_document=lsp.VersionedTextDocumentIdentifier(uri=self.uri, version=self.version),
                content_changes=[lsp.TextDocumentContentChangeWholeDocument(self.text)],
            )
        )
        lines = re.split(r"\r\n|\r|\n", marked.partition(CURSOR)[0])
        position = lsp.Position(len(lines) - 1, len(lines[-1].encode(self.codec)) // self.width)
        return {"text_document": lsp.TextDocumentIdentifier(self.uri), "position": position}

    def at(self, place):
        """The text of a range within one line."""
        assert place.start.line == place.end.line
        line = re.split(r"\r\n|\r|\n", self.text)[place.start.line].encode(self.codec)
        return line[place.start.character * self.width : place.end.character * self.width].decode(self.codec)

    def diagnostics(self, text):
        self.type(text)
        while (published := self.wait(self.published.get())).version != self.version:
            pass
        return list(published.diagnostics)

    def hover(self, marked):
        return self.ask("textDocument/hover", lsp.HoverParams(**self.type(marked)))

    def definition(self, marked):
        return self.ask("textDocument/definition", lsp.DefinitionParams(**self.type(marked)))

    def completions(self, marked):
        found = self.ask("textDocument/completion", lsp.CompletionParams(**self.type(marked)))
        return {item.label: item for item in found.items}

    def outline(self, text):
        return self.ask(
            "textDocument/documentSymbol", lsp.DocumentSymbolParams(self.type(text)["text_document"])
        )
