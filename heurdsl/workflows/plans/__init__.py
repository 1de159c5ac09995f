"""Plans: a solution given as the rows of the spec's output.

The engine knows no problem, so it finds out by trial what the symbols do to the output (`probe`, `shape`).
Then it follows the construction and takes, at each step, the symbol that does what the plan says (`tracing`).
"""
