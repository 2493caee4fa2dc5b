"""A clerk's desk: files written as text, and each cycle run after the one before.

Most tests bill Rowland homes in 2024: 46.40 a month for a 5/8" meter in zone 1, and 3.41 for each
of the first 8 HCF a month, 3.84 for the next 7, and 4.99 after that. A bill is late after 17 days,
and then draws 10.00.
"""

import csv
import io
from types import SimpleNamespace

import pypdf
import pytest
from typer.testing import CliRunner

import ratewell
import ratewell_cycle
from ratewell._runner import build_app

HOME = "account,name,mailing_address,customer_class,meter_size,zone,opened,closed"
HEADERS = {
    "reads": "account,read_date,reading",
    "payments": "account,date,amount",
    "ledger": "account,date,kind,amount",
}


class Desk:
    def __init__(self, folder, district, customers, **options):
        self.folder, self.customers = folder, customers
        self.tariff = ratewell.load(district, **options)
        self.last, self.done, self._count = None, None, 0

    def file(self, name, text, header=""):
        """Rows are separated by spaces, or by line ends if there are any."""
        rows = [row.strip() for row in text.strip().splitlines()] if "\n" in text else text.split()
        if header and not (rows and rows[0].startswith("account")):
            rows.insert(0, header)
        path = self.folder / f"{self._count}-{name}.csv"
        path.write_text("\n".join(rows) + "\n", encoding="utf-8")
        return path

    def run(self, period, bill_date, **given):
        self._count += 1
        for role, header in HEADERS.items():
            if isinstance(given.get(role), str):
                given[role] = self.file(role, given[role], header)
        customers = self.file("customers", self.customers + "\n")
        self.done = ratewell_cycle.cycle(
            self.tariff, customers, period=period, bill_date=bill_date, after=self.last, **given
        )
        self.last = self.folder / f"cycle-{self._count}"
        self.done.write(self.last)
        self.check_books(bill_date, given.get("payment_order", "charges-first"))
        return self.done

    def check_books(self, bill_date, order):
        """Every bill adds up, and `statement` on the new ledger agrees with it."""
        for bill in self.done.bills.iter_rows(named=True):
            moved = bill["adjustments"] + bill["late_charges"] - bill["payments"]
            assert bill["previous_balance"] + moved + bill["new_charges"] == bill["amount_due"]
        if not self.rows("ledger.csv"):
            return
        ledger = self.last / "ledger.csv"
        run = ratewell.statement(self.tariff, ledger, bill_date, payment_order=order)
        assert run.rejects.is_empty()
        assert [one for one in run.warnings if one not in self.tariff.warnings] == []
        assert run.results["penalties"].to_list() == run.results["penalties_posted"].to_list()
        balances = dict(run.results.select("account", "balance").iter_rows())
        apart = self.done.tables.get("Held apart")
        if apart is None or apart[:, 0].to_list() == ["Deposits held"]:
            assert self.done.tables["Receivables"].row(-1) == ("Owed now", run.total)
            for account, due in self.done.bills.select("account", "amount_due").iter_rows():
                assert balances[account] == due

    def rows(self, name):
        return list(csv.DictReader(io.StringIO(self.done.files[name].decode())))

    def bill(self, account="1"):
        (row,) = [row for row in self.rows("bills.csv") if row["account"] == account]
        return SimpleNamespace(**row, period=f"{row['period_start']}..{row['period_end']}")

    def sums(self, account="1"):
        """Previous balance, payments, adjustments, late charges, new charges and amount due."""
        return " ".join(list(vars(self.bill(account)).values())[3:9])

    def held(self):
        return dict(self.done.held.iter_rows())

    def not_due(self):
        return dict(self.done.not_due.iter_rows())

    def checks(self, topic):
        return {row[1]: row[2] for row in self.done.checks.iter_rows() if topic in row[0]}

    def pages(self, name="bills.pdf"):
        reader = pypdf.PdfReader(io.BytesIO(self.done.files[name]))
        return [" ".join(page.extract_text().split()) for page in reader.pages]


@pytest.fixture
def desk(tmp_path):
    def desk(district, customers, **options):
        return Desk(tmp_path, district, customers, **options)

    return desk


@pytest.fixture
def homes(desk):
    """Rowland homes, each given as its id, or as its id, opening and closing."""

    def homes(*accounts):
        rows = [HOME]
        for account in accounts or ["1"]:
            name, opened, closed = [*account.split(","), "", ""][:3]
            address = f"Customer {name},{name} Example Street"
            rows.append(f"{name},{address},single_family,5/8,1,{opened},{closed}")
        return desk("rowland", "\n".join(rows))

    return homes


@pytest.fixture
def march(homes):
    """Home 1 has been billed 89.04 on April 3, for 12 HCF, to be paid by April 20."""
    town = homes()
    town.run("2024-03", "2024-04-03", reads="1,2024-03-01,100 1,2024-04-01,112")
    return town


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def cli(*words):
        words = ["cycle", *map(str, words)]
        done = CliRunner().invoke(build_app("cycle"), words, catch_exceptions=False)
        return SimpleNamespace(code=done.exit_code, out=done.stdout, err=done.stderr)

    return cli
