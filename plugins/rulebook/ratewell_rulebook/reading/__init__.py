"""From a file's text to its rules, or to a list of all its mistakes."""
