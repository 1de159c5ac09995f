"""Text to typed model."""

from heurdsl.language.checker import check
from heurdsl.language.passes.specialise import specialise

__all__ = ["check", "specialise"]
