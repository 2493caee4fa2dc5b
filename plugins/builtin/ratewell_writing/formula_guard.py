"""Keeps text from being run by a spreadsheet that opens a CSV file."""

import re

FORMULA_START = r"^(?:\s*[=+\-@]|[\t\r])"
PLAIN_NUMBER = r"^[+-]?[0-9][0-9,.]*$"


def disarmed(text: str) -> str:
    """A leading apostrophe marks the cell as text. Our reader takes it off again."""
    risky = re.search(FORMULA_START, text) and not re.search(PLAIN_NUMBER, text)
    return f"'{text}" if risky else text
