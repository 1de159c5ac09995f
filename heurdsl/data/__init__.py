"""Files and Python values to bound inputs."""

from heurdsl.data.binding import bind
from heurdsl.data.scalars import parse_scalar

__all__ = ["bind", "parse_scalar"]
