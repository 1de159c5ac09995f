"""The bundled examples: what they are, and copying one with its data."""

from __future__ import annotations

import os
import re
from pathlib import Path

from heurdsl.base.errors import FileError, OptionError, did_you_mean
from heurdsl.base.files import bundled


def examples() -> dict[str, str]:
    """Each example's name and description."""
    return {
        spec.stem: spec.read_text("utf-8").partition("\n")[0].lstrip("# ")
        for spec in sorted(bundled("examples").glob("*.heur"))
    }


def copy_example(name: str, folder: str | os.PathLike[str] = ".") -> list[Path]:
    """Copy a spec and its data, and return the copies, the spec first.

    Nothing is overwritten: if a different file is in the way, nothing is copied. An identical one
    stays, since examples share data.
    """
    name, known = name.removesuffix(".heur"), examples()
    if name not in known:
        hint = did_you_mean(name, known) or f"The examples are {', '.join(known)}."
        raise OptionError(f"there is no example `{name}`. {hint}")
    spec = bundled("examples") / f"{name}.heur"
    sources = [spec]
    for data in own_data(spec):
        sources += sorted(path for path in data.rglob("*") if path.is_file()) if data.is_dir() else [data]
    copies = {Path(folder, source.relative_to(spec.parent)): source.read_bytes() for source in sources}
    try:
        for target, content in copies.items():
            if os.path.lexists(target) and not (target.is_file() and target.read_bytes() == content):
                raise FileError(f"{target}: it exists already, so nothing was copied")
        missing = [target for target in copies if not target.exists()]
        for target in missing:
            target.parent.mkdir(parents=True, exist_ok=True)
        for target in missing:
            with open(target, "xb") as file:
                file.write(copies[target])
    except OSError as error:
        raise FileError(f"{error.filename or folder}: cannot write: {error.strerror}") from None
    return list(copies)


def own_data(spec: Path) -> list[Path]:
    """The files that a spec's `data` lines name, found without compiling it."""
    lines = re.findall(r'^\s*data((?:[ \t,]*"[^"\n]*")+)', spec.read_text("utf-8-sig", "replace"), re.M)
    return [spec.parent / name for line in lines for name in re.findall(r'"([^"]*)"', line)]
