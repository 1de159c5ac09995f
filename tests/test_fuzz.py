"""Mutated specs give a result or a located error, and nothing else. HEURDSL_FUZZ=N runs N times as many."""

import collections
import json
import os
import random
import re
import sys
import traceback
from pathlib import Path

import pytest

import heurdsl
from heurdsl.language.checker import BUILT_IN
from heurdsl.language.syntax.words import DECLARATIONS, RESERVED
from tests.native.capped import run_capped
from tests.test_docs import PAGES, ROOT, blocks

MUTANTS = 150
TOKEN = re.compile(r'"[^"\n]*"|\d+:\d+|\w+(?:\.\d+)?|[-+*/<>=!]=|\S|\n')
NUMBERS = ["0", "1", "-1", "2", "64", "0.5", "1e308", "inf", "9223372036854775807", "1000000", "step", "true"]
OPERATORS = ["+", "-", "*", "/", "//", "%", "**", "<<", "&", "<", "<=", "==", "!=", ">", "and", "or", "in"]
WORDS = [
    *DECLARATIONS,
    *sorted(RESERVED),
    *BUILT_IN,
    *'()[]{},.:;=\n"\\\0é仕',
    "once",
    "costs",
    "none",
    "penalty",
    "as",
    "[]",
    "{}",
    '""',
]
WRAPPERS = [
    *(f"{name}(@)" for name in BUILT_IN),
    *("[@]", "{@}", "(@, @)", "[@][0]", "(@, 1)[0]", "-@", "@[0]", "@[1:]", "@.last", "@.pop()", "{v: @}.v"),
    *("(@ if step else @)", "[@ for _ in range(2)][step]", "min(@, @)", "copy(@)", "max([@])", "(@ == @)"),
    *("(@ if step else none)", "{1: @}[1]", "{(@, 1): 2}", "{0: @}.get(step)", "@[:, 0]", "@.items()"),
]


def originals():
    specs = [path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("examples/*.heur"))]
    specs += [text for page in PAGES for text in blocks(page, "heur")]
    return [re.sub(r"#.*", "", text) for text in specs]


def mutated(text, others, rng):
    lines = text.split("\n")
    if rng.random() < 0.25:
        i = rng.randrange(len(lines))
        lines[i : i + rng.randint(0, 1)] = rng.choice(
            [[], [rng.choice(rng.choice([text, others]).split("\n"))]]
        )
        return "\n".join(lines)
    tokens = [*TOKEN.finditer(text)]
    token = rng.choice(tokens)
    names = [each[0] for each in tokens if each[0].isidentifier() and abs(each.start() - token.start()) < 300]
    if rng.random() < 0.15:
        new = rng.choice(["", rng.choice(WORDS), f"{token[0]} {rng.choice(WORDS)}"])
    elif token[0] in OPERATORS:
        new = rng.choice(OPERATORS)
    elif token[0][0].isdigit():
        new = rng.choice(NUMBERS)
    elif token[0].isidentifier():
        new = rng.choice(
            [rng.choice(names), rng.choice(NUMBERS), rng.choice(WRAPPERS).replace("@", token[0])]
        )
    else:
        return mutated(text, others, rng)
    return text[: token.start()] + new + text[token.end() :]


def outcome(text, rng):
    try:
        problem = heurdsl.compile(text)
        strategy = rng.choice(["greedy", "evolve", "evolve", "paper", "exact"])
        heuristic = rng.choice(problem.heuristics or [None])
        problem.solve(strategy=strategy, heuristic=heuristic, evaluations=60, time=0.3, seed=1, threads=1)
    except heurdsl.SpecError as error:
        assert error.diagnostics
        for each in error.diagnostics:
            assert each.message and each.source_line == text.split("\n")[each.line - 1]
            assert 1 <= each.column <= len(each.source_line) + 1
            assert not re.search(r"\$END|\b_[A-Z]|[LR](PAR|SQB|BRACE)", each.message + each.hint)
        return type(error).__name__
    except (heurdsl.DataError, heurdsl.FileError) as error:
        assert str(error)
        return "DataError"
    return "Result"


def fuzz(seed, last_spec):
    """`last_spec` is a file that holds the culprit if the process dies."""
    rng, specs, counts = random.Random(seed), originals(), collections.Counter()
    for _ in range(MUTANTS):
        text = rng.choice(specs)
        for _ in range(rng.choice([1, 1, 1, 2, 3])):
            text = mutated(text, rng.choice(specs), rng)
        last_spec.write_text(text, encoding="utf-8")
        try:
            counts[outcome(text, rng)] += 1
        except Exception:
            print(text, traceback.format_exc(), file=sys.stderr)
            counts["fault"] += 1
    return counts


@pytest.mark.parametrize("seed", range(int(os.environ.get("HEURDSL_FUZZ", "1"))))
def test_mutants(seed, tmp_path, examples):
    last_spec = tmp_path / "last.heur"
    done = run_capped("-m", "tests.test_fuzz", seed, last_spec, cwd=examples, seconds=120)
    assert done.returncode == 0, done.stderr + last_spec.read_text(encoding="utf-8")
    print(done.stdout)
    counts = json.loads(done.stdout)
    assert "fault" not in counts, done.stderr
    assert counts["Result"] >= MUTANTS // 50


if __name__ == "__main__":
    print(json.dumps(fuzz(int(sys.argv[1]), Path(sys.argv[2]))))
