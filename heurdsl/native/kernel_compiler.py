"""Compiles the kernel's subset of Python to LLVM IR.

The subset: int (64 bits, wrapping; `//` and `%` of numbers that are not negative), float, bool, and
references to structs, whose assignment to a field or an item copies them. A variable keeps its first type.
A global tuple of functions can be called by index, as a statement.
Nothing is checked at run time. A function is compiled once for each set of argument types.
"""

from __future__ import annotations

import ast
import functools
import inspect
import types
import typing
from pathlib import Path
from typing import NamedTuple

from heurdsl.native.builder import F64, I1, I64, NOTHING, PTR, VOID, Builder, Module, Value, constant
from heurdsl.native.kernel.base import FIELDS, Entry, Floats, Ints, KernelType, c_type, offset_of, size_of

_ARITHMETIC = {
    ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div", ast.FloorDiv: "sdiv", ast.Mod: "srem",
    ast.BitAnd: "and", ast.BitOr: "or", ast.BitXor: "xor", ast.LShift: "shl", ast.RShift: "ashr",
}  # fmt: skip
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_SCALARS: dict[KernelType, str] = {int: I64, float: F64, bool: I1, None: VOID}
_MATH = ("sqrt", "exp", "log", "sin", "cos", "asin", "acos", "floor", "ceil")


class Typed(NamedTuple):
    value: Value
    type: KernelType


class Place(NamedTuple):
    address: Value
    type: KernelType
    alias: str


def compile_kernel(source: types.ModuleType) -> str:
    """IR that defines `heurdsl.NAME` for each function in the module's `EXPORTS`."""
    unit = _Unit()
    for function in source.EXPORTS:
        hints = typing.get_type_hints(function)
        unit.instance(function, tuple(hints[name] for name in inspect.signature(function).parameters), True)
    return str(unit.module)


def _llvm(type_: KernelType) -> str:
    return _SCALARS.get(type_, PTR)


def _is_scalar(type_: KernelType) -> bool:
    return type_ in (int, float, bool, Entry)


@functools.cache
def _definitions(file: str) -> dict[int, ast.FunctionDef]:
    tree = ast.parse(Path(file).read_text(encoding="utf-8"))
    return {node.lineno: node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}


class _Unit:
    def __init__(self) -> None:
        self.module = Module()
        self.instances: dict[tuple[object, ...], tuple[str, KernelType]] = {}

    def instance(
        self, function: types.FunctionType, arguments: tuple[KernelType, ...], public: bool = False
    ) -> tuple[str, KernelType]:
        key = (function, arguments, public)
        if key not in self.instances:
            node = _definitions(function.__code__.co_filename)[function.__code__.co_firstlineno]
            result = eval(function.__annotations__["return"], function.__globals__)
            name = f"@heurdsl.{node.name}" if public else f"@{node.name}.{len(self.instances)}"
            self.instances[key] = name, result
            with Builder(self.module, name, _llvm(result), [*map(_llvm, arguments)], public=public) as b:
                body = _Body(self, b, function.__globals__, result)
                for parameter, value, type_ in zip(node.args.args, b.arguments, arguments, strict=True):
                    body.assign(ast.Name(parameter.arg), Typed(value, type_))
                body.run(node.body)
        return self.instances[key]


class _Body:
    def __init__(self, unit: _Unit, b: Builder, names: dict[str, object], result: KernelType) -> None:
        self.unit, self.b, self.globals, self.result = unit, b, names, result
        self.locals: dict[str, Place] = {}

    def run(self, body: list[ast.stmt]) -> None:
        for node in body:
            self.statement(node)

    def statement(self, node: ast.stmt) -> None:
        b = self.b
        match node:
            case ast.Expr(ast.Constant()):
                pass
            case ast.Expr(ast.Call(ast.Subscript(ast.Name(table), index), args)):
                chosen, given = self.get(index, int), [self.value(arg) for arg in args]
                functions = self.globals[table]
                assert isinstance(functions, tuple)
                for number, function in enumerate(functions):
                    with b.when(b.compare("==", chosen, number)):
                        self.call(function, given)
            case ast.Expr(value):
                self.value(value)
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                for target, item in zip(targets, [self.copied(self.value(v)) for v in values], strict=True):
                    self.assign(target, item)
            case ast.Assign([target], value):
                self.assign(target, self.value(value))
            case ast.AugAssign(target, op, value):
                self.assign(target, self.value(ast.BinOp(target, op, value)))
            case ast.If(test, body, otherwise):
                b.either(self.get(test, bool), lambda: self.run(body), lambda: self.run(otherwise))
            case ast.While(test, body):
                with b.loop(lambda: self.get(test, bool)):
                    self.run(body)
            case ast.For(target, ast.Call(ast.Name("range"), ends), body):
                *start, stop = [self.get(end, int) for end in ends]
                with b.count(lambda: stop, *start) as counter:
                    self.assign(target, Typed(counter, int))
                    self.run(body)
            case ast.Continue() | ast.Break():
                b.go(b.loops[-1][isinstance(node, ast.Break)])
            case ast.Return(value):
                b.give(self.get(value, self.result) if value else None)
            case ast.Raise():
                b.go("failed")
            case _:
                raise _unsupported(node)

    def assign(self, target: ast.expr, item: Typed) -> None:
        if isinstance(target, ast.Name) and target.id not in self.locals:
            self.locals[target.id] = Place(self.b.slot(item.value.type), item.type, "")
        place = self.place(target)
        if isinstance(target, ast.Name) or _is_scalar(place.type):
            self.b.store(self.converted(item, place.type), place.address, place.alias)
        else:
            self.copy(place, self.converted(item, place.type))

    def copy(self, to: Place, source: Value) -> None:
        """Field by field, so that LLVM knows what a copy can change."""
        if _is_scalar(to.type):
            self.b.store(self.b.load(_llvm(to.type), source, to.alias), to.address, to.alias)
        elif to.type in (Ints, Floats):
            self.move(to.address, source, size_of(to.type))
        else:
            for name in FIELDS[c_type(to.type)]:
                self.copy(
                    self.field(Typed(to.address, to.type), name),
                    self.field(Typed(source, to.type), name).address,
                )

    def copied(self, item: Typed) -> Typed:
        if _is_scalar(item.type):
            return item
        size = size_of(item.type)
        copy = self.b.slot(f"[{size // 8} x i64]")
        self.move(copy, item.value, size)
        return Typed(copy, item.type)

    def move(self, to: Value, source: Value, size: Value | int) -> Value:
        return self.b.plain_call(VOID, "@llvm.memmove.p0.p0.i64", to, source, size, False)

    def place(self, node: ast.expr) -> Place:
        match node:
            case ast.Name(name):
                return self.locals[name]
            case ast.Attribute(owner, name):
                return self.field(self.value(owner), name)
            case ast.Subscript(owner, index):
                items = self.value(owner)
                item: KernelType
                if items.type in (Ints, Floats):
                    base, item = items.value, int if items.type is Ints else float
                else:
                    base, item = self.pointer(self.read(self.field(items, "data")).value), _item(items.type)
                address = self.b.at(base, self.get(index, int), size_of(item))
                return Place(address, item, f"item {_name(item)}")
        raise _unsupported(node)

    def field(self, owner: Typed, name: str) -> Place:
        struct = c_type(owner.type)
        address = self.b.at(owner.value, offset_of(struct, name))
        return Place(address, FIELDS[struct][name], f"{struct.__name__}.{name}")

    def read(self, place: Place) -> Typed:
        if place.alias and not _is_scalar(place.type):
            return Typed(place.address, place.type)
        return Typed(self.b.load(_llvm(place.type), place.address, place.alias), place.type)

    def pointer(self, address: Value) -> Value:
        return self.b.cast("inttoptr", address, PTR)

    def converted(self, item: Typed, want: KernelType) -> Value:
        if item.type is int and want is float:
            return self.b.cast("sitofp", item.value, F64)
        if item.type != want:
            raise TypeError(f"{self.b.name}: expected {want}, found {item.type}")
        return item.value

    def get(self, node: ast.expr, want: KernelType) -> Value:
        return self.converted(self.value(node), want)

    def numbers(self, nodes: list[ast.expr], as_floats: bool = False) -> tuple[list[Value], KernelType]:
        items = [self.value(node) for node in nodes]
        type_ = float if as_floats or any(item.type is float for item in items) else items[0].type
        return [self.converted(item, type_) for item in items], type_

    def known(self, node: ast.expr) -> object:
        return eval(ast.unparse(node), self.globals)

    def value(self, node: ast.expr) -> Typed:
        b = self.b
        match node:
            case ast.Constant() | ast.Name() | ast.Attribute(ast.Name()) if _head(node) not in self.locals:
                known = self.known(node)
                if isinstance(known, int | float):
                    return Typed(constant(known), type(known))
            case ast.Name() | ast.Attribute() | ast.Subscript():
                return self.read(self.place(node))
            case ast.BinOp(left, op, right):
                (x, y), type_ = self.numbers([left, right], isinstance(op, ast.Div))
                return Typed(b.op("f" * (type_ is float) + _ARITHMETIC[type(op)], x, y), type_)
            case ast.UnaryOp(ast.Not(), operand):
                return Typed(b.negation(self.get(operand, bool)), bool)
            case ast.UnaryOp(ast.USub(), operand):
                return self.value(ast.BinOp(ast.Constant(-1), ast.Mult(), operand))
            case ast.Compare(left, [op], [right]):
                (x, y), _ = self.numbers([left, right])
                return Typed(b.compare(_COMPARISONS[type(op)], x, y), bool)
            case ast.BoolOp(op, operands):
                tests = [functools.partial(self.get, operand, bool) for operand in operands]
                return Typed(b.short_circuit(isinstance(op, ast.Or), tests), bool)
            case ast.IfExp(test, yes, no):
                name = ast.Name(b.label())
                self.statement(ast.If(test, [ast.Assign([name], yes)], [ast.Assign([name], no)]))
                return self.value(name)
            case ast.Call(ast.Attribute(owner, name), args):
                return self.method(self.value(owner), name, [self.value(arg) for arg in args])
            case ast.Call(ast.Name(name), args):
                if isinstance(function := self.globals.get(name), types.FunctionType):
                    return self.call(function, [self.value(arg) for arg in args])
                return self.intrinsic(name, args)
        raise _unsupported(node)

    def method(self, owner: Typed, name: str, args: list[Typed]) -> Typed:
        if name in FIELDS[c_type(owner.type)]:
            entry = self.read(self.field(owner, name)).value
            return Typed(self.b.call(VOID, entry.ref, owner.value, *(arg.value for arg in args)), None)
        return self.call(getattr(c_type(owner.type), name), [owner, *args])

    def call(self, function: types.FunctionType, args: list[Typed]) -> Typed:
        name, result = self.unit.instance(function, tuple(arg.type for arg in args))
        return Typed(self.b.call(_llvm(result), name, *(arg.value for arg in args)), result)

    def lanes_at_most(self, address: Value, word: Value) -> Value:
        b, vector = self.b, "<8 x i64>"
        words = b.emit(vector, f"load {vector}, {self.pointer(address)}, align 8")
        one = b.emit(vector, f"insertelement {vector} poison, {word}, i64 0")
        every = b.emit(vector, f"shufflevector {one}, {vector} poison, <8 x i32> zeroinitializer")
        tests = b.emit("<8 x i1>", f"icmp sle {words}, {every.ref}")
        return b.cast("zext", b.cast("bitcast", tests, "i8"), I64)

    def intrinsic(self, name: str, args: list[ast.expr]) -> Typed:
        b = self.b
        if name in ("min", "max"):
            values, type_ = self.numbers(args)
            better = "<" if name == "min" else ">"
            return Typed(
                functools.reduce(lambda x, y: b.select(b.compare(better, y, x), y, x), values), type_
            )
        if name in _MATH:
            return Typed(b.plain_call(F64, f"@llvm.{name}.f64", self.get(args[0], float)), float)
        if name == "struct_at":
            return Typed(self.pointer(self.get(args[1], int)), self.known(args[0]))
        first, *rest = [self.value(arg) for arg in args]
        match name:
            case "abs" if first.type is float:
                return Typed(b.plain_call(F64, "@llvm.fabs.f64", first.value), float)
            case "abs":
                return Typed(b.plain_call(I64, "@llvm.abs.i64", first.value, False), int)
            case "int" if first.type is float:
                return Typed(b.plain_call(I64, "@llvm.fptosi.sat.i64.f64", first.value), int)
            case "float":
                return Typed(self.converted(first, float), float)
            case "address" | "bits_of" | "int":
                return Typed(b.bits(first.value), int)
            case "float_of":
                return Typed(b.cast("bitcast", first.value, F64), float)
            case "item_bytes":
                return Typed(constant(size_of(_item(first.type))), int)
            case "peek":
                return Typed(b.load(I64, self.pointer(first.value)), int)
            case "poke" | "poke32":
                word = rest[1].value if name == "poke" else b.cast("fptosi", rest[1].value, "i32")
                b.store(
                    word, b.at(self.pointer(first.value), rest[0].value, 8 if name == "poke" else 4), "poked"
                )
                return Typed(NOTHING, None)
            case "lanes_at_most":
                return Typed(self.lanes_at_most(first.value, rest[0].value), int)
            case "lowest_bit":
                return Typed(b.plain_call(I64, "@llvm.cttz.i64", first.value, True), int)
            case "count_bits":
                return Typed(b.plain_call(I64, "@llvm.ctpop.i64", first.value), int)
            case "move":
                return Typed(
                    self.move(self.pointer(first.value), self.pointer(rest[0].value), rest[1].value), None
                )
            case "is_raised":
                return Typed(b.is_raised(self.pointer(first.value)), bool)
            case "request":
                return Typed(
                    b.plain_call(I64, "@heurdsl.request", first.value, rest[0].value, attributes="cold"), int
                )
        raise NameError(f"{b.name}: the kernel has no function {name}")


def _item(array: KernelType) -> KernelType:
    item: KernelType = typing.get_args(array)[0]
    return item


def _name(type_: KernelType) -> str:
    return (type_ if isinstance(type_, type) else c_type(type_)).__name__


def _head(node: ast.expr) -> str:
    node = node.value if isinstance(node, ast.Attribute) else node
    return node.id if isinstance(node, ast.Name) else ""


def _unsupported(node: ast.AST) -> SyntaxError:
    return SyntaxError(f"not in the kernel's subset of Python: {ast.unparse(node)}")
