"""The moves of `evolve`. Each is a kernel function that changes a lineage's plan, and a row of `table.py`."""
