"""Plain evaluation of the typed model: the oracle for native code, and the source of explanations."""

from heurdsl.reference.evaluator import Evaluator

__all__ = ["Evaluator"]
