"""What would settle a warning or an error, as data, so that each front end can word it."""

import os
import re
import shlex
from collections.abc import Iterable

import attrs

_BARE_WORD = re.compile(r"[\w+=:./-][\w@+=:./-]*")  # PowerShell reads a first @, and any comma
_LIVE_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!\u201c-\u201e]')


@attrs.frozen
class Remedy:
    """One way to settle a message: `Remedy("add them up", "sum_by", "period")`.

    Its `str` is the terminal's wording. A page or a report words it from the fields.
    """

    purpose: str
    """What it achieves, worded to follow "to". It names no option."""
    option: str = ""
    """A command's option, with underscores and no dashes."""
    value: str = ""
    """The option's value. A word in capitals stands for something that the user must supply."""
    command: str = attrs.field(default="", kw_only=True)
    """A command to run, in place of an option, such as `ratewell inspect rowland export.csv`."""

    def __str__(self) -> str:
        if self.command:
            return f"to {self.purpose}, run `{self.command}`"
        flag = "--" + self.option.replace("_", "-")
        if self.value:
            return f"to {self.purpose}, give {flag} {shell_word(self.value)}"
        return f"to {self.purpose}, give {flag}"


def with_remedies(cause: str, remedies: Iterable[Remedy]) -> str:
    """Return a cause followed by its remedies, as the terminal words them."""
    advice = [str(remedy) for remedy in remedies]
    if not advice:
        return cause
    sentences = [f"{words[0].upper()}{words[1:]}." for words in advice]
    if "\n" in cause:
        return "\n".join([cause, *sentences])
    if cause.endswith((".", "?")):
        return " ".join([cause, *sentences])
    return "; ".join([cause, *advice])


def shell_word(text: str) -> str:
    """Quote text so that a shell passes it on as one word. Double quotes serve every shell."""
    if _BARE_WORD.fullmatch(text):
        return text
    if os.name == "nt":
        # PowerShell 5.1 cannot pass a double quote on. In a code or a header, '' means the same.
        text = text.replace('"', "''")
    if not _LIVE_IN_DOUBLE_QUOTES.search(text.replace("\\", "") if os.name == "nt" else text):
        return f'"{text}"'
    if os.name == "nt":  # PowerShell
        return "'" + re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", text) + "'"
    return shlex.quote(text)
