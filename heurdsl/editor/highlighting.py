"""The rules of highlighting, in patterns that both Python and TextMate's Oniguruma read.

`python -m heurdsl.editor.highlighting > editors/vscode/heur.tmLanguage.json` writes the TextMate grammar.
"""

import json
from typing import NamedTuple

# Only the first three groups are reserved. The other words are keywords by their place, and else names.
CONTROL = ("if", "elif", "else", "for", "while", "break", "continue", "return", "let")
OPERATORS = ("and", "or", "not", "in")
TRUTH = ("true", "false")
DEFINING = ("problem", "input", "param", "record", "state", "fn", "alphabet", "output")
OPENING = (
    *("data", "phase", "require", "check", "prefer", "minimize", "maximize", "bounds", "picture"),
    *("feasible", "heuristic", "apply", "lower", "upper"),
)
PHRASES = ("complete when", "sorted by", "scaled heuristic")
AFTER_A_VALUE = ("as", "once", "phase", "costs")

TYPES = ("int", "float", "bool", "text", "label", "time", "duration", "list", "set", "map", "tuple", "table")
VALUES = ("True", "False", "none", "inf", "pi", "step", "penalty")


class Rule(NamedTuple):
    pattern: str
    scopes: tuple[str, ...]  # TextMate's name for each group, and "" for plain text


def _any(words: tuple[str, ...]) -> str:
    return "(" + "|".join(word.replace(" ", r"[ \t]+") for word in words) + r")\b"


_NAME = r"([^\W\d]\w*)"
_START = r"((?:^|(?<=[{;]))[ \t]*)"  # of a declaration, a clause or a statement
_NO_VARIABLE = r"(?!\[|[ \t]*(?:[.,:}]|[-+*/%|&^<>]{0,2}=))"
_BEFORE_A_VALUE = (*CONTROL, *OPERATORS, *OPENING, "as", "when", "by", "costs")
_VALUE_ENDS = r"""(?<=[\w)\]}"'])""" + "".join(rf"(?<!\b{word})" for word in _BEFORE_A_VALUE)

RULES = (
    Rule(r"(#.*)", ("comment.line.number-sign",)),
    Rule(r"""("(?:[^"\\\n]|\\.)*"?|'(?:[^'\\\n]|\\.)*'?)""", ("string.quoted",)),
    Rule(
        rf"{_START}{_any(DEFINING)}([ \t]+){_NAME}",
        ("", "keyword.other", "", "entity.name.function"),
    ),
    Rule(_any(PHRASES), ("keyword.other",)),
    Rule(_START + _any(OPENING) + _NO_VARIABLE, ("", "keyword.other")),
    Rule(rf"{_VALUE_ENDS}([ \t]+){_any(AFTER_A_VALUE)}", ("", "keyword.other")),
    Rule(_any(CONTROL), ("keyword.control",)),
    Rule(_any(OPERATORS), ("keyword.control.operator",)),
    Rule(_any((*TRUTH, *VALUES)), ("constant.language",)),
    Rule(rf"(\.){_NAME}(?=\()", ("", "entity.name.function")),
    Rule(rf"(\.){_NAME}", ("", "")),
    Rule(_any(TYPES) + r"(?![ \t]*:)", ("support.type",)),
    Rule(rf"{_NAME}(?=\()", ("entity.name.function",)),
    Rule(_NAME, ("",)),  # so that no rule matches the end of a longer name
    Rule(
        r"([0-9]{1,2}:[0-9]{2}\b|(?:[0-9]+(?:d|h|min))+\b|[0-9][0-9_]*(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)",
        ("constant.numeric",),
    ),
    Rule(r"([-+*/%|&^~<>=!]+)", ("keyword.operator",)),
)


def textmate_grammar() -> str:
    patterns = [
        {
            "match": rule.pattern,
            "captures": {str(i): {"name": f"{name}.heur"} for i, name in enumerate(rule.scopes, 1) if name},
        }
        for rule in RULES
    ]
    grammar = {
        "comment": "Written by `python -m heurdsl.editor.highlighting`.",
        "name": "heur",
        "scopeName": "source.heur",
        "patterns": patterns,
    }
    return json.dumps(grammar, indent=2)


if __name__ == "__main__":
    print(textmate_grammar())
