"""Cells, as people write them, to numbers, times and text."""
