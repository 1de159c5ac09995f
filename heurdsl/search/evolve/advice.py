"""Warnings about a spec that holds `evolve` back, each with its remedy."""

from __future__ import annotations

from collections.abc import Iterator

from heurdsl.model import types as t
from heurdsl.model.spec import Model
from heurdsl.model.tree import Op, Var, reads, root, walk
from heurdsl.search.evolve.lineage import BY_NUMBER
from heurdsl.search.evolve.shape import Structure, roles
from heurdsl.search.evolve.state import EvolveState
from heurdsl.search.strategy import Plan

_ENOUGH = 20_000  # evaluations, before anything is concluded from a run
_STARVED = 100  # evaluations for each decision
_WIDE = 1000  # candidates a step


def advice(model: Model, plan: Plan, state: EvolveState) -> Iterator[str]:
    structure, best, evaluations = state.structure, state.record.best, state.record.evaluations
    if not structure or not best or state.start or plan.budget.reached(model, best):
        return
    by_the_clock = plan.budget.spent(state.record).get("time", 0) >= 1 and state.record.seconds >= 5
    if by_the_clock and evaluations < _STARVED * structure.steps:
        yield _starved(structure, evaluations)
    if evaluations < _ENOUGH:
        return
    if best.score.stuck and not plan.budget.gives_up(state.record):
        yield (
            "every construction ran into a dead end, which tells the search little. Add a last resort that "
            "is always feasible, and a `require` that counts its uses"
        )
    if len(parts := _parts_of_step(model)) > 1 and structure.axes < 2 and structure.is_stepwise:
        yield (
            f"each step decides on one ({', '.join(parts)}), but the phase does not say so. With "
            f"`phase {', '.join(parts)}` the search can exchange whole runs of decisions"
        )
    for name in _named_by_position(model) if structure.naming != BY_NUMBER else ():
        yield (
            f"alphabet `{name}` names its symbols by their place in a list that changes, so a decision "
            "means something else once an earlier one has changed. Name them by something that lasts, "
            "with `as`"
        )


def _starved(structure: Structure, evaluations: int) -> str:
    fact = f"there was time for only {evaluations:,} answers of {structure.steps:,} decisions each"
    if structure.breadth >= _WIDE:
        remedy = "Offer fewer, such as the near ones, or those that serve one open need"
        return f"{fact}, and a step ranks about {structure.breadth:,} candidates. {remedy}"
    return f"{fact}. Give it more `time`, or take loops out of `apply` and the heuristic"


def _parts_of_step(model: Model) -> list[str]:
    """The rows and numbers that top-level `let`s get by dividing `step`, such as a day and a person."""
    return [
        let.variable.name
        for let in model.derived
        if let.variable.name
        and t.is_discrete(let.variable.type)
        and "state" not in roles(model, [let.value])
        and any(_divides_step(node) for node in walk([let.value]))
    ]


def _divides_step(node: object) -> bool:
    if not isinstance(node, Op) or node.name not in ("//", "%"):
        return False
    return isinstance(node.args[0], Var) and node.args[0].variable.role == "step"


def _named_by_position(model: Model) -> list[str]:
    """Of the alphabets over a list in the state, if items can go into its middle or leave it."""
    bodies = [node for alphabet in model.alphabets for node in alphabet.apply]
    moved = {
        root(node.args[0]) for node in walk(bodies) if isinstance(node, Op) and node.name in ("insert", "pop")
    }
    return [
        alphabet.name
        for alphabet in model.alphabets
        for level in alphabet.levels
        if not alphabet.renamed and t.is_object(level.value.type) and moved & reads(level.listing())
    ]
