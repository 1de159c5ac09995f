"""A Pygments lexer for specs. Pygments finds it through the package's entry point."""

from pygments.lexer import RegexLexer, bygroups
from pygments.token import Comment, Keyword, Name, Number, Operator, String, Text

from heurdsl.editor.highlighting import RULES

_TOKENS = {
    "": Text,
    "comment.line.number-sign": Comment.Single,
    "constant.language": Name.Builtin.Pseudo,
    "constant.numeric": Number,
    "entity.name.function": Name.Function,
    "keyword.control": Keyword,
    "keyword.operator": Operator,
    "keyword.control.operator": Operator.Word,
    "keyword.other": Keyword.Declaration,
    "string.quoted": String,
    "support.type": Keyword.Type,
}


class HeurLexer(RegexLexer):
    name = "heur"
    aliases = ("heur", "heurdsl")
    filenames = ("*.heur",)
    tokens = {  # noqa: RUF012
        "root": [
            *((rule.pattern, bygroups(*(_TOKENS[scope] for scope in rule.scopes))) for rule in RULES),
            (r"[\s\S]", Text),
        ]
    }
