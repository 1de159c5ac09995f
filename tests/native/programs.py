"""Random expressions, statements and specs. The first two are written in Python as well."""

import itertools
import os
import random
import re

import numpy as np
from hypothesis import strategies as st

EFFORT = int(os.environ.get("HEURDSL_FUZZ", "1"))
INPUTS = """
input a: int
input b: int
input x: float
input word: text
input ints: list[int]
input nested: list[list[int]]
input n: int
input m: int[n, n]
"""
NAMES = {"I": ["a", "b", "n"], "F": ["x"], "T": ["word"], "L": ["ints"], "G": ["nested"]}

# A capital in angle brackets stands for an expression: Int, Float, Bool, Text, List, Grid, Set or Pair.
# `@` is a new loop variable, which is an int. <i> is an index that is usually good.
LEAVES = {
    "I": ["0", "1", "2", "3", "-1", "7"],
    "F": ["0.5", "2.0", "-1.25"],
    "B": ["True", "False", "(a < b)"],
    "T": ['"a"', '"b"', '"仕業"'],
    "L": ["[1, 2, 3]", "[4, 0, 4, -2]"],
    "G": ["[[1], [2, 3]]"],
    "S": ["{1, 3}", "{a, b}"],
    "P": ["(a, b)", "(1, 2)"],
    "i": ["0", "-1", "0", "-1", "1"],
}
FORMS = {
    "I": """<I> + <I> ; <I> - <I> * <I> ; (<I> // <I>) ; (<I> % 5) ; (<I> % <I>) ; -<I> ; (~<I>) ; abs(<I>)
        (<I> & <I> | <I> ^ <I>) ; (<I> << 2) ; (<I> >> 1) ; (<I>) ** 2 ; min(<I>, <I>) ; max(<I>, <I>, <I>)
        (<I> if <B> else <I>) ; len(<L>) ; len(<S>) ; <L>[<i>] ; <G>[<i>][<i>] ; sum(<L>) ; max(<L>)
        min(<L>, default=b) ; sum(<I> for @ in <L> if <B>) ; sum(<B> for @ in range(<I> % 6)) ; <P>[1]
        round(<F>) ; floor(<F>) ; ceil(<F>) ; int(<F>) ; int(<B>) ; <L>.count(<I>) ; <L>.index(<I>)
        sum(ints[@] for @ in range(a, b)) ; sum(ints[@ + 1] for @ in range(<I> % 6)) ; m[<i>][<i>]
        sum(m[@][a] for @ in range(n)) ; sum(m[b][@] for @ in range(<I> % 4)) ; sum(m[@][@] for @ in range(n))
        {(@, a < b): <I> for @ in <L>}.get((<I>, True), b) ; {1: a, a: b}[<I>] ; len({<I>: 0 for @ in <L>})
        next((<I> for @ in <L> if <B>), a) ; sum(<I> for @ in <L>[(<I>):(<I>)])
        sum(len(<L>) for @ in <L>) ; max(len(row) for row in <G>) ; sum(sum(row) for row in m)""",
    "F": """<F> + <F> ; <F> * <I> ; (<I> / <I>) ; (<F> / <F>) ; (<F> // <F>) ; (<F> % <F>) ; -<F> ; abs(<F>)
        float(<I>) ; sqrt(abs(<F>)) ; min(<F>, <F>) ; (<F> if <B> else <F>) ; max(<F> for @ in <L>)""",
    "B": """(<I> < <I>) ; (<I> <= <I> < <I>) ; (<F> >= <I>) ; (<I> == <I>) ; (<T> < <T>) ; (<T> != <T>)
        (<B> and <B> or <B>) ; (not <B>) ; (not <L>) ; (<I> in <L>) ; (<I> not in <S>) ; (<I> in <P>)
        (<L> == <L>) ; (<L> < <L>) ; (<G> >= <G>) ; (<P> <= <P>) ; (<P> != <P>) ; (<S> <= <S>) ; (<S> > <S>)
        (<L> in <G>) ; any(<B> for @ in <L>) ; all(<B> for @ in <L> for _ in <L>)
        ((<I> if <B> else none) == <I>) ; ((<L> if <B> else none) != none) ; (<B> ^ <B>) ; bool(<I>)""",
    "T": "(<T> if <B> else <T>) ; max(<T>, <T>) ; sorted([<T>, <T>])[0]",
    "L": """[<I>, <I>] ; [<I> for @ in <L>] ; [<I> for @ in range(<I> % 5) if <B>] ; (<L> + <L>) ; sorted(<L>)
        (<L> * (<I> % 3)) ; <L>[(<I>):] ; <L>[:(<I>)] ; <L>[1:-1] ; list(reversed(<L>)) ; sorted(<S>)
        list(range(<I> % 7, <I> % 7, b)) ; [i * v for i, v in enumerate(<L>, 1)] ; <G>[<i>] ; max(<G>)
        [u - v for u, v in zip(<L>, reversed(<L>))] ; (<L> if <B> else <L>) ; [v for row in <G> for v in row]
        min(<L>, <L>) ; list({@ % 3: <I> for @ in <L>}.values())""",
    "G": "[<L>, <L>] ; [<L> for @ in <L>] ; sorted(<G>) ; (<G> + <G>) ; <G>[1:] ; list(m)",
    "S": "set(<L>) ; {<I> for @ in <L>} ; (<S> | <S>) ; (<S> & <S>) ; (<S> - <S>) ; (<S> ^ <S>) ; {<I>}",
    "P": "(<I>, <I>) ; max(<P>, <P>) ; min((<I>, @) for @ in <L>) ; sorted(zip(<L>, <L>))[0]",
}
FORMS = {kind: re.split(r" ; |\n +", forms) for kind, forms in FORMS.items()}

# <v>, <l>, <g> and <s> are an int, a list, a grid and a set that may be changed. In Python, `own` is the
# copy that storing makes. `...` is a block, and `@` and `@@` name an int and a list for what follows.
STATEMENTS = re.split(
    r" ; |\n +",
    """<v> = (<I>) % 100 ; <v> += (<I>) % 9 ; <l>.append(<I>) ; <l>.insert(<I>, <I>) ; <l>[<i>] = <I>
    <l>[<i>] -= <I> ; <l>.sort() ; <l>.reverse() ; <l>.extend(<L>[:3]) ; <l>.clear() ; <v> = <l>.pop(<i>)
    <g>.append(own(<L>[:5])) ; <g>[<i>] = own(<L>[:5]) ; <g>[<i>].append(<I>) ; <g>.pop() ; <g>.sort()
    <g>.reverse() ; <g>.insert(0, own(<l>)) ; <s>.add(<I>) ; <s>.discard(<I>) ; <s>.update(<L>)
    xs = own(<L>[:6]) ; xs += own(<L>[:2]) ; grid = own(<G>[:3]) ; xs[0], xs[-1] = xs[-1], xs[0]
    let @ = <I> ; let @@ = <g>[<i>] ; let @@ = <l> ; let @@ = [<I> for _ in range(3)] ; let @@ = <g>.pop()
    if <B> ... ; if <B> ... else ... ; for @ in range(<I> % 4) ... ; for @ in <l> ... ; for @@ in <g> ...
    for @ in reversed(<l>) ... ; for _, @ in zip(<l>, reversed(<l>)) ... ; for _, @@ in enumerate(<g>) ...
    while <B> ... ; for k in range(<I> % 5) { xs[k] += ys[k] } ; for k in reversed(xs) { xs.remove(k) }""",
)
STATE = """
state s = 0
state fuel = 0
state xs = [3, 1, 2, 5]
state ys = [1, 1, 4, 0, 2]
state grid = [[1, 2], [3], [0, 5, 5]]
state seen = {2}
"""
CHANGEABLE = {"v": ["s"], "l": ["xs", "ys"], "g": ["grid"], "s": ["seen"]}
STATE_NAMES = (
    NAMES | CHANGEABLE | {"I": ["a", "b", "s"], "L": ["ints", "xs", "ys"], "G": ["grid"], "S": ["seen"]}
)


@st.composite
def inputs(draw, least=0):
    small, n = st.integers(-3, 6), draw(st.integers(least, 3))
    items = st.lists(small, min_size=least, max_size=6)
    return {
        "a": draw(small),
        "b": draw(small),
        "x": draw(st.integers(-20, 20)) / 4,
        "word": draw(st.sampled_from(["", "a", "c"])),
        "ints": draw(items),
        "nested": draw(st.lists(items, min_size=least, max_size=3)),
        "n": n,
        "m": np.array(draw(st.lists(small, min_size=n * n, max_size=n * n)), np.int64).reshape(n, n),
    }


def _with(names, **more):
    return names | {kind: [*names.get(kind, ()), name, name] for kind, name in more.items()}


class Writer:
    def __init__(self, seed):
        self.random, self.numbers = random.Random(seed), itertools.count()

    def expression(self, kind, names, depth):
        if kind in CHANGEABLE:
            return self.random.choice(names[kind])
        if depth <= 0 or kind == "i" or self.random.random() < 0.15:
            return self.random.choice(LEAVES[kind] + 3 * names.get(kind, []))
        form, name = self.random.choice(FORMS[kind]), f"k{next(self.numbers)}"
        item, loop, rest = form.partition(" for @")
        item = self.filled(item, _with(names, I=name) if loop else names, depth - 1)
        return (item + loop + self.filled(rest, names, depth - 1)).replace("@", name)

    def filled(self, form, names, depth):
        return re.sub(r"<(\w)>", lambda kind: self.expression(kind[1], names, depth), form)

    def block(self, names, length, depth, in_loop=False):
        """Lines, in which a block stands between a line that ends with `{` and one that is `}`."""
        lines = []
        while length:
            form, name = self.random.choice(STATEMENTS), f"k{next(self.numbers)}"
            if "..." in form and not depth:
                continue
            length -= 1
            head = self.filled(form.partition(" ...")[0], names, self.random.randint(0, 2))
            head = head.replace("@@", name).replace("@", name)
            inner = _with(names, L=name, l=name) if "@@" in form else names
            inner = _with(names, I=name) if "@" in form and "@@" not in form else inner
            if "..." not in form:
                lines, names = [*lines, head], inner
                continue
            loops = not form.startswith("if")
            ending = ["fuel += 1", "if fuel > 12 { break }"] if loops else []
            lines += [head + " {", *ending, *self.block(inner, 2, depth - 1, in_loop or loops), "}"]
            if "else" in form:
                lines += ["else {", *self.block(inner, 1, depth - 1, in_loop), "}"]
        if in_loop and self.random.random() < 0.3:
            lines.append(self.filled(f"if <B> {{ {self.random.choice(['break', 'continue'])} }}", names, 1))
        return lines

    def alphabet(self, number, names):
        head = self.random.choice(
            [
                "(k in range(3))",
                "(k in ints) once",
                "(k in xs[:3])",
                "(k in xs[:3]) once",
                "(k in range(3) if k != s) as k % 2",
                "(k in range(3)) as (k << 60, a) once",
                "(j in range(2), k in ys[j:3])",
                "(j, k in enumerate(seen)) once",
                '(k, w in enumerate([word, "a", "z"])) as w once',
            ]
        )
        names = _with(names, I="k")
        inner = _with(names, I="own_int", L="own_list")
        return [
            f"alphabet a{number}{head} {{",
            self.filled("let own_int = <I>\nlet own_list = <L>", names, 1),
            self.filled(
                self.random.choice(["feasible <B> or k > 0", "feasible v < <I> + 9 for v in <L>"]), inner, 1
            ),
            self.filled("heuristic first: <I> + tally[0]\nheuristic second: <F> phase <I>", inner, 1),
            "apply {",
            self.filled("tally[k % 2] += 1\nif <B> { jobs.append(Job(<L>[:3], k)) }", inner, 1),
            "for job in jobs { job.items.append(job.size); job.size += 1 }",
            *self.block(inner, 2, 1),
            "} }",
        ]

    def spec(self):
        names = _with(STATE_NAMES, I="now", L="later")
        lines = [
            INPUTS + STATE + "record Job {items: list[int], size: int}",
            "state jobs: list[Job] = []\nstate tally: int[2] = step",
            self.filled("let now = <I> + step\nlet later = <L>", STATE_NAMES, 2),
            self.random.choice(["", "phase step", "phase now, word"]),
            *(line for number in range(2) for line in self.alphabet(number, names)),
            "complete when step == 3",
            self.filled(
                "require <B> or <I> <= <I>\nrequire len(job.items) < <I> + 6 for job in jobs", names, 1
            ),
            self.filled("minimize <I> + sum(sum(job.items) for job in jobs), <F>", names, 1),
        ]
        return as_heur(lines)


def as_heur(lines):
    return "\n".join(lines).replace("own(", "(")


def as_python(lines):
    depth, written = 0, []
    for line in lines:
        depth -= line == "}"
        if line != "}":
            text = re.sub(r" \{ (.*) \}$| \{$", r": \1", line.removeprefix("let "))
            written.append("    " * depth + text)
        depth += line.endswith("{")
    return "\n".join(written)
