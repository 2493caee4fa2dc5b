"""Where new prices are saved: as a rates file, as a copy of the rulebook, or both."""

import os
from pathlib import Path
from typing import IO, TypeAlias

import attrs

from ratewell import FileError, RatesError, RatesFile, Remedy, Tariff, revise_rulebook

Destination: TypeAlias = str | os.PathLike[str] | IO[bytes]
"""A path, or an open binary file. The ending of its name gives the format."""

_FORMATS = ("toml", "csv", "tsv", "xlsx")
_NOT_FOR_RATES = ("parquet", "json", "jsonl", "gz", "xls", "ods", "html", "pdf")


@attrs.frozen
class Destinations:
    rates: Destination | None
    rulebook: Destination | None

    def __bool__(self) -> bool:
        return self.rates is not None or self.rulebook is not None

    @property
    def name(self) -> str:
        return _name_of(self.rulebook if self.rates is None else self.rates)

    @property
    def format(self) -> str:
        """The format of the rates file."""
        ending = _ending(self.rates)
        return ending if ending in _FORMATS else "toml"

    def check(self, tariff: Tariff) -> None:
        """Refuse a bad destination now, before the work."""
        if self.rulebook is not None and tariff.district.revise is None:
            raise RatesError(
                f"{tariff.district.name} is not a rulebook, so its prices go in a rates file",
                remedies=[Remedy("save one", "write_rates", "FILE")],
            )
        if _ending(self.rates) in _NOT_FOR_RATES:
            formats = ", ".join(_FORMATS)
            raise FileError(f"a rates file is written as {formats}; not {_ending(self.rates)}")
        if isinstance(self.rulebook, str | os.PathLike) and _ending(self.rulebook) != "toml":
            raise FileError(f"{_name_of(self.rulebook)}: a rulebook's name ends in .toml")
        for destination in (self.rates, self.rulebook):
            if isinstance(destination, str | os.PathLike) and Path(destination).is_file():
                raise RatesError(
                    f"{os.fspath(destination)}: exists already, and may hold your figures; use "
                    "another name"
                )

    def write(self, prices: RatesFile, tariff: Tariff) -> None:
        """Save new prices for these rates."""
        contents = []
        if self.rates is not None:
            contents.append((self.rates, prices.content))
        if self.rulebook is not None:
            contents.append((self.rulebook, revise_rulebook(tariff, prices).content))
        for destination, content in contents:
            _write(destination, content)


def _write(destination: Destination, content: bytes) -> None:
    if not isinstance(destination, str | os.PathLike):
        destination.write(content)
        return
    path = Path(destination)
    try:
        path.write_bytes(content)
    except OSError as error:
        if path.is_file():
            path.unlink()  # half a list of prices would still load
        raise FileError(f"{path}: cannot be written: {error.strerror}") from None


def _name_of(destination: Destination | None) -> str:
    if isinstance(destination, str | os.PathLike):
        return os.fspath(destination)
    return str(getattr(destination, "name", "prices.toml"))


def _ending(destination: Destination | None) -> str:
    return Path(_name_of(destination)).suffix.lower().removeprefix(".")
