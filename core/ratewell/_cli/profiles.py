"""What `--profile` and `--save-profile` ask of every command."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

from ratewell._api.profiles import save_profile
from ratewell._cli.console import say
from ratewell._cli.output import Output
from ratewell._cli.reading_options import ReadingsFile, with_readings
from ratewell._inputs.options import ReadOptions
from ratewell._records.errors import FileError
from ratewell._writing.destinations import check_destinations

_SOME_ROWS_DONE = 1


@contextmanager
def profiles_kept(
    profile: Path | None, save_to: Path | None, arguments: Collection[object]
) -> Iterator[None]:
    """No output replaces the profile. A run that does nothing saves none over a good one."""
    outputs = [each for each in arguments if isinstance(each, Output)]
    if save_to:
        _check_place(save_to, arguments, outputs)
    for output in outputs:
        output.protect([profile])
    try:
        yield
    except typer.Exit as ending:
        if save_to and ending.exit_code <= _SOME_ROWS_DONE:
            _save(save_to, arguments)
        elif save_to:
            say(f"{save_to} is not saved, since nothing could be done with these options.")
        raise
    if save_to:
        _save(save_to, arguments)


def _check_place(path: Path, arguments: Collection[object], outputs: list[Output]) -> None:
    named = [each.name if isinstance(each, ReadingsFile) else each for each in arguments]
    named += [each for output in outputs for each in (output.path, *output.inputs)]
    check_destinations([path], [each for each in named if isinstance(each, str | Path)])
    if path.is_file() and path.stat().st_size and path.suffix.lower() != ".toml":
        raise FileError(f"{path}: exists, and is not named as a profile; end the name in .toml")


def _save(path: Path, arguments: Collection[object]) -> None:
    read = next(each for each in arguments if isinstance(each, ReadOptions))
    for each in arguments:
        if isinstance(each, ReadingsFile):
            read = with_readings(read, each)
    save_profile(read, path)
    say(f"The reading options are saved. Next time, give --profile {path}")
