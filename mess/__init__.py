"""A sector antenna shower with CKKW-L merging (Brooks and Preuss, arXiv:2008.09468)."""

from mess import _moved

__version__ = "0.1.0"

_moved.install()
