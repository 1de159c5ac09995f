"""IR text to machine code for this CPU, and the cache of the compiled kernel."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import hashlib
import importlib
import re
import threading
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

import llvmlite
import llvmlite.binding as llvm

from heurdsl.base import files
from heurdsl.base.errors import FileError
from heurdsl.native import memory

_lock = threading.RLock()
_DIGEST = 32


@functools.cache
def _host() -> tuple[str, str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.add_symbol("heurdsl.request", ctypes.cast(memory.request, ctypes.c_void_p).value)
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every platform
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def _target_machine(level: int = 2) -> llvm.TargetMachine:
    triple, cpu, features = _host()
    return llvm.Target.from_triple(triple).create_target_machine(cpu, features, opt=level, jit=True)


def compile_object(ir: str, optimise: bool = True) -> bytes:
    level = 2 if optimise else 0
    with _lock, llvm.create_context() as context, _target_machine(level) as target:
        head = f'target triple = "{_host()[0]}"\ntarget datalayout = "{target.target_data}"\n'
        with llvm.parse_assembly(head + ir, context) as module:
            module.verify()
            tuning = llvm.create_pipeline_tuning_options(speed_level=level)
            tuning.loop_unrolling = tuning.loop_interleaving = False  # slow to compile, and no faster here
            with llvm.create_pass_builder(target, tuning) as builder:
                passes = builder.getModulePassManager()
                passes.run(module, builder)
                _free(passes)
            return bytes(target.emit_object(module))


def _free(passes: llvm.ModulePassManager) -> None:
    """`close` frees nothing, as the first base class hides the method that does. A test watches for a change,
    which at worst costs a little memory."""
    if dispose := getattr(llvm.newpassmanagers.NewPassManager, "_dispose", None):
        dispose(passes)
        passes.detach()


class Code:
    """Loaded machine code. It is unloaded when the last reference to this object goes."""

    def __init__(self, object_code: bytes) -> None:
        with _lock:
            self._context = llvm.create_context()
            self._engine = llvm.create_mcjit_compiler(
                llvm.parse_assembly("", self._context), _target_machine()
            )
            self._engine.add_object_file(llvm.ObjectFileRef.from_data(object_code))
            self._engine.finalize_object()

    def address(self, name: str) -> int:
        with _lock:
            return int(self._engine.get_function_address(name))

    def __del__(self) -> None:
        if hasattr(self, "_engine"):
            self._engine.close()  # before the context that it lives in


@functools.cache
def _sources(module: str) -> frozenset[Path]:
    """The files of a module and of all that it imports from the package."""
    path = Path(__file__).parents[2].joinpath(*module.split(".")).with_suffix(".py")
    if not path.is_file():
        return frozenset()
    found = re.findall(r"^from (heurdsl[\w.]*) import (\([^)]*|.*)", path.read_text("utf-8"), re.M)
    imported = [f"{parent}.{name}" for parent, names in found for name in re.findall(r"\w+", names)]
    return frozenset({path}.union(*map(_sources, [*imported, *(parent for parent, _ in found)])))


@functools.cache
def _kernel_code(name: str) -> Code:
    digest = hashlib.sha256(repr((_host(), llvmlite.__version__)).encode())
    for source in sorted({*_sources(name), *_sources("heurdsl.native.kernel_compiler"), Path(__file__)}):
        digest.update(source.read_bytes())
    folder = files.cache_folder()
    path = folder and folder / f"{name}-{digest.hexdigest()[:24]}.o"
    with contextlib.suppress(OSError):
        stored = path.read_bytes() if path else b""
        if hashlib.sha256(stored[_DIGEST:]).digest() == stored[:_DIGEST]:
            return Code(stored[_DIGEST:])
    from heurdsl.native.kernel_compiler import compile_kernel

    code = compile_object(compile_kernel(importlib.import_module(name)))
    if path:
        with contextlib.suppress(FileError):
            files.write_atomically(path, hashlib.sha256(code).digest() + code)
    return Code(code)


def kernel_address(function: Callable[..., object]) -> int:
    """Where an exported kernel function is. Its module is compiled, or read from the cache, on first use."""
    with _lock:
        return _kernel_code(function.__module__).address(f"heurdsl.{function.__name__}")


def load_kernel(*modules: ModuleType) -> None:
    """Before a clock starts: the first use on a machine compiles for a second or so."""
    with _lock:
        for module in modules:
            _kernel_code(module.__name__)


def link(module: ModuleType) -> None:
    """Let a spec's code call a kernel module's exports."""
    with _lock:
        for function in module.EXPORTS:
            name = f"heurdsl.{function.__name__}"
            llvm.add_symbol(name, _kernel_code(module.__name__).address(name))
