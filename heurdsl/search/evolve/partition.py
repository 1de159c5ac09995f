"""Set partitioning with HiGHS: choose columns that cover each row exactly once, at the least cost.

A column is a group whose items are the numbers of rows.
Every limit is a count, never a time, so that the same input gives the same answer. Only the end of the run
cuts a solve short, and then nothing comes of it.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from heurdsl.native import Flag, Stopped
from heurdsl.search.evolve.pool import Floats, Ints, Pool

# Cuts, restarts and strong branching serve a proof. Without them a good cover comes in half the time.
_LEAN: dict[str, float | str] = {
    "mip_max_nodes": 40,
    "mip_rel_gap": 1e-5,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
    "mip_pool_age_limit": 1,
    "mip_lp_age_limit": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_MOST_CALLS = 70  # of HiGHS to ask whether to stop; they also measure its work before the first node
_LONG = 10  # rows in a mean column, past which presolving takes seconds
_MOST_TANGLED = 500_000  # fractional columns times their entries; past it, a single round of cuts can too
_LATE = 0.1  # seconds, so that the flag is up by then


def prices(columns: Pool, costs: Floats, rows: int, flag: Flag) -> Floats | None:
    """Of the rows, in the linear relaxation. An interior point's are far steadier than a vertex's."""
    highs = _solver(
        columns, costs, rows, False, solver="ipm", run_crossover="off", ipm_optimality_tolerance=1e-5
    )
    highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(bool(flag.value)))
    solution = _run(highs, flag)
    return np.array(solution.row_dual) if solution.dual_valid else None


def cheapest(columns: Pool, costs: Floats, rows: int, known: int, flag: Flag) -> Ints:
    """The best choice that is found. The first `known` columns are one."""
    import highspy

    costs = costs / (np.abs(costs[:known]).mean() or 1)  # large costs make HiGHS's simplex stall
    if _tangle(columns, costs, rows, flag) > _MOST_TANGLED:
        return np.arange(known)
    presolve = "off" if columns.sizes.mean() > _LONG else "on"
    highs = _solver(columns, costs, rows, True, presolve=presolve, **_LEAN)
    start = highspy.HighsSolution()
    start.col_value = [float(i < known) for i in range(len(columns))]
    highs.setSolution(start)
    calls = iter(range(_MOST_CALLS, 0, -1))
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(bool(flag.value) or not next(calls, 0)))
    solution = _run(highs, flag)
    chosen = np.flatnonzero(np.array(solution.col_value) > 0.5)
    is_partition = solution.value_valid and np.array_equal(np.sort(columns[chosen].items), np.arange(rows))
    return chosen if is_partition else np.arange(known)


def _tangle(columns: Pool, costs: Floats, rows: int, flag: Flag) -> int:
    """How hard the relaxation's answer will be to make whole."""
    shares = np.array(_run(_solver(columns, costs, rows, False), flag).col_value)
    fractional = columns.sizes[np.flatnonzero((shares > 1e-6) & (shares < 1 - 1e-6))]
    return len(fractional) * int(fractional.sum())


def _solver(columns: Pool, costs: Floats, rows: int, whole: bool, **options: float | str) -> Any:
    import highspy

    highs, model = highspy.Highs(), highspy.HighsLp()
    for name, value in {"output_flag": False, "threads": 1, "presolve": "off", **options}.items():
        highs.setOptionValue(name, value)
    model.num_col_, model.num_row_, model.col_cost_ = len(columns), rows, costs
    model.col_lower_, model.col_upper_ = np.zeros(len(columns)), np.full(len(columns), 1 if whole else np.inf)
    model.row_lower_ = model.row_upper_ = np.ones(rows)
    model.a_matrix_.start_, model.a_matrix_.index_ = columns.starts(), columns.items
    model.a_matrix_.value_ = np.ones(len(columns.items))
    if whole:
        model.integrality_ = [highspy.HighsVarType.kInteger] * len(columns)
    highs.passModel(model)
    return highs


def _run(highs: Any, flag: Flag) -> Any:
    # HiGHS asks nobody whether to stop while it presolves or solves a sub-problem, but it heeds its clock.
    highs.setOptionValue("time_limit", flag.seconds_left() + _LATE)
    highs.run()
    if flag.value:
        raise Stopped
    return highs.getSolution()
