"""One converter makes every record ready for JSON."""

from datetime import date
from decimal import Decimal

from ratewell import ReadOptions, Remedy, to_plain


def test_reading_options_give_what_is_set_and_lose_no_place():
    read = ReadOptions(
        defaults={"months": Decimal("0.1234567"), "period_end": date(2024, 3, 31)},
        skip_rows={4},
        readings=ReadOptions(sheet="2", most_cells=5),
        most_bytes=5,
    )
    assert to_plain(read) == {
        "defaults": {"months": "0.1234567", "period_end": "2024-03-31"},
        "readings": {"sheet": "2"},
        "skip_rows": [4],
    }


def test_records_inside_mappings_and_lists():
    assert to_plain({"due": Decimal("1.50"), "try": [Remedy("add", "sum_by", "month")]}) == {
        "due": "1.50",
        "try": [{"purpose": "add", "option": "sum_by", "value": "month", "command": ""}],
    }
