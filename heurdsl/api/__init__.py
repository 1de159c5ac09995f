"""The Python API. `heurdsl` imports each part on first use."""
