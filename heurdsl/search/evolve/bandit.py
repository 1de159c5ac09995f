"""The choices that `evolve` learns. Each is a run of arms in one array, named by where it starts."""

from __future__ import annotations

from heurdsl.native.kernel.base import Struct, struct
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.machine import Machine

# The choices of a lineage: the move, the kind of window, and for each kind the size.
MOST_MOVES, WINDOW_KINDS, WINDOW_SIZES = 16, 5, 4
MOVE = 0
WINDOW = MOVE + MOST_MOVES
WINDOW_SIZE = WINDOW + WINDOW_KINDS
FIRST_STYLE = WINDOW_SIZE + WINDOW_KINDS * WINDOW_SIZES

# The choices within a move, which make up its style. Each move learns its own.
READING = 0  # when a gene applies
SIZE = READING + 3  # about 2 to this power genes are changed
FOCUS = SIZE + 6  # whether it starts at a gene that is to blame
KIN = FOCUS + 2  # how further genes are chosen
PARTNER = KIN + 4  # how the other end of a change is found
AXIS = PARTNER + 3  # the line that it follows
VARIANT = AXIS + 4  # the move gives this its meaning
HEURISTIC = VARIANT + 4  # what fills a gap
NOISE = HEURISTIC + 4  # on that heuristic
RELUCTANCE = NOISE + 3  # to take a symbol that a later gene will ask for
PATIENCE = RELUCTANCE + 3  # with genes that no longer apply
STYLE = PATIENCE + 4


@struct
class Bandit(Struct):
    odds: Array[float]  # cumulative within each choice
    gain: Array[float]
    work: Array[float]
    draws: Array[float]
    drawn: Array[int]  # the arms that wait for their credit

    def peek(self, m: Machine, choice: int) -> int:
        point = m.random.uniform()
        arm = choice
        while self.odds[arm] < point:
            arm += 1
        return arm - choice

    def draw(self, m: Machine, choice: int) -> int:
        arm = self.peek(m, choice)
        self.drawn.append(m.owner, choice + arm)
        return arm

    def credit(self, arm: int, gain: float, work: int) -> None:
        self.gain[arm] += gain
        self.work[arm] += work
        self.draws[arm] += 1

    def settle(self, gain: float, work: int) -> None:
        for i in range(self.drawn.size):
            self.credit(self.drawn[i], gain, work)
        self.drawn.size = 0
