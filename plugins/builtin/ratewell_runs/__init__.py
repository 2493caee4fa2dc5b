"""From chunks of text to results and rejects. It knows no formats and no headers."""

__ratewell_builtin__ = True
