"""The paper's way to rate a heuristic."""
