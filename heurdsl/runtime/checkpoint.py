"""Checkpoints: the islands' states as JSON, with what identifies the run and a checksum."""

from __future__ import annotations

import hashlib
import json
import os
import time
from typing import Any

from pydantic import TypeAdapter

from heurdsl.base import files
from heurdsl.base.errors import FileError
from heurdsl.base.files import PathLike, read_json
from heurdsl.model.settings import Settings
from heurdsl.runtime.task import Task
from heurdsl.search.strategy import State, Strategy

FORMAT = 2
EVERY = 30.0
_SAME = (
    "strategy",
    "heuristic",
    "seed",
    "islands",
    "width",
    "beta",
    "branches",
    "replace",
    "mutation",
    "epsilon",
    "population",
)
_KIND = "heurdsl checkpoint"


class Checkpoint:
    def __init__(self, path: PathLike, every: float | None, task: Task) -> None:
        self.path, self.every = path, EVERY if every is None else every
        model = task.model
        self.identity: dict[str, Any] = {
            "spec": hashlib.sha256(model.source.text.encode(errors="replace")).hexdigest(),
            "data": task.digest(list(model.inputs)),
            "parameters": task.digest(list(model.params)),
        }
        self.stored = self._read() if os.path.exists(path) else None
        files.check_writable(path)
        self._saved = time.monotonic()

    def _read(self) -> dict[str, Any]:
        content = read_json(self.path, "checkpoint", FORMAT)
        if content.get("kind") != _KIND:
            raise self._refusal("is not a checkpoint")
        if content.pop("checksum", None) != _checksum(_text(content)):
            raise self._refusal("is damaged: its checksum does not match")
        for name, digest in self.identity.items():
            if content.get(name) != digest:
                raise self._refusal(
                    f"is from a run with {'another spec' if name == 'spec' else f'other {name}'}"
                )
        return content

    def _refusal(self, cause: str) -> FileError:
        return FileError(
            f"{self.path} {cause}. It is untouched; name another file, or delete it to start afresh"
        )

    def inherited(self, settings: Settings) -> Settings:
        """What the stored run chose for itself holds for its continuation."""
        if self.stored is None:
            return settings
        chosen = {name: self.stored["settings"].get(name) for name in ("seed", "population", "islands")}
        return settings.model_copy(
            update={k: v for k, v in chosen.items() if k not in settings.model_fields_set}
        )

    def resume(self, settings: Settings, kind: type[Strategy[Any]]) -> list[State]:
        self.identity["settings"] = {name: getattr(settings, name) for name in _SAME}
        if self.stored is None:
            return []
        for name, value in self.identity["settings"].items():
            if self.stored["settings"].get(name) != value:
                raise self._refusal(
                    f"is from a run with `{name}` {self.stored['settings'].get(name)}, not {value}"
                )
        try:
            islands = [
                kind.upgraded(each, self.stored.get("format", FORMAT)) for each in self.stored.pop("islands")
            ]
            states: list[State] = _adapter(kind.state).validate_python(islands)
        except (ValueError, LookupError, TypeError, AttributeError):
            raise self._refusal("is damaged: its islands cannot be read") from None
        return states

    def is_due(self) -> bool:
        return time.monotonic() - self._saved >= self.every

    def save(self, states: list[State]) -> None:
        self.identity["settings"]["islands"] = len(states)  # a cluster may have added some
        islands = _adapter(type(states[0])).dump_python(states, by_alias=True)
        text = _text({"kind": _KIND, "format": FORMAT, **self.identity, "islands": islands})
        try:
            files.write_atomically(self.path, f'{{"checksum":"{_checksum(text)}",{text[1:]}\n'.encode())
        finally:
            self._saved = time.monotonic()  # from the end, so that slow saves leave time to search


def _adapter(kind: type[State]) -> TypeAdapter[Any]:
    return TypeAdapter(list[kind])  # type: ignore[valid-type]


def _text(content: dict[str, Any]) -> str:
    return json.dumps(content, sort_keys=True, separators=(",", ":"))


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
