"""How soon an editor has a spec's errors from `heurdsl lsp`, beside the time of `heurdsl check`."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from benchmarks.common import ROOT, print_header, print_row
from tests.editor.client import CURSOR, Editor


def milliseconds(work: Callable[[int], object], rounds: int) -> float:
    times = []
    for number in range(rounds + 1):
        began = time.perf_counter()
        work(number)
        times.append(1000 * (time.perf_counter() - began))
    return median(times[1:])  # the first round fills the caches


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spec", type=Path, default=ROOT / "examples" / "bus_duties_austria.heur")
    parser.add_argument("--rounds", type=int, default=9)
    options = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or `check` would compile the package every time
    text, editor = options.spec.read_text("utf-8"), Editor()

    def wrong(number: int) -> str:
        """New each time. `check` stops at its error, so it neither reads data nor compiles."""
        return f"{text}\nlet slip = undefined{number}\n"

    def errors(number: int) -> None:
        [error] = editor.diagnostics(wrong(number))
        assert f"undefined{number}" in error.message

    def complete(number: int) -> None:
        assert "step" in editor.completions(f"{text}\nlet more{number} = max(1, {CURSOR}")

    def check(number: int) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "wrong.heur")
            path.write_text(wrong(number), "utf-8")
            ran = subprocess.run(
                [sys.executable, "-m", "heurdsl", "check", path], capture_output=True, cwd=ROOT
            )
        assert f"undefined{number}".encode() in ran.stderr

    works = {"`heurdsl check`": check, "Errors after a change": errors, "Completion": complete}
    times = {name: milliseconds(work, options.rounds) for name, work in works.items()}
    editor.close()
    print_header(f"{options.spec.name}, {len(text.splitlines())} lines", "Time", "Share of `check`")
    for name, each in times.items():
        print_row(name, f"{each:.0f} ms", f"{each / times['`heurdsl check`']:.2f}")


if __name__ == "__main__":
    main()
