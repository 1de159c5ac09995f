"""Passes from one checked model to another. None of them looks at syntax."""
