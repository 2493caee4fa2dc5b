"""Reading options, saved once and used again."""

import os
from pathlib import Path
from typing import IO

from ratewell._inputs.encoding import decode
from ratewell._inputs.options import ReadOptions
from ratewell._inputs.profiles import parse_profile, profile_text
from ratewell._records.errors import FileError
from ratewell._writing.staging import Staging

_LARGEST_BYTES = 10**6


def load_profile(profile: str | os.PathLike[str] | IO[bytes]) -> ReadOptions:
    """The options in a profile, given as a path or an open binary file."""
    if isinstance(profile, str | os.PathLike):
        try:
            with Path(profile).open("rb") as file:
                return load_profile(file)
        except OSError as error:
            raise FileError(f"{os.fspath(profile)}: cannot be read: {error.strerror}") from None
    name, content = str(getattr(profile, "name", "the profile")), profile.read(_LARGEST_BYTES + 1)
    if len(content) > _LARGEST_BYTES:
        raise FileError(
            f"{name}: is too large for a profile; the limit is {_LARGEST_BYTES:,} bytes"
        )
    try:
        return parse_profile(decode(content))
    except UnicodeDecodeError:
        raise FileError(f"{name}: is not text; --save-profile writes a profile") from None
    except ValueError as error:
        raise FileError(f"{name}: {error}") from None


def save_profile(read: ReadOptions, to: str | os.PathLike[str] | IO[bytes]) -> None:
    """Write the options as commented TOML. Limits, `overrides` and `skip_rows` are left out."""
    content = profile_text(read).encode()
    if isinstance(to, str | os.PathLike):
        with Staging() as staging, staging.file(to) as file:
            file.write(content)
    else:
        to.write(content)
