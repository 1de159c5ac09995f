"""A thin structured builder of LLVM IR text.

Every function follows one convention: beside its value it returns whether it failed, and a caller
that sees a failure fails too. That unwinds portably, with no setjmp and no exceptions.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

I64, F64, I1, PTR, VOID = "i64", "double", "i1", "ptr", "void"
_PREDICATES = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"}


class Value(NamedTuple):
    type: str
    ref: str

    def __str__(self) -> str:
        return f"{self.type} {self.ref}"


def constant(value: int | float | bool) -> Value:
    if isinstance(value, bool):
        return Value(I1, str(value).lower())
    if isinstance(value, float):
        return Value(F64, "0x" + struct.pack(">d", value).hex())
    return Value(I64, str((value + (1 << 63)) % (1 << 64) - (1 << 63)))


NOTHING = Value(VOID, "")
Operand = Value | int | float | bool


def _value(operand: Operand) -> Value:
    return operand if isinstance(operand, Value) else constant(operand)


def outcome(result: str) -> str:
    return I1 if result == VOID else f"{{{result}, i1}}"


class Module:
    def __init__(self) -> None:
        self.functions: dict[str, str] = {}
        self._declarations: dict[str, str] = {}
        self._metadata: dict[str, str] = {}

    def metadata(self, text: str) -> str:
        return self._metadata.setdefault(text, f"!{len(self._metadata)}")

    def alias_class(self, name: str) -> str:
        """Accesses of different classes never touch the same memory."""
        root = self.metadata('!{!"heurdsl"}')
        kind = self.metadata(f'!{{!"{name}", {root}, i64 0}}')
        return ", !tbaa " + self.metadata(f"!{{{kind}, {kind}, i64 0}}")

    def declare(self, name: str, result: str, types: Sequence[str]) -> None:
        self._declarations[name] = f"declare {result} {name}({', '.join(types)}) nounwind"

    def define(self, name: str, text: str) -> None:
        self.functions[name] = text

    def __str__(self) -> str:
        declared = [text for name, text in self._declarations.items() if name not in self.functions]
        metadata = [f"{name} = {text}" for text, name in self._metadata.items()]
        return "\n".join([*declared, *self.functions.values(), *metadata])


class Builder:
    """One function. `with builder:` ends it and adds it to the module."""

    def __init__(
        self, module: Module, name: str, result: str, types: Sequence[str], *, public: bool = False,
        attributes: str = "",
    ) -> None:  # fmt: skip
        self.module, self.name, self.result = module, name, result
        self.arguments = [Value(type_.split()[0], f"%a{i}") for i, type_ in enumerate(types)]
        listed = ", ".join(f"{type_} %a{i}" for i, type_ in enumerate(types))
        returns = "zeroext i1" if result == VOID else outcome(result)
        self._head = f"define {'' if public else 'internal '}{returns} {name}({listed}) nounwind {attributes}"
        self._slots: list[str] = []
        self._lines: list[str] = []
        self._count = 0
        self.loops: list[tuple[str, str]] = []  # where `continue` and `break` go

    def __enter__(self) -> Builder:
        return self

    def __exit__(self, *exception: object) -> None:
        self.do("ret i1 false" if self.result == VOID else "unreachable")
        failure = (
            "i1 true" if self.result == VOID else f"{outcome(self.result)} {{{self.result} undef, i1 true}}"
        )
        body = "\n".join([*self._slots, *self._lines, "failed:", f"ret {failure}"])
        self.module.define(self.name, f"{self._head} {{\n{body}\n}}")

    def do(self, instruction: str) -> None:
        self._lines.append(instruction)

    def emit(self, type_: str, instruction: str) -> Value:
        name = "%" + self.label()
        self._lines.append(f"{name} = {instruction}")
        return Value(type_, name)

    # Values

    def op(self, name: str, a: Operand, b: Operand) -> Value:
        a = _value(a)
        return self.emit(a.type, f"{name} {a}, {_value(b).ref}")

    def compare(self, name: str, a: Operand, b: Operand, unsigned: bool = False) -> Value:
        a, predicate = _value(a), _PREDICATES[name]
        if a.type == F64:
            return self.emit(I1, f"fcmp {'u' if name == '!=' else 'o'}{predicate} {a}, {_value(b).ref}")
        sign = "" if name in ("==", "!=") else "u" if unsigned else "s"
        return self.emit(I1, f"icmp {sign}{predicate} {a}, {_value(b).ref}")

    def negation(self, test: Value) -> Value:
        return self.op("xor", test, True)

    def select(self, test: Value, a: Operand, b: Operand) -> Value:
        return self.emit(_value(a).type, f"select {test}, {_value(a)}, {_value(b)}")

    def cast(self, how: str, value: Value, to: str) -> Value:
        return self.emit(to, f"{how} {value} to {to}")

    def bits(self, value: Operand) -> Value:
        """Any value as the 64 bits that memory holds."""
        value = _value(value)
        how = {I1: "zext", F64: "bitcast", PTR: "ptrtoint"}.get(value.type)
        return self.cast(how, value, I64) if how else value

    def extract(self, pair: Value, index: int, type_: str) -> Value:
        return self.emit(type_, f"extractvalue {pair}, {index}")

    # Memory: a truth value takes 8 bytes

    def slot(self, type_: str, initial: Operand | None = None) -> Value:
        name = "%" + self.label()
        self._slots.append(f"{name} = alloca {I64 if type_ == I1 else type_}")
        if initial is not None:
            self.store(initial, Value(PTR, name))
        return Value(PTR, name)

    def at(self, base: Value, index: Operand, stride: int = 1) -> Value:
        return self.emit(PTR, f"getelementptr inbounds [{stride} x i8], {base}, {_value(index)}")

    def load(self, type_: str, address: Value, alias: str = "", constant: bool = False) -> Value:
        if type_ == I1:
            return self.compare("!=", self.load(I64, address, alias, constant), 0)
        notes = self.module.alias_class(alias) if alias else ""
        if constant:
            notes += ", !invariant.load " + self.module.metadata("!{}")
        return self.emit(type_, f"load {type_}, {address}{notes}")

    def store(self, value: Operand, address: Value, alias: str = "") -> None:
        value = _value(value)
        notes = self.module.alias_class(alias) if alias else ""
        self.do(f"store {self.bits(value) if value.type == I1 else value}, {address}{notes}")

    def is_raised(self, flag: Value) -> Value:
        """Read a flag that another thread sets."""
        alias = self.module.alias_class("flag")
        return self.compare("!=", self.emit(I64, f"load volatile i64, {flag}, align 8{alias}"), 0)

    # Calls

    def plain_call(self, result: str, name: str, *args: Operand, attributes: str = "") -> Value:
        """Call what cannot fail: an intrinsic, or a function of C or Python."""
        values = [_value(arg) for arg in args]
        if name.startswith("@"):
            self.module.declare(name, result, [value.type for value in values])
        text = f"call {result} {name}({', '.join(map(str, values))}) {attributes}"
        if result != VOID:
            return self.emit(result, text)
        self.do(text)
        return NOTHING

    def attempt(self, result: str, name: str, *args: Operand, attributes: str = "") -> tuple[Value, Value]:
        """The value of a call, and whether it failed."""
        both = self.plain_call(outcome(result), name, *args, attributes=attributes)
        if result == VOID:
            return NOTHING, both
        return self.extract(both, 0, result), self.extract(both, 1, I1)

    def call(self, result: str, name: str, *args: Operand, inline: bool = False) -> Value:
        value, failed = self.attempt(result, name, *args, attributes="alwaysinline" if inline else "")
        self.leave_if(failed, "failed", rarely=True)
        return value

    def give(self, value: Value | None = None) -> None:
        if value is None:
            self.do("ret i1 false")
        else:
            both = outcome(self.result)
            self.do(f"ret {self.emit(both, f'insertvalue {both} zeroinitializer, {value}, 0')}")
        self.start(self.label())

    # Control

    def label(self) -> str:
        self._count += 1
        return f"v{self._count}"

    def start(self, label: str) -> None:
        self._lines.append(f"{label}:")

    def go(self, label: str, then_start: str = "") -> None:
        self.do(f"br label %{label}")
        self.start(then_start or self.label())

    def _branch(self, test: Value, yes: str, no: str, rarely: bool) -> None:
        odds = ", !prof " + self.module.metadata('!{!"branch_weights", i32 1, i32 2000}') if rarely else ""
        self.do(f"br {test}, label %{yes}, label %{no}{odds}")

    def leave_if(self, test: Value, label: str, rarely: bool = False) -> None:
        rest = self.label()
        self._branch(test, label, rest, rarely)
        self.start(rest)

    def leave_unless(self, test: Value, label: str) -> None:
        self.leave_if(self.negation(test), label)

    @contextmanager
    def region(self) -> Iterator[str]:
        """Code that can be left early, through the label that this yields."""
        end = self.label()
        yield end
        self.go(end, end)

    @contextmanager
    def when(self, test: Value, rarely: bool = False) -> Iterator[None]:
        with self.region() as end:
            inside = self.label()
            self._branch(test, inside, end, rarely)
            self.start(inside)
            yield

    def either(
        self, test: Value, yes: Callable[[], object], no: Callable[[], object], rarely: bool = False
    ) -> None:
        with self.region() as end:
            with self.when(test, rarely):
                yes()
                self.go(end)
            no()

    def choose(
        self, test: Value, type_: str, yes: Callable[[], Value], no: Callable[[], Value], rarely: bool = False
    ) -> Value:
        result = self.slot(type_)
        self.either(test, lambda: self.store(yes(), result), lambda: self.store(no(), result), rarely)
        return self.load(type_, result)

    def short_circuit(self, until: bool, operands: Sequence[Callable[[], Value]]) -> Value:
        """`or` goes on until true, `and` until false."""
        result = self.slot(I1, until)
        with self.region() as end:
            for operand in operands[:-1]:
                (self.leave_if if until else self.leave_unless)(operand(), end)
            self.store(operands[-1](), result)
        return self.load(I1, result)

    @contextmanager
    def loop(self, test: Callable[[], Value]) -> Iterator[None]:
        with self.region() as end:
            top = self.label()
            self.go(top, top)
            self.leave_unless(test(), end)
            self.loops.append((top, end))
            yield
            self.loops.pop()
            self.go(top)

    @contextmanager
    def count(self, limit: Callable[[], Value], start: Operand = 0) -> Iterator[Value]:
        counter = self.slot(I64, start)
        with self.loop(lambda: self.compare("<", self.load(I64, counter), limit())):
            index = self.load(I64, counter)
            with self.region() as onward:
                self.loops[-1] = (onward, self.loops[-1][1])
                yield index
            self.store(self.op("add nsw", index, 1), counter)
