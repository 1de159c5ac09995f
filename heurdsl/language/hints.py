"""What to write instead, for what people bring from Python and other languages."""

_GENERATOR = "write `argmin`, `argmax` or `argsort` over a generator, as in `argmin(cost(x) for x in xs)`"

SYNTAX = {
    **dict.fromkeys(("def", "function"), "a function starts with `fn`"),
    **dict.fromkeys(("import", "from"), "a spec imports nothing: `sqrt` and the like are built in"),
    "class": "a record starts with `record`",
    "var": "a variable starts with `let`",
    "const": "a constant starts with `let` or `param`",
    "lambda": _GENERATOR,
    "is": "to compare, write `==` or `!=`",
    "del": "write `xs.pop(i)`",
    "assert": "write a `check`, `feasible` or `require`",
    "!": "write `not`",
    "//": "a comment starts with `#`",
    "?": 'give a default to make it optional, as in `block: text = ""`',
    "≤": "write `<=`",
    "≥": "write `>=`",
    "≠": "write `!=`",
    "×": "write `*`",
    **dict.fromkeys("−–—", "write `-`"),
    **dict.fromkeys("“”‘’「」", 'text goes in plain quotes: "..."'),
}
PAIRS = {  # of neighbouring tokens
    "&&": "write `and`",
    "||": "write `or`",
    "=<": "write `<=`",
    "=>": "write `>=`",
    "<>": "write `!=`",
    "===": "write `==`",
    ":=": "write `=`",
    "::": "a slice has no step: use `reversed(...)` or `range(...)`",
}
NAMES = {
    **dict.fromkeys(("None", "null", "nil"), "write `none`"),
    **dict.fromkeys(("math", "np", "numpy"), "write `sqrt(x)`, `inf` and the like with no prefix"),
    **dict.fromkeys(("map", "filter"), "write a generator, as in `[f(x) for x in xs if x > 0]`"),
    "dict": "write a map, as in `{x.id: x for x in xs}`",
    "penalty": "it is the total cost of the `prefer` rules, and this spec has none",
    "print": "a spec shows values with `output`",
    "random": "a spec draws no random numbers: the search does",
    "str": "text cannot be built: give each value its own column",
    "pow": "write `a ** b`",
    "mean": "write `sum(xs) / len(xs)`",
}
KEYWORDS = {"key": _GENERATOR, "reverse": "write `reversed(sorted(...))`"}
TYPES = {
    **dict.fromkeys(("str", "string"), "write `text`"),
    "dict": "write `map[K, V]`",
    "Optional": "write `T | none`",
}


def constant(name: str) -> str:
    """Only for a slip of the keys: good names such as `done` are one letter from a constant too."""
    word = name.casefold()
    if word in ("infinity", "infinite"):
        return "write `inf`"
    for meant in ("none", "true", "false", "inf", "pi"):
        if word[0] == meant[0] and set(word) == set(meant) and len(word) - len(meant) in (0, 1):
            return f"did you mean `{meant}`?"
    return ""
