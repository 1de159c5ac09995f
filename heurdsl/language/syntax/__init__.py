"""Text to typed syntax nodes. Nothing outside this package sees lark."""

from heurdsl.language.syntax.parser import parse, parse_leniently

__all__ = ["parse", "parse_leniently"]
