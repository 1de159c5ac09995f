"""Offers to the values that the inputs declare."""
