"""The kernel's subset of Python means the same once compiled, and all else is refused."""

from __future__ import annotations

import ctypes
import functools
import itertools
import types
from math import floor, sqrt

import pytest

from heurdsl.native import jit
from heurdsl.native.kernel.base import Halt, Ints, Struct, bits_of, float_of, struct
from heurdsl.native.kernel.containers import MISSING, Array, HashMap, Random
from heurdsl.native.kernel_compiler import compile_kernel
from heurdsl.native.memory import Memory

OFFSET = 7


@struct
class Pair(Struct):
    whole: int
    real: float

    def total(self) -> float:
        return self.whole + self.real


@struct
class Desk(Struct):
    owner: int
    whole: int
    real: float
    truth: bool
    keys: Ints
    pair: Pair
    pairs: Array[Pair]
    numbers: Array[int]
    table: HashMap
    random: Random


def arithmetic(d: Desk, a: int, b: int) -> None:
    d.whole = (a + b * OFFSET - (a << 2) ^ (b >> 1) | a & 5) + abs(a) // 3 + abs(b) % 4 + min(a, b, 2)
    d.real = -a / 4 + sqrt(abs(b)) + floor(b / 2) + max(a, 0.5) + int(a / 3)
    d.truth = (a < b and b != 3) or not a >= -1


def control(d: Desk, a: int, b: int) -> None:
    for i in range(a, b):
        if i == 2:
            continue
        while d.whole < 10 * i:
            d.whole += 3
            if d.whole % 7 == 0:
                break
        d.real += 1.5 if i & 1 == 0 else 0.25
        if i > 5:
            return
    d.truth = True


def twice(x: float) -> float:
    return 2.0 * x


def fibonacci(n: int) -> int:
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def calls(d: Desk, a: int, b: int) -> None:
    d.pair.whole, d.pair.real = a, twice(b) + twice(0.5)
    d.keys[3] = fibonacci(b)
    d.real = d.pair.total()
    d.whole = d.keys[3]
    d.truth = a > 0 and positive(d, a)


def positive(d: Desk, a: int) -> bool:
    d.whole += 100
    return a > 0


def copies(d: Desk) -> None:
    for i in range(40):  # past the first capacity
        d.pair.whole = i
        d.pair.real = i / 2
        d.pairs.append(d.owner, d.pair)
    d.pairs[0], d.pairs[39] = d.pairs[39], d.pairs[0]
    view = d.pairs[1]
    view.whole = -1


def wraps(d: Desk, a: int) -> None:
    d.whole = a * a + int(1e30)
    d.real = float_of(bits_of(1.0) + 1)


def containers(d: Desk) -> None:
    d.table.clear(d.owner, 100)
    for i in range(100):
        d.table.swap(i * i - 1, i)
    for i in range(-1, 10):
        d.numbers.append(d.owner, d.table.get(i))
    d.whole = d.random.word()


def refuse(a: int) -> int:
    if a < 0:
        raise Halt
    return a


def unwinds(d: Desk, a: int) -> None:
    d.whole = 1
    d.whole += refuse(a)


def ir_of(*functions):
    return compile_kernel(types.SimpleNamespace(EXPORTS=functions))


@functools.cache
def code():
    return jit.Code(jit.compile_object(ir_of(arithmetic, control, calls, copies, wraps, containers, unwinds)))


@pytest.fixture
def desk():
    memory = Memory()
    yield Desk(owner=memory.number)


def run(function, desk, *args):
    """Whether it halted."""
    prototype = ctypes.CFUNCTYPE(ctypes.c_bool, *[ctypes.c_int64] * (1 + len(args)))
    return prototype(code().address(f"heurdsl.{function.__name__}"))(ctypes.addressof(desk), *args)


def items(array, kind):
    return list((kind * array.size).from_address(array.data))


@pytest.mark.parametrize("function", [arithmetic, control, calls])
def test_compiled_code_does_what_python_does(function):
    for a, b in itertools.product(range(-4, 10), repeat=2):
        compiled, interpreted = Desk(), Desk()
        assert not run(function, compiled, a, b)
        function(interpreted, a, b)
        assert bytes(compiled) == bytes(interpreted), (a, b)


def test_storing_a_struct_copies_it_and_a_name_is_a_view(desk):
    run(copies, desk)
    expected = [(39, 19.5), (-1, 0.5), *((i, i / 2) for i in range(2, 39)), (0, 0.0)]
    assert [(pair.whole, pair.real) for pair in items(desk.pairs, Pair)] == expected


def test_whole_numbers_wrap_and_conversions_saturate(desk):
    run(wraps, desk, 2**32 + 1)
    assert (desk.whole, desk.real) == (2**33 - 2**63, 1 + 2**-52)


def test_the_hash_map_and_the_random_numbers(desk):
    run(containers, desk)
    expected = {-1: 0, 0: 1, 3: 2, 8: 3}
    assert items(desk.numbers, ctypes.c_int64) == [expected.get(i, MISSING) for i in range(-1, 10)]
    assert desk.whole % 2**64 == 0xE220A8397B1DCDAF  # SplitMix64's first word from seed 0


def test_halt_unwinds_every_caller(desk):
    assert (run(unwinds, desk, 5), desk.whole) == (False, 6)
    assert (run(unwinds, desk, -5), desk.whole) == (True, 1)


def changes_type(a: int) -> None:
    a = a / 2


def branches_on_a_number(d: Desk) -> None:
    if d.whole:
        d.whole = 0


def chains(d: Desk) -> None:
    d.truth = 0 < d.whole < 3


def loops_over_items(d: Desk) -> None:
    for each in d.numbers:
        d.whole += each


def prints(d: Desk) -> None:
    print(d.whole)


@pytest.mark.parametrize(
    ("function", "error", "words"),
    [
        (changes_type, TypeError, "changes_type: expected <class 'int'>, found <class 'float'>"),
        (branches_on_a_number, TypeError, "expected <class 'bool'>"),
        (chains, SyntaxError, "subset of Python: 0 < d.whole < 3"),
        (loops_over_items, SyntaxError, "subset of Python: for each in"),
        (prints, NameError, "the kernel has no function print"),
    ],
)
def test_what_is_outside_the_subset_is_refused(function, error, words):
    with pytest.raises(error, match=words):
        ir_of(function)
