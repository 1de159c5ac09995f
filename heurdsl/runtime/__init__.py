"""Threads, the clock, checkpoints, islands and clusters. It knows nothing of how a GA breeds."""
