"""Islands and trials on a Dask cluster. Workers get the spec's text and the data, and compile it."""

from heurdsl.runtime.cluster.connection import Cluster
from heurdsl.runtime.cluster.remote import Remote

__all__ = ["Cluster", "Remote"]
