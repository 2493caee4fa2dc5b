"""Rates files and rates tables, read into dated figures and written from them."""

__ratewell_builtin__ = True
