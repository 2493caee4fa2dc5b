"""The district under test, and the command that runs one of its inputs again."""

import csv
import io
import os
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import ratewell
from ratewell import LoadOptions, RatesFile, Tariff
from ratewell_contracts._inputs import PAYMENT_ORDERS, Input, Row


class Target:
    """A district, by name, as a file or as a plugin object, with the options of this run."""

    def __init__(self, district: object, options: LoadOptions) -> None:
        self.district, self._options = district, options
        self.example_rates = options.get("example_rates", False)
        self.add_ons = _listed(options.get("add_ons", ()))
        self.files = [
            source if isinstance(source, RatesFile) else RatesFile.read(source)
            for source in _listed(options.get("rates", ()))
        ]
        self._tariffs: dict[tuple[str, bool], Tariff] = {}
        # Illustrative figures load whatever the district, so this fails only for a broken one.
        self.declared = self.tariff("", example_rates=True).district

    @property
    def plugin(self) -> object:
        """The module, or other object, that holds the hooks."""
        return self.tariff("", example_rates=True).plugin

    @property
    def name(self) -> str:
        """What stands for the district on a command line."""
        if isinstance(self.district, RatesFile):
            return self.district.name
        is_typed = isinstance(self.district, str | Path)
        return str(self.district) if is_typed else self.declared.name

    def options(self, rates: str, *, example_rates: bool) -> LoadOptions:
        own = [RatesFile(self._rates_name, rates)] if rates else []
        return self._options | LoadOptions(
            rates=[*self.files, *own], example_rates=example_rates, add_ons=self.add_ons
        )

    def reloaded(self) -> "Target":
        return Target(self.district, self.options("", example_rates=self.example_rates))

    def tariff(self, rates: str, *, example_rates: bool) -> Tariff:
        if (rates, example_rates) not in self._tariffs:
            options = self.options(rates, example_rates=example_rates)
            self._tariffs[rates, example_rates] = ratewell.load(self.district, **options)
        return self._tariffs[rates, example_rates]

    def command(self, given: Input, *, example_rates: bool, verb: str = "") -> str:
        """Write a shell command for the input. `verb` is a table command in place of `quote`."""
        name, files = self.name, dict[str, str]()
        if given.kind == "statement":
            files["ledger.csv"] = _csv([{"account": "1", **row} for row in given.rows])
            words = ["statement", name, "ledger.csv", "--as-of", str(given.as_of), "--account", "1"]
            if given.payment_order != PAYMENT_ORDERS[0]:
                words += ["--payment-order", given.payment_order]
        elif given.kind == "refund":
            files["claims.csv"] = _csv([{"claim": "1", **row} for row in given.rows])
            words = ["refund", name, "claims.csv", "--claim", "1"]
        elif given.kind == "fee":
            words = ["fee", name, given.fee, *_pairs(given.rows[0], files)]
        elif verb:
            rows = given.with_period_on_each_row().rows
            files["accounts.csv"] = _csv([{"account": "1", **row} for row in rows])
            words = [verb, name, "accounts.csv"]
        else:
            words = ["quote", name]
            words += [word for row in given.rows for word in ("+", *_pairs(row, files))][1:]
        words += _reading_words(given.readings, files, inline=not verb)
        words += self.flags(example_rates=example_rates)
        if given.rates:
            words += ["--rates", self._rates_name]
            files[self._rates_name] = given.rates
        return _with_files(words, files)

    def flags(self, *, example_rates: bool) -> list[str]:
        words = [word for file in self.files for word in ("--rates", file.name)]
        words += [
            w for add_on in self.add_ons if isinstance(add_on, str) for w in ("--with", add_on)
        ]
        return [*words, "--example-rates"] if example_rates else words

    @property
    def _rates_name(self) -> str:
        return f"case-rates{Path(self.declared.rates.name).suffix}"


def _listed(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | os.PathLike | RatesFile) else list(given)


def _pairs(row: Row, files: dict[str, str]) -> list[str]:
    tables = {name: rows for name, rows in row.items() if isinstance(rows, list)}
    files.update({f"{name}.csv": _csv(rows) for name, rows in tables.items()})
    return [f"{name}={f'{name}.csv' if name in tables else cell}" for name, cell in row.items()]


def _reading_words(readings: Sequence[Row], files: dict[str, str], *, inline: bool) -> list[str]:
    shapes = {
        frozenset({"month", "usage_hcf"}): "{month}={usage_hcf}",
        frozenset({"period_start", "period_end", "usage_hcf"}): (
            "{period_start}..{period_end}={usage_hcf}"
        ),
    }
    if not readings or (inline and all(frozenset(row) in shapes for row in readings)):
        spelt = [shapes[frozenset(row)].format(**row) for row in readings]
        return [word for reading in spelt for word in ("--reading", reading)]
    files["readings.csv"] = _csv([{"account": "1", **row} for row in readings])
    return ["--readings", "readings.csv"]


def _csv(rows: Sequence[Row]) -> str:
    text = io.StringIO()
    names = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.DictWriter(text, names, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _with_files(words: list[str], files: dict[str, str]) -> str:
    """Pipe the first table in, so that the line runs as it is, and show any other file."""
    pipe = ""
    if piped := next((name for name in files if name.endswith(".csv")), None):
        pipe = shlex.join(["printf", r"%s\n", *files.pop(piped).splitlines()]) + " | "
        words = [w.replace(piped, "-") if w.rpartition("=")[2] == piped else w for w in words]
    shown = [f"\nwhere {name} holds:\n{text.strip()}" for name, text in files.items()]
    return pipe + shlex.join(["ratewell", *words]) + "".join(shown)
