"""What Ratewell understands of an uploaded file."""

import io
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

import ratewell
from ratewell import Tariff
from ratewell_web._forms import InspectForm
from ratewell_web._read_options import as_keywords, read_options
from ratewell_web._reports import audit_columns


class Inspection(BaseModel):
    """Every member of `ratewell inspect --format json`, and these."""

    model_config = ConfigDict(extra="allow")

    options: dict[str, Any] = Field(description="How it was read, as keywords of ReadOptions.")
    guessed: dict[str, Any] = Field(description="With `guess`: the options that are guesses.")
    profile: str = Field(description="`options` as a profile's text.")


def inspect(tariff: Tariff, form: InspectForm) -> Inspection:
    """What is understood of a file, and what is missing. It bills nothing."""

    def look(read: ratewell.ReadOptions) -> ratewell.Inspection:
        return ratewell.inspect(
            tariff,
            form.accounts.open(),
            kind=form.kind,
            readings=form.readings.open() if form.readings else None,
            read=read,
            keep=audit_columns(tariff, read) if form.billed else [],
        )

    read = given = read_options(form)
    found = look(read)
    if form.guess and found.suggested != read:
        found = look(read := found.suggested)
    ratewell.save_profile(read, profile := io.BytesIO())
    return Inspection(
        **found.to_plain(),
        options=as_keywords(read),
        guessed=_without(as_keywords(read), as_keywords(given)),
        profile=profile.getvalue().decode(),
    )


def _without(options: dict[str, Any], known: dict[str, Any]) -> dict[str, Any]:
    return {
        name: _without(each, known.get(name, {})) if isinstance(each, dict) else each
        for name, each in options.items()
        if each != known.get(name)
    }
