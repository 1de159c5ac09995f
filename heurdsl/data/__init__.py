"""Files and Python values to bound inputs.

Each stage imports only from those after it: `binding` gives every input its value, `formats` reads files,
`matching` finds the inputs in what was read, and `conversion` reads single cells.
"""

from heurdsl.data.binding.inputs import bind
from heurdsl.data.conversion.scalars import parse_scalar
from heurdsl.data.formats.decoding import decode

__all__ = ["bind", "decode", "parse_scalar"]
