"""Users' text in a command that they will paste."""

from ratewell._records.remedies import shell_word

__all__ = ["column_option", "shell_word"]


def column_option(name: str, header: str) -> str:
    return f"--column {shell_word(f'{name}={header}')}"
