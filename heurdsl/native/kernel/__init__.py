"""The engine: the standard-form search and the GAs' inner loops, the same for every spec.

These modules are written in a subset of Python that `native/kernel_compiler.py` turns into machine code.
Python never runs their functions; it shares their structs, through ctypes.
"""
