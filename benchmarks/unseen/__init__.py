"""First specs for problems that no example covers, written from the manual alone.

Each has the obvious rule of thumb. Leave them untuned: they show what a new user gets.
"""
