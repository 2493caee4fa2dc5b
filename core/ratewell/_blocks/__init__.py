"""Building blocks for the rules that ordinances repeat."""
