"""The words that have a meaning in the grammar."""

DECLARATIONS = (
    *("problem", "data", "input", "param", "record", "state", "let", "fn", "phase", "alphabet"),
    *("complete", "require", "prefer", "check", "minimize", "maximize", "bounds", "output", "picture"),
)
CLAUSES = ("let", "feasible", "heuristic", "scaled", "phase", "apply")  # of an alphabet
# Every other word can also be a name.
RESERVED = {
    *("if", "elif", "else", "for", "in", "while", "break", "continue", "return", "let"),
    *("and", "or", "not", "true", "false"),
}
