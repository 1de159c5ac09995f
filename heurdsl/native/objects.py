"""Lists, records and tables to IR."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from heurdsl.base import limits
from heurdsl.model import types as t
from heurdsl.model.tree import Const, Expr, Op, Opcode, Stmt, Var, walk
from heurdsl.native.builder import I64, NOTHING, PTR, VOID, Operand, Value, constant
from heurdsl.native.emitter import Emitter, Unit
from heurdsl.native.kernel.base import offset_of
from heurdsl.native.kernel.containers import Array
from heurdsl.native.kernel.runtime import HEADER, LEAST_CAPACITY
from heurdsl.native.layout import llvm_type

_LASTING = ("state", "constant", "input")


def header(e: Emitter, items: Value, name: str, of: Expr | None = None) -> Value:
    """A list's `data`, `size` or `capacity`."""
    if (items, name) in e.known:
        return e.known[items, name]
    address = e.b.at(items, offset_of(Array, name))
    return e.b.load(
        PTR if name == "data" else I64, address, name, constant=bool(of and of.origin == "constant")
    )


def hold_header(e: Emitter, items: Value, of: Expr) -> None:
    """Read it once, for code in which the list keeps its size: LLVM cannot lift such reads itself."""
    for name in ("data", "size"):
        e.known[items, name] = header(e, items, name, of)


def preload(e: Emitter, nodes: Sequence[Stmt]) -> None:
    """`hold_header` for every list of the state or the data, in a function that changes no state."""
    for node in walk(nodes):
        if isinstance(node, Var) and node.variable.role in _LASTING and isinstance(node.type, t.List):
            if node.variable not in e.known:
                e.known[node.variable] = e.value(node)
                hold_header(e, e.known[node.variable], node)
            e.known[node] = e.known[node.variable]


def item_class(item: t.Type) -> str:
    return f"item {llvm_type(item)}"


def _field_class(record: t.Type, index: int) -> str:
    record = t.held_as(record)
    assert isinstance(record, t.Record)
    return f"field {record.name.encode().hex()} {index}"


def _runtime(e: Emitter, node: Op, result: str, name: str, *args: Operand) -> Value:
    """Call a function that allocates, in the state or among the temporary values."""
    e.write("fault", 0)
    value, failed = e.b.attempt(result, name, e.machine, e.field("state" if node.keep else "scratch"), *args)
    with e.b.when(failed, rarely=True):
        refused = e.b.compare("==", e.read("fault"), 0)
        e.fail_if(failed, node, "memory", (refused, t.BOOL))
    return value


def position(
    e: Emitter, node: Op, number: int, index: Value, size: Value, cause: str, *shown: tuple[Value, t.Type]
) -> Value:
    """The argument `number` of an access, checked, and counted from the end if it is negative."""
    b = e.b
    if (node, number) in e.proven:
        return index
    if _looks_negative(node.args[number]):
        found = b.select(b.compare("<", index, 0), b.op("add", index, size), index)
        e.fail_if(b.compare(">=", found, size, unsigned=True), node, cause, *shown)
        return found
    outside = b.compare(">=", index, size, unsigned=True)
    if e.retreat:
        e.retreat_if(outside)
        return index

    def from_the_end() -> Value:
        found = b.op("add", index, size)
        e.fail_if(b.op("or", b.compare(">=", index, 0), b.compare("<", found, 0)), node, cause, *shown)
        return found

    return b.choose(outside, I64, from_the_end, lambda: index, rarely=True)


def _looks_negative(index: Expr) -> bool:
    match index:
        case Const(value=int(value)):
            return value < 0
        case Op(name=Opcode.SUBTRACT | Opcode.ADD, args=[first, _]):
            return _looks_negative(first)
    return isinstance(index, Op) and index.name == Opcode.NEGATE


def _checked(e: Emitter, node: Op, index: Value, size: Value) -> Value:
    return position(e, node, len(node.args) - 1, index, size, "index", (index, t.INT), (size, t.INT))


def place(e: Emitter, node: Op) -> tuple[Value, str]:
    """The address of a field or an item, and its alias class."""
    b, owner = e.b, node.args[0]
    items = e.value(owner)
    if node.name == Opcode.FIELD:
        return b.at(items, node.number, 8), _field_class(owner.type, node.number)
    index = e.value(node.args[1])
    if node.name == Opcode.INDEX:
        index = _checked(e, node, index, header(e, items, "size", owner))
    return b.at(header(e, items, "data", owner), index, 8), item_class(node.type)


def load(e: Emitter, node: Op) -> Value:
    return e.b.load(llvm_type(node.type), *place(e, node), constant=node.args[0].origin == "constant")


def _allocate(e: Emitter, node: Op, size: int) -> Value:
    b, arena = e.b, "state" if node.keep else "scratch"
    top = e.read(f"{arena}.top")

    def bump() -> Value:
        e.write(f"{arena}.top", b.op("add", top, size))
        return b.cast("inttoptr", top, PTR)

    full = b.compare("<", b.op("sub", e.read(f"{arena}.end"), top), size)
    return b.choose(full, PTR, lambda: _runtime(e, node, PTR, "@heurdsl.allocate", size), bump, rarely=True)


def make(e: Emitter, node: Op) -> Value:
    items = [e.value(arg) for arg in node.args]
    record = _allocate(e, node, 8 * len(items))
    for i, item in enumerate(items):
        e.b.store(item, e.b.at(record, i, 8), _field_class(node.type, i))
    return record


def new_list(e: Emitter, node: Op) -> Value:
    b, items = e.b, [e.value(arg) for arg in node.args]
    capacity = max(len(items), LEAST_CAPACITY)
    made = _allocate(e, node, HEADER + 8 * capacity)
    data = b.at(made, HEADER)
    for name, value in (("data", data), ("size", constant(len(items))), ("capacity", constant(capacity))):
        b.store(value, b.at(made, offset_of(Array, name)), name)
    for i, (item, arg) in enumerate(zip(items, node.args, strict=True)):
        b.store(item, b.at(data, i, 8), item_class(arg.type))
    return made


def fill(e: Emitter, node: Op) -> Value:
    size, item = (e.value(arg) for arg in node.args)
    e.fail_if(e.b.compare(">", size, limits.ARRAY_CELLS, unsigned=True), node, "size", (size, t.INT))
    filled = _runtime(e, node, PTR, "@heurdsl.fill_list", size, e.b.bits(item))
    if t.is_object(node.args[1].type):
        return _runtime(e, node, PTR, _copier(e.unit, node.type), filled)
    return filled


def copy(e: Emitter, node: Op) -> Value:
    """What is made only to be copied into the state is made there."""
    source = node.args[0]
    if node.keep and isinstance(source, Op) and source.name in (Opcode.MAKE, Opcode.LIST, Opcode.COPY):
        parts = source.args
        if source.name != Opcode.COPY:
            parts = [
                replace(node, type=each.type, args=[each]) if t.is_object(each.type) else each
                for each in parts
            ]
        return e.value(replace(source, args=parts, keep=True, span=node.span))
    return _runtime(e, node, PTR, _copier(e.unit, node.type), e.value(source))


def _copier(unit: Unit, type_: t.Type) -> str:
    """The function (machine, arena, value) that copies values of a type, and all that they hold."""
    type_ = t.held_as(type_)
    if isinstance(type_, t.List) and not t.is_object(type_.item):
        return "@heurdsl.copy_list"
    if type_ in unit.functions:
        return unit.functions[type_]
    name = unit.functions[type_] = f"@copy{len(unit.functions)}"
    with unit.define(name, PTR, PTR, PTR, attributes="noinline") as e:
        b, (machine, arena, source) = e.b, e.b.arguments

        def copy_cell(item: t.Type, original: Value, to: Value) -> None:
            value = b.load(llvm_type(item), original)
            b.store(
                b.call(PTR, _copier(unit, item), machine, arena, value) if t.is_object(item) else value, to
            )

        if isinstance(type_, t.Record):
            made = b.call(PTR, "@heurdsl.allocate", machine, arena, 8 * len(type_.types))
            for i, item in enumerate(type_.types):
                copy_cell(item, b.at(source, i, 8), b.at(made, i, 8))
        else:
            assert isinstance(type_, t.List)
            made = b.call(PTR, "@heurdsl.copy_list", machine, arena, source)
            with b.count(lambda: header(e, made, "size")) as index:
                address = b.at(header(e, made, "data"), index, 8)
                copy_cell(type_.item, address, address)
        b.give(made)
    return name


def append(e: Emitter, node: Op) -> Value:
    b, (items, item) = e.b, (e.value(arg) for arg in node.args)
    size = header(e, items, "size")
    with b.when(b.compare("==", size, header(e, items, "capacity")), rarely=True):
        _runtime(e, node, VOID, "@heurdsl.grow", items)
    b.store(item, b.at(header(e, items, "data"), size, 8), item_class(node.args[1].type))
    resize(e, items, b.op("add", size, 1))
    e.changed(None)
    return NOTHING


def resize(e: Emitter, items: Value, size: Operand) -> Value:
    e.b.store(size, e.b.at(items, offset_of(Array, "size")), "size")
    return NOTHING


def insert(e: Emitter, node: Op) -> Value:
    items, index, item = (e.value(arg) for arg in node.args)
    return _runtime(e, node, VOID, "@heurdsl.insert", items, index, e.b.bits(item))


def pop(e: Emitter, node: Op) -> Value:
    b, (items, index) = e.b, (e.value(arg) for arg in node.args)
    index = _checked(e, node, index, header(e, items, "size"))
    item = b.load(llvm_type(node.type), b.at(header(e, items, "data"), index, 8), item_class(node.type))
    b.call(VOID, "@heurdsl.delete", items, index)
    return item


def bit_word(e: Emitter, bits: Value, word: Value) -> tuple[Value, str]:
    return e.b.at(header(e, bits, "data"), word, 8), item_class(t.INT)


def mark(e: Emitter, node: Op) -> Value:
    b, (bits, index) = e.b, (e.value(arg) for arg in node.args)
    word = bit_word(e, bits, b.op("lshr", index, 6))
    b.store(b.op("or", b.load(I64, *word), b.op("shl", 1, b.op("and", index, 63))), *word)
    return NOTHING


def row(e: Emitter, node: Op) -> Value:
    size, index = (e.value(arg) for arg in node.args)
    return _checked(e, node, index, size)


def column(e: Emitter, node: Op) -> Value:
    at = e.value(node.args[0])
    if e.preparing:  # a row that may be `none` is good only behind its test
        table = next(each for each in e.unit.model.inputs if each.name == node.column[0])
        e.retreat_if(e.b.compare(">=", at, e.get(table), unsigned=True))
    address = e.b.at(e.fixed(PTR, node.column), at, 8)
    return e.b.load(llvm_type(node.type), address, constant=True)
