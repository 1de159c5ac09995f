"""The TextMate grammar and the Pygments lexer, held to the language's own grammar."""

import json
import re
from pathlib import Path

import pytest
from lark import Lark
from pygments.token import Comment, Keyword, Name, Number, Operator, String

from heurdsl.editor import highlighting as h
from heurdsl.editor.lexer import HeurLexer

ROOT = Path(__file__).parents[2]
EXTENSION = ROOT / "editors/vscode"


def coloured(text, *kinds):
    return [word for kind, word in HeurLexer().get_tokens(text) if kind in kinds]


def keywords(text):
    return " ".join(coloured(text, Keyword, Keyword.Declaration, Operator.Word))


def test_the_keywords_are_the_grammar_s():
    grammar = Lark((ROOT / "grammars/heur.lark").read_text("utf-8"), parser="lalr", lexer="basic")
    words = {each.pattern.value for each in grammar.terminals if each.pattern.value.isalpha()}
    groups = h.CONTROL, h.OPERATORS, h.TRUTH, h.DEFINING, h.OPENING, h.PHRASES, h.AFTER_A_VALUE
    assert {word for group in groups for phrase in group for word in phrase.split()} == words
    stored = json.loads((EXTENSION / "heur.tmLanguage.json").read_text("utf-8"))
    patterns = " ".join(each["match"] for each in stored["patterns"])
    assert all(re.search(rf"[(|+]{word}[|)[]", patterns) for word in words)


def test_the_textmate_grammar_is_up_to_date():
    manifest = json.loads((EXTENSION / "package.json").read_text("utf-8"))
    [grammar] = manifest["contributes"]["grammars"]
    assert (EXTENSION / grammar["path"]).read_text("utf-8") == h.textmate_grammar() + "\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "alphabet put(x in xs if x > 0) as x once { heuristic -x phase x }",
            "alphabet in if as once heuristic phase",
        ),
        ("alphabet a once { feasible ok; scaled heuristic 1 }", "alphabet once feasible scaled heuristic"),
        ("prefer near: a <= b costs w for w in costs", "prefer costs for in"),
        ("input t: table {state: int, data: text}\n    sorted by state", "input sorted by"),
        ("bounds { lower a; upper (b) }\ncomplete when once", "bounds lower upper complete when"),
        ("let state = sorted(data) + t.phase + informal + 在for", "let"),
        ("apply { state += 1; check[0] = 2; data.append(lower) }", "apply"),
        ('minimize "if # not": costs  # for', "minimize"),
    ],
)
def test_a_word_is_a_keyword_only_in_its_place(text, expected):
    assert keywords(text) == expected


def test_values():
    text = "let 駅2 = [06:30, 1d6h30min, 2.5e-3, 1_000, 'a\\'#', true]  # 5"
    assert coloured(text, Number) == ["06:30", "1d6h30min", "2.5e-3", "1_000"]
    assert coloured(text, String, Name.Builtin.Pseudo, Comment.Single) == ["'a\\'#'", "true", "# 5"]


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.heur")), ids=lambda path: path.stem)
def test_each_declaration_of_an_example_opens_with_a_keyword(path):
    text = path.read_text("utf-8")
    tokens = {at: kind for at, kind, _ in HeurLexer().get_tokens_unprocessed(text)}
    assert {tokens[line.start()] for line in re.finditer(r"^\w", text, re.M)} <= {
        Keyword,
        Keyword.Declaration,
    }
    assert "".join(word for _, word in HeurLexer().get_tokens(text)) == text
