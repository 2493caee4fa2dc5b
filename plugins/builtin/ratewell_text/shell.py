"""Users' text in a command that they will paste."""

import os
import re
import shlex

_BARE = re.compile(r"[\w@+=:,./-]+")
_LIVE_IN_DOUBLE_QUOTES = re.compile(r'["$`\\!\u201c-\u201e]')


def shell_word(text: str) -> str:
    """One word, that the shell passes on as it is. Double quotes serve every shell, if they can."""
    if _BARE.fullmatch(text):
        return text
    if not _LIVE_IN_DOUBLE_QUOTES.search(text.replace("\\", "") if os.name == "nt" else text):
        return f'"{text}"'
    if os.name == "nt":  # PowerShell
        return "'" + re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", text) + "'"
    return shlex.quote(text)


def column_option(name: str, header: str) -> str:
    return f"--column {shell_word(f'{name}={header}')}"
