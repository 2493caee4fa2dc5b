import pytest

import ratewell

HEADING = {
    "format": "1",
    "district": '"town"',
    "ordinance": '"Resolution 1"',
    "effective": "2024-01-01",
    "unit": '"kgal"',
    "per": '"month"',
}


@pytest.fixture(scope="session")
def book():
    """A rulebook of this text, under a heading that keywords change; None leaves a key out."""

    def book(text, **heading):
        top = "".join(f"{k} = {v}\n" for k, v in (HEADING | heading).items() if v is not None)
        return ratewell.RatesFile("town.toml", top + text)

    return book


@pytest.fixture
def biller(book):
    """A function from a row to its bill. `days` is "FIRST..LAST"; the default is March 2024."""

    def biller(text, rates=(), **heading):
        tariff = ratewell.load(book(text, **heading), rates=rates)

        def bill(use=None, days="2024-03-01..2024-03-31", readings=(), **row):
            row["period_start"], row["period_end"] = days.split("..")
            return tariff.quote(row | ({} if use is None else {"usage": use}), readings)

        bill.tariff = tariff
        bill.total = lambda *args, **row: str(bill(*args, **row).total)
        bill.amounts = lambda *args, **row: [str(each.amount) for each in bill(*args, **row).lines]
        return bill

    return biller
