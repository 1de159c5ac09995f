"""When a search ends."""

from __future__ import annotations

from dataclasses import dataclass

from heurdsl.model.results import StoppedBy
from heurdsl.model.settings import Settings
from heurdsl.model.spec import Alphabet, Model, needed
from heurdsl.model.tree import reads
from heurdsl.search.individual import Individual, Record
from heurdsl.search.survey import Survey


@dataclass(frozen=True)
class Budget:
    seconds: float | None = None
    evaluations: int | None = None
    generations: int | None = None
    target: list[int | float] | None = None
    bound: list[int] | None = None  # the keys that prove a solution optimal
    patience: int | None = None  # the evaluations to spend on one dead end

    def spent(self, record: Record) -> dict[StoppedBy, float]:
        """The share used of each limit that there is."""
        pairs: dict[StoppedBy, tuple[float, float | None]] = {
            "evaluations": (record.evaluations, self.evaluations),
            "generations": (record.generations, self.generations),
            "time": (record.seconds, self.seconds),
        }
        return {
            name: used / limit if limit else float(used >= 0)
            for name, (used, limit) in pairs.items()
            if limit is not None
        }

    def fraction(self, record: Record) -> float | None:
        return max(self.spent(record).values(), default=None)

    def left(self, record: Record, wanted: int) -> int:
        return wanted if self.evaluations is None else min(wanted, self.evaluations - record.evaluations)

    def reached(self, model: Model, best: Individual | None) -> StoppedBy | None:
        if best is None or not best.valid:
            return None
        if best.meets(self.bound):
            return "bound"
        if self.target is None:
            return None
        signs = [1 if objective.sense == "minimize" else -1 for objective in model.objectives]
        gaps = [sign * (a - b) for sign, a, b in zip(signs, best.objective(model), self.target, strict=False)]
        return "target" if next((gap for gap in gaps if gap), 0) <= 0 else None

    def gives_up(self, record: Record) -> bool:
        if self.patience is None or record.best is None or not record.best.score.stuck:
            return False
        return record.evaluations >= self.patience + 2 * record.history[-1].evaluations

    def reason(self, model: Model, record: Record) -> StoppedBy | None:
        if self.gives_up(record):
            return "finished"
        used_up = (name for name, share in self.spent(record).items() if share >= 1)
        return self.reached(model, record.best) or next(used_up, None)


def patience(model: Model, settings: Settings, survey: Survey) -> int | None:
    """A dead end is usually worth all the time there is. But some specs have a last resort that no earlier
    decision can bar, such as opening a new duty. If even that is barred, the data is the likely cause."""
    counted = settings.evaluations is not None or settings.generations is not None
    if counted or settings.traits.proves or not any(_is_last_resort(model, a) for a in model.alphabets):
        return None
    return 5000 + 10 * survey.steps


def _is_last_resort(model: Model, alphabet: Alphabet) -> bool:
    nodes = [*needed(alphabet.lets, alphabet.listing()), *alphabet.listing()]
    read = reads([*needed(model.derived, nodes), *nodes])
    return not alphabet.levels and not read & {let.variable for let in model.states}
