"""Improves the rule of thumb itself: the values of its params, and the terms of its h."""
