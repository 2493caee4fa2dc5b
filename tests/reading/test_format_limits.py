"""Each limit of reading and writing a format, on both sides of its boundary."""

import io
import json

import openpyxl
import polars as pl
import pytest
import xlwt

import ratewell
from ratewell import FileError, ReadOptions
from ratewell_reading.formats import raw, unpacking
from ratewell_reading.formats.detection import open_table
from ratewell_writing import tables, workbook


def read(content, **options):
    source = io.BytesIO(content) if isinstance(content, bytes) else content
    with open_table(source, ReadOptions(**options), lambda cells: "id" in cells, "x") as table:
        return table, list(table.chunks())


def test_five_hundred_columns():
    assert len(read(b"id" + b",a" * 499)[0].headers) == 500
    with pytest.raises(FileError, match="501 columns"):
        read(b"id" + b",a" * 500)


def test_the_most_bytes():
    assert read(b"id\n12\n", most_bytes=6)[1][0].rows() == [(2, "12")]
    with pytest.raises(FileError, match="more than 5 bytes"):
        read(b"id\n12\n", most_bytes=5)


@pytest.mark.parametrize(("titles", "header_row"), [(49, 50), (50, 1)])
def test_the_header_is_looked_for_in_fifty_rows(titles, header_row):
    assert read(b"title\n" * titles + b"id\n1\n")[0].header_row == header_row


def test_a_frames_rows_are_numbered_across_chunks(monkeypatch):
    monkeypatch.setattr(raw, "CHUNK_ROWS", 2)
    chunks = read(pl.DataFrame({"id": list("abc")}))[1]
    assert [each.rows() for each in chunks] == [[(2, "a"), (3, "b")], [(4, "c")]]


def test_a_json_key_given_twice_spoils_its_row():
    (chunk,) = read(b'{"id": 1}\n{"id": 2, "id": 3}\n')[1]
    assert chunk[raw.FAULT].to_list() == [None, "is not valid JSON: a key is given twice"]


@pytest.mark.parametrize("block", [1, 2, 3])
@pytest.mark.parametrize("end", ["\r", "\r\n", "\r\r\n"])
def test_a_block_may_end_inside_a_line_end_or_a_letter(monkeypatch, block, end):
    monkeypatch.setattr(unpacking, "_BLOCK", block)
    (chunk,) = read(end.join(["id", "ñ", "b"]).encode("utf-16"))[1]
    assert chunk.rows() == [(2, "ñ"), (3, "b")]


def test_two_windows_letters_a_block_apart_are_not_one_of_utf8(monkeypatch):
    monkeypatch.setattr(unpacking, "_BLOCK", 4)
    assert read("id\nÃabcd©".encode("cp1252"))[1][0].rows() == [(2, "Ãabcd©")]


@pytest.mark.parametrize("from_1904", [True, False])
def test_an_xls_workbook_says_where_its_days_start(from_1904):
    book, file = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = from_1904
    book.add_sheet("a").write(0, 0, "id")
    book.save(file)
    assert read(file.getvalue())[0].counts_from_1904 is from_1904


def xls_with(write):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a")
    sheet.write(0, 0, "id")
    write(sheet.row(300))
    book.save(file)
    return file.getvalue()


def a_formula_that_gave(result):
    saved = xls_with(lambda row: row.set_cell_formula(27, xlwt.Formula("1/0")))
    return saved.replace(bytes.fromhex("0300 0000 0000 ffff"), bytes.fromhex(result))


@pytest.mark.parametrize(
    ("content", "is_error"),
    [
        (xls_with(lambda row: row.set_cell_error(27, "#N/A!")), True),
        (a_formula_that_gave("0200 0700 0000 ffff"), True),
        (xls_with(lambda row: row.set_cell_boolean(27, False)), False),
        (a_formula_that_gave("0100 0000 0000 ffff"), False),
    ],
    ids=["an error", "a formula's error", "false", "a formula's false"],
)
def test_an_error_in_an_xls_workbook_is_not_passed_over_in_silence(content, is_error):
    warnings = [each for each in read(content)[0].warnings if each.code == "unseen_errors"]
    assert ["in the cell AB301, " in each for each in warnings] == [True] * is_error


def written(values, form):
    file = io.BytesIO()
    ratewell.write_table(pl.DataFrame({"id": values}), file, format=form)
    return file


def test_the_rows_that_a_sheet_holds(monkeypatch):
    with pytest.raises(FileError, match="has 1,048,576"):
        written(range(2**20), "xlsx")  # and the header makes one too many
    monkeypatch.setattr(workbook, "_MOST_ROWS", 3)
    assert openpyxl.load_workbook(written(range(3), "xlsx")).active.max_row == 4


def test_the_text_that_a_cell_holds():
    assert len(openpyxl.load_workbook(written(["a" * 32_767], "xlsx")).active["A2"].value) == 32_767
    with pytest.raises(FileError, match="32,767 characters"):
        written(["a" * 32_768], "xlsx")


@pytest.mark.parametrize("rows", [0, 2, 5])
def test_json_is_one_array_however_many_slices(monkeypatch, rows):
    monkeypatch.setattr(tables, "_SLICE_ROWS", 2)
    assert json.loads(written(range(rows), "json").getvalue()) == [{"id": n} for n in range(rows)]


def test_a_leading_tab_or_return_is_disarmed_and_a_signed_number_is_not():
    assert written(["\ta", "\ra", " =a", "-1.5"], "csv").getvalue() == (
        b"id\n'\ta\n\"'\ra\"\n' =a\n-1.5\n"
    )
