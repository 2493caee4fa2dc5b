"""Text is split into the same rows by both CSV readers, whatever its quotes and its chunks."""

import csv
import io
from datetime import date
from decimal import Decimal

import pytest

import ratewell
from ratewell import ReadOptions
from ratewell_reading.formats import delimited

HOME = {"customer_class": "single_family", "meter_size": "5/8", "zone": 1}
HEADER = ["account", "month", "customer_class", "meter_size", "zone", "usage_hcf"]
CELLS = ["2024-03", "single_family", "5/8", "1", "12"]


def bill(content, **defaults):
    return ratewell.bill(
        "rowland", io.BytesIO(content.encode()), read=ReadOptions(defaults=defaults), keep=["*"]
    )


@pytest.fixture(params=["regular", "irregular"])
def reader(request, monkeypatch):
    if request.param == "irregular":
        monkeypatch.setattr(delimited, "_split_regular", lambda block, table: None)
    return request.param


def table(remarks, at):
    rows = [HEADER, *([str(number), *CELLS] for number in range(2, len(remarks) + 2))]
    cells = zip(rows, ["remark", *remarks], strict=True)
    return [[*row[:at], remark, *row[at:]] for row, remark in cells]


def unquoted(rows, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in rows)


@pytest.mark.parametrize("at", [0, 3, 6])
@pytest.mark.parametrize("between", [0, 1, 150])
@pytest.mark.parametrize(("separator", "end"), [(",", "\n"), ("\t", "\r\n")])
def test_ditto_marks_swallow_no_row(at, between, separator, end):
    run = bill(unquoted(table(["dog", '"', *[""] * between, '"', ""], at), separator, end))
    assert (run.rows_read, run.rejects["row"].to_list()) == (between + 4, [3, between + 4])
    assert run.total == (between + 2) * Decimal("89.04")
    assert "quote" in run.rejects["reason"][0]


@pytest.mark.parametrize("at", [0, 3, 6])
def test_an_inch_mark_does_not_close_a_quote_of_an_earlier_row(at):
    run = bill(unquoted(table(['"big dog', 'pipe 2"'], at)))
    assert (run.results["account"].to_list(), run.rejects["row"].to_list()) == (["3"], [2])


def test_stray_quotes_in_a_narrow_file():
    content = 'account,usage_hcf,remark\nA1,12,"\n2,12,"\n3,12,\n'
    assert bill(content, month="2024-03", **HOME).rejects["row"].to_list() == [2, 3]


def test_stray_quotes_that_a_footer_closes():
    run = bill(unquoted(table(['"', "", ""], 6)) + 'end"\n')
    assert (run.results["account"].to_list(), run.rows_read) == (["3", "4"], 4)


def test_a_stray_quote_in_a_short_row():
    header, first, second = table(['"', '"'], 0)
    assert bill(unquoted([[*header, "x", "y"], first, [*second, "x", "y"]])).rows_read == 2


def test_a_stray_quote_in_the_header():
    content = unquoted(table(["", 'pipe 2"', ""], 6)).replace("remark", '"remark')
    assert bill(content).results["account"].to_list() == ["2", "3", "4"]


@pytest.mark.parametrize("at", [0, 3, 6])
@pytest.mark.parametrize(
    "remark",
    ["dog\nin yard", "12 Main St, Apt 4\nWalnut, CA, 91789", 'a, b, c, d, e, f, g\n\nsaid "no"'],
)
def test_a_true_cell_of_several_lines_reads(reader, at, remark):
    page = io.StringIO()
    csv.writer(page).writerows(table([remark, "plain"], at))
    run = bill(page.getvalue().replace("remark", '"my\nremark"'))
    assert (run.results["my\nremark"].to_list(), run.rejects.height) == ([remark, "plain"], 0)


def test_lines_as_wide_as_rows_but_unlike_them_are_one_cell_and_said():
    content = 'account,address,usage_hcf\n1,"12 Main St, Apt 4\nWalnut, CA",12\n'
    run = bill(content, month="2024-03", **HOME)
    assert (run.total, run.rows_read) == (Decimal("89.04"), 1)
    assert [each.code for each in run.warnings] == ["quoted_lines"]


@pytest.mark.parametrize("account", ["x^1", "xڀ", "x\x01", "x"])
def test_an_id_that_starts_like_a_compressed_stream(account):
    run = bill(unquoted([HEADER, [account, *CELLS], ["2", *CELLS]]))
    assert (run.results["account"].to_list(), run.rows.to_list()) == ([account, "2"], [2, 3])


@pytest.mark.parametrize("header", ["PAR1", "x^", "<route>", "BZh9", "PK"])
def test_a_header_that_starts_like_another_format(header):
    assert bill(unquoted([[header, *HEADER], ["", "1", *CELLS]])).total == Decimal("89.04")


@pytest.fixture
def in_chunks(reader, monkeypatch):
    """Bills rows of one length, so many to a chunk, and gives the heights of those billed."""

    def in_chunks(header, rows, size):
        assert len(set(map(len, rows))) == 1
        heights, chunks = [], delimited._chunks

        def counted(*arguments):
            heights.clear()
            for chunk in chunks(*arguments):
                heights.append(chunk.height)
                yield chunk

        with monkeypatch.context() as patch:
            patch.setattr(delimited, "_chunks", counted)
            if reader == "regular":
                patch.setattr(delimited, "CHUNK_BYTES", size * (len(rows[0]) + 1) - 2)
                patch.setattr(delimited, "_split_irregular", None)
            else:
                patch.setattr(delimited, "_SLOW_CHUNK_ROWS", size)
            return bill("\n".join([header, *rows, ""]), **HOME), heights

    return in_chunks


@pytest.mark.parametrize(("size", "heights"), [(1, [1] * 21), (8, [8, 8, 5]), (20, [20, 1])])
def test_chunks_change_nothing(in_chunks, size, heights):
    header = "account,month,remark,usage_hcf"
    rows = [f'{n % 7},2024-0{n % 2 + 1},"a\nb",{n % 5}' for n in range(20)] + ['9,2024-03,"a\nb",x']
    whole, one = in_chunks(header, rows, 100)
    chunked, several = in_chunks(header, rows, size)
    assert (one, several) == ([21], heights)
    assert chunked.results.equals(whole.results)
    assert chunked.rejects.equals(whole.rejects)
    assert (chunked.rows.to_list(), chunked.rejects["row"].to_list()) == (list(range(2, 22)), [22])


def test_a_chunk_may_end_inside_a_cell(monkeypatch):
    content = unquoted(table(['"a\nb"'] * 3, 6))
    monkeypatch.setattr(delimited, "CHUNK_BYTES", 5)
    assert bill(content).results["remark"].to_list() == ["a\nb"] * 3


@pytest.mark.parametrize("proof", [0, 2, 4])
def test_any_chunk_can_prove_day_first(in_chunks, proof):
    rows = [f"{n},01/03/2024,{'31' if n == proof else '05'}/03/2024,12" for n in range(5)]
    run, heights = in_chunks("account,period_start,period_end,usage_hcf", rows, 1)
    assert heights == [1] * 5
    assert run.results["period_start"].to_list() == [date(2024, 3, 1)] * 5


@pytest.mark.parametrize("proof", [0, 2, 4])
def test_any_chunk_can_prove_a_decimal_comma(in_chunks, proof):
    rows = [f"{n};2024-03;{'008,5' if n == proof else '8,500'}" for n in range(5)]
    run, heights = in_chunks("account;month;usage_hcf", rows, 1)
    assert heights == [1] * 5
    assert run.results["total"].to_list() == [Decimal("75.60")] * 5


def test_a_remark_that_quotes_one_row_is_one_cell():
    pasted = '"was:\n9,2024-03,single_family,5/8,1,12,\nuntil March"'
    run = bill(unquoted(table([pasted, ""], 6)))
    assert run.results["account"].to_list() == ["2", "3"]
    assert [each.code for each in run.warnings] == ["quoted_lines"]


def test_a_cell_of_a_thousand_lines(reader):
    remark = "\n".join(["a, b"] * 1000)
    assert bill(unquoted(table([f'"{remark}"'], 6))).results["remark"].to_list() == [remark]
