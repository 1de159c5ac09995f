"""The stated limits, in one place. docs/limits.md lists them for users."""

MB = 1 << 20

SPEC_BYTES = 256 * 1024
NESTING = 60  # brackets, blocks and operators inside one another
DEPTH = 500  # the same, followed through the definitions that they use
OPERATIONS = 50_000  # with one-line functions and the prelude counted at every use
FUNCTION_VERSIONS = 500  # a function is checked once for each set of argument types
RECURSION = 100
RECURSIVE_OPERATIONS = 3000  # in a function that calls itself, so that its frames fit on its stack
TYPE_DEPTH = 16
TYPE_PARTS = 500
OBJECTIVES = 8
ALPHABETS = 64
PARAMETERS = 4  # of one alphabet
NAME_PARTS = 8  # of a phase, or of what names a symbol
HEURISTIC_PARTS = 4
STEPS = 2_000_000
CANDIDATES = 5_000_000  # at one step

ARRAY_CELLS = 100_000_000
ROWS = 5_000_000  # rows, nodes or labels: each is a Python object, so far dearer than an array's cell
FILE_BYTES = 1024 * MB
UNPACKED_BYTES = 1024 * MB  # of the members read from one zip or xlsx file
STORED_DISTANCES = 3000  # above this many places, distances are computed when asked for

STATE_BYTES = 512 * MB  # each of: the state, the constants, one step's temporary values
SEARCH_BYTES = 2048 * MB  # all that one search holds, with its saved states and genomes
