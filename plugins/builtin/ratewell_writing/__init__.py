"""From tables to files, whole or not at all. It knows no districts and no runs."""

__ratewell_builtin__ = True
