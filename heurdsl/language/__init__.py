"""Text to typed model."""

from heurdsl.language.checker import check
from heurdsl.language.specialise import specialise

__all__ = ["check", "specialise"]
