"""Files and Python values to bound inputs."""

from heurdsl.data.binding import bind
from heurdsl.data.scalars import parse_scalar
from heurdsl.data.values import METRICS, Bound, Distances, Table

__all__ = ["METRICS", "Bound", "Distances", "Table", "bind", "parse_scalar"]
