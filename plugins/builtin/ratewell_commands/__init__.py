"""The command line."""

__ratewell_builtin__ = True
