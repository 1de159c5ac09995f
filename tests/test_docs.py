"""The code in the README and the docs runs.

A `heur` block is a whole spec, and a `heur fragment` is an excerpt of an example or of a whole spec on its
page. A `python` block runs after those above it on its page, unless it is marked `python norun`.
"""

import re
import shutil
import textwrap
from pathlib import Path

import pytest

import heurdsl

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, kind):
    found = re.findall(r"^ *```([^\n]*)\n(.*?)^ *```$", page.read_text(encoding="utf-8"), re.M | re.S)
    return [textwrap.dedent(text) for marker, text in found if marker.strip() == kind]


def each(kind):
    return [
        pytest.param(page, text, id=f"{page.name}-{i}")
        for page in PAGES
        for i, text in enumerate(blocks(page, kind))
    ]


@pytest.fixture
def folder(tmp_path, monkeypatch, examples):
    """Holds examples/, and data/ for a spec that is quoted from there."""
    shutil.copytree(examples, tmp_path / "examples")
    shutil.copytree(examples / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("page", "text"), each("heur"))
def test_specs_are_solved(page, text, folder):
    result = heurdsl.compile(text).solve(evaluations=2000, seed=1, threads=1)
    assert result.status in ("feasible", "optimal"), result.message


def unindented(text):
    return "\n".join(line.strip() for line in text.strip().splitlines())


@pytest.mark.parametrize(("page", "text"), each("heur fragment"))
def test_fragments_are_excerpts(page, text, examples):
    specs = [*blocks(page, "heur"), *(path.read_text(encoding="utf-8") for path in examples.glob("*.heur"))]
    assert any(unindented(text) in unindented(spec) for spec in specs)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_runs(page, folder):
    names = {"__name__": "__main__"}
    for text in blocks(page, "python"):
        exec(compile(text, page.name, "exec"), names)
    assert names.keys() - {"__name__", "__builtins__"}


@pytest.mark.parametrize("kind", ["heur", "heur fragment", "python"])
def test_the_docs_have_code_of_each_kind(kind):
    """Without it, the tests above would have no cases and be skipped."""
    assert any(page.parent.name == "docs" for page in PAGES if blocks(page, kind))


def test_every_marker_is_known():
    text = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
    markers = set(re.findall(r"```((?:heur|py).*)", text))
    assert markers <= {"heur", "heur fragment", "python", "python norun"}
