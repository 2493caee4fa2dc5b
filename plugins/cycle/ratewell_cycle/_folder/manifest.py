"""`cycle.json`: the folder's format, its inputs, and the totals of every cycle so far."""

import hashlib
import json
from datetime import date
from decimal import Decimal

import attrs
import cattrs
from cattrs.preconf.json import make_converter

from ratewell import FileError, PaymentOrder
from ratewell_cycle._folder.archive import MANIFEST, Archive

FORMAT = 1

CONVERTER = make_converter(omit_if_default=True)
CONVERTER.register_unstructure_hook(Decimal, lambda value: f"{value:f}")
CONVERTER.register_structure_hook(Decimal, lambda text, _: Decimal(text))


@attrs.frozen(kw_only=True)
class InputHash:
    role: str
    name: str
    sha256: str


@attrs.frozen(kw_only=True)
class CycleTotals:
    """One cycle's line in the year so far."""

    number: int
    bill_date: date
    period_start: date | None
    period_end: date | None
    bills: int
    water: Decimal
    new_charges: Decimal
    passed_on: Decimal
    late_charges: Decimal
    adjustments: Decimal
    payments: Decimal
    closing: Decimal


@attrs.frozen(kw_only=True)
class Manifest:
    format: int
    district: str
    unit: str
    """That of every stored quantity of water but a register's reading."""
    payment_order: PaymentOrder
    versions: dict[str, str]
    inputs: list[InputHash]
    taken: dict[str, str]
    """For the fingerprint of each file of postings so far, where and when it was taken."""
    cycles: list[CycleTotals]
    files: dict[str, str]
    """The hash of each file that the next cycle reads."""


def stored_hash(content: bytes) -> str:
    """Return a hash that is the same after a copy that changes only the line ends."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def manifest_content(manifest: Manifest) -> bytes:
    return (CONVERTER.dumps(manifest, indent=1, ensure_ascii=False) + "\n").encode()


def read_manifest(archive: Archive) -> Manifest:
    content = archive.read(MANIFEST)
    if content is None:
        raise FileError(f"{archive.name}: is not a cycle's folder: it has no {MANIFEST}")
    damaged = FileError(f"{archive.name}: its {MANIFEST} is damaged; restore it from a copy")
    try:
        values = json.loads(content)
        if values["format"] != FORMAT:
            raise FileError(
                f"{archive.name}: is in format {values['format']}, which only a later release "
                "of Ratewell reads"
            )
        manifest = CONVERTER.structure(values, Manifest)
    except (ValueError, KeyError, TypeError, cattrs.BaseValidationError):
        raise damaged from None
    if not manifest.cycles:
        raise damaged
    return manifest
