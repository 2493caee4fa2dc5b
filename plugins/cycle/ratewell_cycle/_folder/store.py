"""What a cycle carries forward, taken and put back one account at a time.

Years of rows stay in Polars, where they are small. Only one account's become records at once.
"""

import io
from collections.abc import Iterable, Sequence

import polars as pl

from ratewell import FileError, Tariff, write_table
from ratewell_cycle._folder import rows
from ratewell_cycle._folder.archive import MANIFEST, Archive
from ratewell_cycle._folder.manifest import CONVERTER, Manifest, read_manifest, stored_hash
from ratewell_cycle._office import Office, kept_office, office_text
from ratewell_cycle._records import Carried, Posting, Service

LEDGER, READS = "ledger.csv", "reads.csv"
CHARGES, ACCOUNTS = "carried/charges.csv", "carried/accounts.jsonl"
OFFICE, LOGO = "carried/office.toml", "carried/logo"

_ROWS_IN_A_BATCH = 20_000
_GUARDED = r"^'(\s*[=+\-@])"


class LastCycle:
    """A folder that an earlier cycle wrote. It must be as it was written."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.manifest: Manifest = read_manifest(archive)

    @property
    def sha256(self) -> str:
        """That of its manifest, which has the hashes of the rest."""
        return stored_hash(self.archive.read(MANIFEST) or b"")

    def content(self, name: str) -> bytes:
        content = self.archive.read(name)
        if content is None or stored_hash(content) != self.manifest.files.get(name):
            what = "is missing" if content is None else "was changed after its cycle was run"
            raise FileError(
                f"{self.archive.name}: {name} {what}. Restore it from a copy, or run that cycle "
                "again. A correction goes in the next cycle's reads or ledger"
            )
        return content

    def accounts(self) -> dict[str, Carried]:
        carried = (CONVERTER.loads(line, Carried) for line in self.content(ACCOUNTS).splitlines())
        return {account.account: account for account in carried}

    def office(self) -> Office:
        logo = self.content(LOGO) if LOGO in self.manifest.files else b""
        return kept_office(self.content(OFFICE), logo)


class _Table:
    """One stored table: the last cycle's rows by account, and this cycle's as they come."""

    def __init__(self, columns: Sequence[str], content: bytes | None) -> None:
        self._schema = dict.fromkeys(("account", *columns), pl.String)
        self._places: dict[str, tuple[int, int]] = {}
        self._batches: list[pl.DataFrame] = []
        self._waiting: list[rows.Cells] = []
        self._kept = pl.DataFrame()
        if content is None:
            return
        frame = pl.read_csv(content, infer_schema=False)
        frame = frame.select(pl.all().str.replace(_GUARDED, "${1}"))
        frame = frame.sort("account", maintain_order=True)
        start = 0
        for account, height in frame.group_by("account", maintain_order=True).len().iter_rows():
            self._places[account] = start, height
            start += height
        absent = [pl.lit(None).alias(name) for name in columns if name not in frame.columns]
        self._kept = frame.with_columns(absent).select(columns).rechunk()

    @property
    def ids(self) -> list[str]:
        return list(self._places)

    def take(self, account: str) -> list[rows.Cells]:
        place = self._places.get(account)
        return list(self._kept.slice(*place).rows()) if place else []

    def put(self, account: str, own_rows: Iterable[rows.Cells]) -> None:
        self._waiting += [(account, *cells) for cells in own_rows]
        if len(self._waiting) >= _ROWS_IN_A_BATCH:
            self._flush()

    def finish(self, always: int) -> bytes:
        """Return the CSV file, and let go of the rows.

        Beyond the first so many, it has only the columns that are in use.
        """
        self._flush()
        self._kept = pl.DataFrame()
        batches, self._batches = self._batches, []
        used = {*list(self._schema)[:always], *(name for b in batches for name in b.columns)}
        header = pl.DataFrame(schema={name: pl.String for name in self._schema if name in used})
        return csv_content(pl.concat([header, *batches], how="diagonal"))

    def _flush(self) -> None:
        if self._waiting:
            batch = pl.DataFrame(self._waiting, self._schema, orient="row")
            empty = [column.name for column in batch if column.null_count() == batch.height]
            self._batches.append(batch.drop(empty))
            self._waiting = []


class Store:
    """Every id that is taken must be put back, changed or not."""

    def __init__(self, tariff: Tariff, unit: str, last: LastCycle | None) -> None:
        self._unit = unit
        self._ledger_rows = rows.LedgerRows(tariff)
        self._ledger = _Table(self._ledger_rows.columns, last.content(LEDGER) if last else None)
        self._reads = _Table(rows.READ_COLUMNS, last.content(READS) if last else None)
        self._charges = _Table(rows.CHARGE_COLUMNS, last.content(CHARGES) if last else None)
        self.accounts = last.accounts() if last else {}

    def carried(self, account: str) -> Carried:
        if account not in self.accounts:
            self.accounts[account] = Carried(account=account)
        return self.accounts[account]

    @property
    def ids_in_ledger(self) -> list[str]:
        return self._ledger.ids

    @property
    def ids_served(self) -> list[str]:
        return [*self._reads.ids, *self._charges.ids]

    def postings(self, account: str) -> list[Posting]:
        return self._ledger_rows.postings(self._ledger.take(account))

    def put_postings(self, account: str, postings: list[Posting]) -> None:
        in_order = sorted(postings, key=lambda posting: posting.entry.date)
        self._ledger.put(account, map(self._ledger_rows.cells, in_order))

    def service(self, account: str) -> Service:
        reads, uses = rows.reads_of(self._reads.take(account))
        charges = rows.charges_of(self._charges.take(account))
        return Service(self.carried(account), reads, uses, charges)

    def put_service(self, service: Service) -> None:
        account = service.carried.account
        self._reads.put(account, [rows.use_cells(use, self._unit) for use in service.uses])
        self._reads.put(account, map(rows.read_cells, service.reads))
        self._charges.put(account, map(rows.charge_cells, service.charges))

    def files(self, office: Office) -> dict[str, bytes]:
        accounts = "".join(CONVERTER.dumps(carried) + "\n" for carried in self.accounts.values())
        files = {
            LEDGER: self._ledger.finish(always=8),
            READS: self._reads.finish(always=3),
            CHARGES: self._charges.finish(always=9),
            ACCOUNTS: accounts.encode(),
            OFFICE: office_text(office).encode(),
        }
        if office.logo:
            files[LOGO] = office.logo
        return files


def csv_content(table: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    write_table(table, buffer, format="csv")
    return buffer.getvalue()
