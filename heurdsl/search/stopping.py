"""When a search ends."""

from __future__ import annotations

from dataclasses import dataclass

from heurdsl.language import Model
from heurdsl.results import StoppedBy
from heurdsl.search.individual import Individual, Record


@dataclass(frozen=True)
class Budget:
    seconds: float | None = None
    evaluations: int | None = None
    generations: int | None = None
    target: list[int | float] | None = None
    bound: list[int] | None = None  # the keys that prove a solution optimal

    def spent(self, record: Record) -> dict[StoppedBy, float]:
        """The share used of each limit that there is."""
        pairs: dict[StoppedBy, tuple[float, float | None]] = {
            "evaluations": (record.evaluations, self.evaluations),
            "generations": (record.generations, self.generations),
            "time": (record.seconds, self.seconds),
        }
        return {
            name: used / limit if limit else 1.0 for name, (used, limit) in pairs.items() if limit is not None
        }

    def fraction(self, record: Record) -> float | None:
        return max(self.spent(record).values(), default=None)

    def left(self, record: Record, wanted: int) -> int:
        return wanted if self.evaluations is None else min(wanted, self.evaluations - record.evaluations)

    def reached(self, model: Model, best: Individual | None) -> StoppedBy | None:
        if best is None or not best.valid:
            return None
        if self.bound is not None and best.score.keys[: len(self.bound)] == self.bound:
            return "bound"
        if self.target is None:
            return None
        signs = [1 if objective.sense == "minimize" else -1 for objective in model.objectives]
        gaps = [sign * (a - b) for sign, a, b in zip(signs, best.objective(model), self.target, strict=False)]
        return "target" if next((gap for gap in gaps if gap), 0) <= 0 else None

    def reason(self, model: Model, record: Record) -> StoppedBy | None:
        used_up = (name for name, share in self.spent(record).items() if share >= 1)
        return self.reached(model, record.best) or next(used_up, None)
