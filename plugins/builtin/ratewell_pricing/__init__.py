"""Loads a district with its rates, and prices rows of text, singly or in batches."""

__ratewell_builtin__ = True
