"""Runs a spec natively and in the reference evaluator, and insists that both agree."""

import copy
import functools
from typing import NamedTuple

from heurdsl import language
from heurdsl.base.errors import RunError
from heurdsl.model.spec import mix
from heurdsl.model.values import Table
from heurdsl.native import Flag, Instance, Processor, Program
from heurdsl.native.kernel.machine import KIND_BITS
from heurdsl.reference import Evaluator, construction
from heurdsl.search import standard as search
from heurdsl.search.individual import objective_of

IDLE = "alphabet idle once {}\nminimize 0\n"


class Failed(NamedTuple):
    message: str
    line: int


def outcome(work, *args):
    try:
        return work(*args)
    except RunError as error:
        return Failed(error.diagnostics[0].message, error.diagnostics[0].line)


@functools.lru_cache(maxsize=16)
def compiled(text, heuristic=None):
    model = language.check(text, "test.heur")
    return Program(language.specialise(model, heuristic or next(iter(model.heuristics), None)))


class Pair:
    def __init__(self, text, values=None, heuristic=None):
        program, flag = compiled(text, heuristic), Flag()
        self.text, self.model = text, program.model
        given = {each.name: value for each, value in self.model.params.items()} | (values or {})
        instance = Instance(program, given)
        instance.prepare(flag, lambda *_: None)
        self.native, self.reference = Processor(instance, flag), Evaluator(self.model, given)
        self.native.run(search.restart)
        construction.start(self.reference)

    def agreed(self, native, reference):
        found, expected = outcome(native), outcome(reference)
        line = self.text.splitlines()[found.line - 1] if isinstance(found, Failed) else ""
        assert repr(found) == repr(expected), line  # unlike ==, this tells 0.0 from -0.0 and 1 from 1.0
        return found

    def report(self, number):
        value = self.native.instance.program.reports[number]
        return self.agreed(lambda: self.native.report(number), lambda: self.reference.value(value))

    def state(self):
        states = [let.variable for let in self.model.states]
        return self.agreed(
            lambda: {each.name: self.native.value(each) for each in states},
            lambda: {each.name: self.reference.lookup(each) for each in states},
        )

    def candidates(self):
        """Each feasible symbol as (phase, symbol, at, h)."""
        return self.agreed(lambda: self.native.candidates().tolist(), lambda: offer(self.reference))

    def take(self, gene):
        """Whether the state is complete afterwards."""

        def natively():
            self.native.run(search.advance, gene[1], gene[2])
            assert self.native.machine.taken
            return bool(self.native.machine.complete)

        return self.agreed(natively, lambda: take(self.reference, gene))

    def score(self):
        def natively():
            self.native.enter("judge")
            score = self.native.machine.score
            return score.miss, objective_of(self.model, score.keys[:])

        return self.agreed(natively, lambda: score(self.reference))


def _genes(e):
    for symbol in construction.symbols(e):
        alphabet = symbol.alphabet
        bits = 63 // max(1, len(alphabet.levels))
        yield symbol, sum(e.locals[level.index] << i * bits for i, level in enumerate(alphabet.levels))


def _kind(e, symbol):
    return [each.name for each in e.model.alphabets].index(symbol.alphabet.name)


def offer(e):
    genes = []
    for symbol, at in _genes(e):
        if not symbol.barring_rule():
            heuristic = symbol.alphabet.heuristic
            h, phase = symbol.value(heuristic.h), symbol.value(heuristic.phase.code) if heuristic.phase else 0
            code = symbol.value(symbol.alphabet.key.code)
            genes.append((phase, mix(0, code << KIND_BITS | _kind(e, symbol)), at, h))
    return genes


def take(e, gene):
    wanted = (gene[1] % (1 << KIND_BITS), gene[2])
    next(symbol for symbol, at in _genes(e) if (_kind(e, symbol), at) == wanted).take()
    return bool(e.model.complete and e.value(e.model.complete))


def score(e):
    misses = [e.value(rule.miss) for rule in e.model.requires for _ in construction.failures(e, rule)]
    total = functools.reduce(lambda a, b: a + b, misses, 0.0)
    return total, [e.value(objective.value) for objective in e.model.objectives]


def solutions(e):
    """The objectives of every solution of a spec with `complete when`, by brute force."""
    for gene in offer(e):
        branch = Evaluator(e.model, e.given)
        branch.step = e.step
        branch.globals = {let.variable: copy.deepcopy(e.lookup(let.variable)) for let in e.model.states}
        if not take(branch, gene):
            yield from solutions(branch)
        elif not (found := score(branch))[0]:
            yield found[1]


def expressions_spec(declarations, expressions):
    """Each expression is in a function of its own, since outputs themselves are not optimised."""
    lines = [
        f"fn f{i}() {{ return {each} }}\noutput o{i} = [{{v: f{i}()}}]" for i, each in enumerate(expressions)
    ]
    return "\n".join([declarations, *lines, IDLE])


def results(declarations, expressions, values=None):
    pair = Pair(expressions_spec(declarations, expressions), values)
    found = map(pair.report, range(len(expressions)))
    return [each if isinstance(each, Failed) else each[0][0] for each in found]


def after(declarations, body):
    """The state, or the fault, after one step that runs `body`."""
    pair = Pair(f"{declarations}\nalphabet go once {{ apply {{\n{body}\n}} }}\nminimize 0")
    taken = pair.take(pair.candidates()[0])
    return taken if isinstance(taken, Failed) else pair.state()


def tables(**columns):
    """Bound tables, each from a dict of its columns."""
    sizes = {name: len(next(iter(each.values()))) for name, each in columns.items()}
    return {name: Table(each, [*range(sizes[name])], str) for name, each in columns.items()}
