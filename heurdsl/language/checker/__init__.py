"""Syntax nodes to a checked model, and the tables of what is built in."""

from heurdsl.language.checker.analysis import Analysis, analyse, check
from heurdsl.language.checker.calls import BUILT_IN
from heurdsl.language.checker.context import Notes
from heurdsl.language.checker.expressions import BUILT_IN_VALUES
from heurdsl.language.checker.methods import members
from heurdsl.language.checker.pictures import ROLES
from heurdsl.language.checker.stated_types import TYPE_NAMES

__all__ = [
    "BUILT_IN",
    "BUILT_IN_VALUES",
    "ROLES",
    "TYPE_NAMES",
    "Analysis",
    "Notes",
    "analyse",
    "check",
    "members",
]
