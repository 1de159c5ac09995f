"""What the compiler assumes of llvmlite beyond its documentation."""

import llvmlite.binding as llvm

from heurdsl.native import jit


def test_a_pass_manager_still_needs_freeing_by_hand(monkeypatch):
    """If this fails, llvmlite has changed, and `jit._free` can probably become `close()`."""
    freed, base = [], llvm.newpassmanagers.NewPassManager
    dispose = base._dispose
    monkeypatch.setattr(base, "_dispose", lambda passes: freed.append(dispose(passes)))
    jit.compile_object("define void @nothing() { ret void }")
    assert len(freed) == 1
    llvm.create_new_module_pass_manager().close()
    assert len(freed) == 1
    assert llvm.ModulePassManager._dispose is llvm.ffi.ObjectRef._dispose
