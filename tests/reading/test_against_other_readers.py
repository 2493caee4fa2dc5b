"""Seeded files read cell for cell as Python's `csv` and openpyxl read them."""

import csv
import gzip
import io
import random
from datetime import date, datetime, timedelta
from decimal import Decimal

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from ratewell import ReadOptions
from ratewell_reading.formats import delimited, raw
from ratewell_reading.formats.detection import open_table

SEEDS = range(60)
WORDS = ["Main St", "Peña", "水", "x^1", "O'Neil", "0012", "3/4", "12.50", "a&b<c>", "💧"]
AWKWARD = ['5/8"', 'the "Oaks"', "1,234", "a;b", "a\tb", "a|b", "Unit 2\nrear", "a\r\nb", "end\n"]


def read(content):
    """The table, and its rows as dictionaries."""

    def known(cells):
        return sum(cell.startswith("header") for cell in cells)

    with open_table(io.BytesIO(content), ReadOptions(), known, "file") as table:
        return table, [row for chunk in table.chunks() for row in chunk.iter_rows(named=True)]


def cells_of(row, width):
    return [row[raw.cell_name(position)] or "" for position in range(width)]


def text_cell(rng, share_awkward):
    if rng.random() < share_awkward:
        return rng.choice(AWKWARD)
    return rng.choice([*WORDS, "", str(rng.randrange(1000))])


def csv_file(rng):
    """A file as `csv` writes it, and the separator."""
    width, share_awkward = rng.choice([1, 2, 2, 3, 7]), rng.choice([0, 0.1, 0.6])
    separator = "," if width == 1 else rng.choice(",;\t|")
    rows = [[f"header{position}" for position in range(width)]]
    for _ in range(rng.randint(1, 12)):
        rows.append([text_cell(rng, share_awkward) for _ in range(width)])
    page = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending = rng.choice(["\n", "\r\n"])
    csv.writer(page, delimiter=separator, quoting=quoting, lineterminator=ending).writerows(rows)
    text = page.getvalue()
    return text.removesuffix(ending) if rng.random() < 0.3 else text, separator


@pytest.mark.parametrize("way", ["whole", "in small chunks", "line by line"])
def test_csv(monkeypatch, way):
    if way == "in small chunks":
        monkeypatch.setattr(delimited, "CHUNK_BYTES", 25)
    elif way == "line by line":
        monkeypatch.setattr(delimited, "_split_regular", lambda block, table: None)
    for seed in SEEDS:
        rng = random.Random(seed)
        text, separator = csv_file(rng)
        encoding = rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"])
        content = text.encode(encoding)
        table, rows = read(gzip.compress(content) if rng.random() < 0.2 else content)
        # A file that has to be recoded gets plain line ends, inside its cells too.
        plain_text = text if encoding == "utf-8" else text.replace("\r\n", "\n")
        header, *expected = csv.reader(io.StringIO(plain_text, newline=""), delimiter=separator)
        assert table.headers == header, seed
        assert [cells_of(row, len(header)) for row in rows] == expected, seed
        assert [row[raw.ROW] for row in rows] == list(range(2, len(expected) + 2)), seed
        assert not any(row.get(raw.FAULT) for row in rows), seed


def test_csv_with_stray_quotes_and_uneven_rows_loses_no_line():
    for seed in SEEDS:
        rng = random.Random(seed)
        width = rng.randint(2, 5)
        lines = [",".join(f"header{position}" for position in range(width))]
        for number in range(8):
            further = rng.choices(["7", "a", "", '"', '"a', 'a"', '""'], k=rng.randint(0, width))
            lines.append(",".join([f"id{number}", *further]))
        _, rows = read("\n".join(lines).encode())
        everything = str(rows)
        assert [f"id{number}" in everything for number in range(8)] == [True] * 8, seed


def typed_cell(rng):
    day = date(1950, 1, 1) + timedelta(days=rng.randrange(40_000))
    return rng.choice(
        [
            None,
            rng.choice([*WORDS, "Unit 2\nrear", " padded ", '5/8"']),
            rng.randint(-(10**12), 10**12),
            rng.randint(-(10**8), 10**8) / 10 ** rng.randint(0, 6),
            rng.random() < 0.5,
            day,
            datetime(day.year, day.month, day.day) + timedelta(seconds=rng.randrange(86_400)),
        ]
    )


def saved_by_openpyxl(cells, rng):
    book, file = openpyxl.Workbook(iso_dates=False), io.BytesIO()
    if rng.random() < 0.3:
        book.epoch = CALENDAR_MAC_1904
    for (row, column), value in cells.items():
        book.active.cell(row, column, value)
    book.save(file)
    return file.getvalue()


def saved_by_xlsxwriter(cells, rng):
    file = io.BytesIO()
    options = {
        "constant_memory": rng.random() < 0.5,  # which stores texts in their cells
        "date_1904": rng.random() < 0.3,
        "default_date_format": rng.choice(["m/d/yy", "d-mmm-yyyy h:mm AM/PM", "[$-409]mmmm d;@"]),
    }
    with xlsxwriter.Workbook(file, options) as book:
        sheet = book.add_worksheet()
        money = book.add_format({"num_format": '#,##0.00 "dollars";[Red](0.00)'})
        for (row, column), value in cells.items():
            sheet.write(row - 1, column - 1, value, money if isinstance(value, float) else None)
    return file.getvalue()


def agrees(text, value):
    """Whether our text for a cell says what openpyxl's value does."""
    if isinstance(value, bool):
        return text == str(value).lower()
    if isinstance(value, int | float):
        return Decimal(text) == Decimal(str(value))
    if isinstance(value, datetime):
        return abs(datetime.fromisoformat(text) - value) < timedelta(seconds=0.5)
    return text == (value or "")


@pytest.mark.parametrize("save_book", [saved_by_openpyxl, saved_by_xlsxwriter])
def test_xlsx(save_book):
    for seed in SEEDS[:25]:
        rng = random.Random(seed)
        top, left, width = rng.randint(1, 4), rng.choice([1, 2, 25]), rng.randint(1, 5)
        cells = {(top, left + position): f"header{position}" for position in range(width)}
        for row in sorted(rng.sample(range(top + 1, top + 30), 10)):
            cells |= {(row, left + position): typed_cell(rng) for position in range(width)}
        content = save_book(cells, rng)
        table, rows = read(content)
        sheet = openpyxl.load_workbook(io.BytesIO(content)).active
        expected = {}
        for found in sheet.iter_rows(min_row=top + 1, min_col=left, max_col=left + width - 1):
            if any(cell.value is not None for cell in found):
                expected[found[0].row] = [cell.value for cell in found]
        assert (table.header_row, [row[raw.ROW] for row in rows]) == (top, list(expected)), seed
        for row in rows:
            for text, value in zip(cells_of(row, width), expected[row[raw.ROW]], strict=True):
                assert agrees(text, value), (seed, text, value)
