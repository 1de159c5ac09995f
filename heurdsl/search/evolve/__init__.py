"""The default GA: annealed lineages that inherit decisions."""
