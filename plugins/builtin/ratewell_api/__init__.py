"""Each command as one call. Polars is imported only when a table is read or written."""

__ratewell_builtin__ = True
