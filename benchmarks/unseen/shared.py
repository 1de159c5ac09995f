"""What the problems have in common."""

from collections.abc import Mapping, Sequence
from typing import Any

from ortools.sat.python import cp_model

Data = dict[str, Any]
Plan = Sequence[Mapping[str, Any]]


class WrongAnswerError(Exception):
    """A plan breaks a rule of its problem, or does not cost what its solver says."""


def insist(holds: bool, rule: str) -> None:
    if not holds:
        raise WrongAnswerError(rule)


def run_cp_sat(model: cp_model.CpModel, seconds: float) -> cp_model.CpSolver | None:
    """The solver with its best solution, if it finds one."""
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    # With fewer workers CP-SAT leaves out much of its portfolio.
    solver.parameters.num_workers = 8
    status = solver.solve(model)
    if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
        raise WrongAnswerError(f"the model is {solver.status_name(status)}, but the instance has a solution")
    return solver if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
