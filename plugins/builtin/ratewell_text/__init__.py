"""Typed or exported text, read into records. Nothing here needs a table library."""

__ratewell_builtin__ = True
