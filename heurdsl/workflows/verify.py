"""Holds decisions from a file to the spec's rules."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator

from heurdsl.model.results import Breach, Goal, Rows, Verdict
from heurdsl.native.kernel.machine import ANYWHERE
from heurdsl.workflows.naming import Coded, Decision, Unknown, phase_text, symbol_text
from heurdsl.workflows.replay import Replay, missed
from heurdsl.workflows.stored import Solution, renamed


class Broken(Exception):
    def __init__(self, message: str, *breaches: Breach) -> None:
        self.message, self.breaches = message, list(breaches)


def verify(replay: Replay, solution: Solution, goals: list[Goal]) -> Verdict:
    try:
        for _ in follow(replay, solution.decisions):
            pass
        if not replay.is_complete():
            raise Broken(f"There is no decision for {replay.place()}, so the solution is not complete.")
    except Broken as broken:
        return Verdict(
            valid=False, objective=[], goals=goals, message=broken.message, breaches=broken.breaches
        )
    objective, valid = replay.judge()
    breaches = [] if valid else list(replay.breaches(None))
    verdict = Verdict(
        valid=valid, objective=objective, goals=goals, message=missed(breaches, None), breaches=breaches
    )
    verdict.penalties = replay.penalties()
    if verdict.valid and solution.output and solution.output != renamed(replay.outputs(), solution.start):
        verdict.warnings.append(
            f"{solution.source}: its `output` is not what its decisions give; only they were verified"
        )
    return verdict


def follow(replay: Replay, decisions: Rows) -> Iterator[Coded]:
    """Yield each decision just before it is taken. With a phase, the next is the first one for that phase."""
    waiting: defaultdict[int, deque[tuple[Decision, Coded]]] = defaultdict(deque)
    for number, decision in enumerate(decisions):
        try:
            coded = replay.naming.coded(decision)
        except Unknown as unknown:
            raise Broken(f"Decision {number}, {_described(decision)}, cannot be taken: {unknown}.") from None
        waiting[coded.phase].append((decision, coded))
    machine = replay.machine
    while not machine.complete and waiting[machine.phase]:
        decision, coded = waiting[machine.phase].popleft()
        yield coded
        if not (replay.take(coded.symbol, coded.at) or replay.take(coded.symbol, ANYWHERE)):
            raise _refusal(replay, decision, coded)
    spare = [decision for queue in waiting.values() for decision, _ in queue]
    if spare and replay.is_complete():
        first = _described(spare[0])
        raise Broken(f"The solution is complete, but {len(spare)} more decision(s) remain, such as {first}.")


def _refusal(replay: Replay, decision: Decision, coded: Coded) -> Broken:
    at = f"At {replay.place()}, `{symbol_text(decision)}`"
    for _, symbol, breach in replay.barred():
        if symbol == coded.symbol:
            return Broken(f"{at} breaks {breach.rule}: {breach.message}.", breach)
    if cause := replay.exclusion(coded.symbol):
        return Broken(f"{at} is not on offer: it is left out by `{cause.rule}`: {cause.message}.", cause)
    return Broken(f"{at} is not on offer: it is used up, or nothing has that name at this step.")


def _described(decision: Decision) -> str:
    phase = phase_text(decision)
    return f"`{symbol_text(decision)}`" + (f" in phase {phase}" if phase else "")
