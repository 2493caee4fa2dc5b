"""What Ratewell understands of an uploaded file."""

import io
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

import ratewell
from ratewell import Tariff, to_plain
from ratewell_web._forms import InspectForm, ReadingForm
from ratewell_web._packages import package
from ratewell_web._read_options import read_options


class Inspection(BaseModel):
    """Every member of `ratewell inspect --format json`, and these."""

    model_config = ConfigDict(extra="allow")

    options: dict[str, Any] = Field(description="How it was read, as keywords of ReadOptions.")
    guessed: dict[str, Any] = Field(description="With `guess`: the options that are guesses.")
    guesses: dict[str, Any] = Field(description="The suggested options that were not given.")
    profile: str = Field(description="`options`, and what is sure, as a profile's text.")


class Profile(BaseModel):
    options: dict[str, Any] = Field(description="As keywords of ReadOptions.")
    profile: str = Field(description="The same, as a profile's text.")


def profile(tariff: Tariff, form: ReadingForm) -> Profile:
    """Read a profile, or make one from reading options."""
    read = read_options(form)
    return Profile(options=to_plain(read), profile=_profile_text(read))


def _profile_text(read: ratewell.ReadOptions) -> str:
    file = io.BytesIO()
    ratewell.save_profile(read, file)
    return file.getvalue().decode()


def inspect(tariff: Tariff, form: InspectForm) -> Inspection:
    """Say what is understood of a file, and what is missing. It bills nothing."""

    def look(read: ratewell.ReadOptions) -> ratewell.Inspection:
        return ratewell.inspect(
            tariff,
            form.accounts.open(),
            kind=form.kind,
            readings=form.readings.open() if form.readings else None,
            read=read,
            keep=package("reports").audit_columns(tariff, read) if form.billed else [],
        )

    given = read_options(form)
    read = given
    found = look(read)
    if form.guess and found.suggested != read:
        read = found.suggested
        found = look(read)
    guesses = _without(to_plain(found.suggested), to_plain(read))
    return Inspection(
        **found.to_plain(),
        options=to_plain(read),
        guessed=_without(to_plain(read), to_plain(given)),
        guesses=guesses,
        # `for_profile` also confirms what is sure, but it has the guesses in it.
        profile=_profile_text(read if guesses else found.for_profile),
    )


def _without(options: dict[str, Any], known: dict[str, Any]) -> dict[str, Any]:
    """Return the options, less each column, code or header that is known already."""
    new: dict[str, Any] = {}
    for name, value in options.items():
        if value == known.get(name):
            continue
        if isinstance(value, dict):
            new[name] = _without(value, known.get(name, {}))
        elif isinstance(value, list | tuple):
            new[name] = [header for header in value if header not in known.get(name, ())]
        else:
            new[name] = value
    return new
