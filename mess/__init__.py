"""A sector antenna shower with CKKW-L merging (Brooks and Preuss, arXiv:2008.09468)."""

__version__ = "0.1.0"
