"""An xlsx sheet reads as a person sees it, whichever program wrote the XML."""

import io
import re
import zipfile
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest
import xlsxwriter

import ratewell
from ratewell import FileError, ReadOptions
from ratewell_reading.formats import raw
from ratewell_reading.formats.detection import open_table
from ratewell_reading.formats.xlsx import archive as xlsx_archive
from ratewell_reading.formats.xlsx import book as xlsx_book

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
HOME = {"customer_class": "single_family", "meter_size": "5/8", "zone": 1}
NOT_CALCULATED = "#FORMULA NOT CALCULATED"


def words(*texts):
    return "".join(f'<c t="inlineStr"><is><t>{each}</t></is></c>' for each in texts)


def parts(rows, *, after="", shared="", code="General", book=""):
    """A workbook's XML. Style 1 has the number format `code`, and style 2 is a built-in date."""
    links = {"worksheet": "sheet.xml", "sharedStrings": "/xl/Texts.xml", "styles": "../look.xml"}
    code = code.replace("<", "&lt;").replace('"', "&quot;")
    return {
        "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:q="{LINKS}">{book}<sheets>'
        '<sheet q:id="worksheet" name="March" sheetId="1"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": "<Relationships>"
        + "".join(
            f'<Relationship Target="{path}" Id="{kind}" Type="{LINKS}/{kind}"/>'
            for kind, path in links.items()
        )
        + "</Relationships>",
        "xl/sheet.xml": f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData>{after}'
        "</worksheet>",
        "xl/texts.xml": f'<sst xmlns="{MAIN}">{shared}</sst>',
        "look.xml": f'<styleSheet xmlns="{MAIN}"><numFmts>'
        f'<numFmt formatCode="{code}" numFmtId="164"/></numFmts>'
        '<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/>'
        '<xf numFmtId="164"/><xf numFmtId="14"/></cellXfs></styleSheet>',
    }


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return io.BytesIO(file.getvalue())


def read(file, **options):
    """The table, and its rows, each after its number."""
    with open_table(file, ReadOptions(**options), lambda cells: 0, "book") as table:
        return table, [row for chunk in table.chunks() for row in chunk.rows()]


def seen(cell, **settings):
    rows = f"<row>{words('id', 'x')}</row><row>{words('a')}{cell}</row>"
    return read(zipped(parts(rows, **settings)))[1][0][2]


def saved(rows, adjust=lambda sheet: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    adjust(book.active)
    book.save(file)
    return io.BytesIO(file.getvalue())


def bill(file, **defaults):
    return ratewell.bill("rowland", file, read=ReadOptions(defaults=HOME | defaults))


def prefixed(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


WRITERS = {
    "plain": lambda xml: xml,
    "a namespace prefix": prefixed,
    "single quotes": lambda xml: xml.replace('"', "'"),
    "indented": lambda xml: re.sub("><", ">\n  <", xml),
    "places last": lambda xml: re.sub(r'<c (r="\w+")([^>/]*)', r"<c\2 \1", xml),
    "no places": lambda xml: re.sub(r' r="\w+"', "", xml),
    "rows without numbers": lambda xml: re.sub(r' r="\d+"', "", xml),
    "lower case places": lambda xml: re.sub(r' r="\w+"', lambda match: match[0].lower(), xml),
    "utf-16": lambda xml: xml.encode("utf-16"),
    "comments": lambda xml: xml.replace("<v>", '<!-- <c r="XFD9"><v>1</v></c> --><v>'),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_every_writer_gives_the_same_cells(writer):
    rows = f'<row r="1">{words("id", "gap", "level", "day", "use")}</row>'
    rows += '<row r="2" hidden="true"><c r="A2" s="1"><v>42</v></c><c r="B2" s="2"/>'
    rows += '<c r="C2" t="e"><f>NA()</f><v>#N/A</v></c><c r="D2" s="2"><v>45352</v></c>'
    rows += '<c r="E2"><f>1+1</f></c></row><row r="3"><c r="A3" t="s"><v>1</v></c></row>'
    after = '<mergeCells><mergeCell ref="D2:D3"/></mergeCells>'
    files = parts(rows, after=after, shared="<si/><si><t>b</t></si>", code="0000")
    table, cells = read(zipped({name: WRITERS[writer](xml) for name, xml in files.items()}))
    assert cells == [
        (2, "0042", None, "#N/A", "2024-03-01 00:00:00", NOT_CALCULATED),
        (3, "b", None, None, "2024-03-01 00:00:00", None),
    ]
    assert [each.code for each in table.warnings] == ["hidden_rows", "uncalculated_formulas"]
    assert "such as E2" in table.warnings[1]
    assert (table.format, table.sheet, table.sheets) == ("xlsx", "March", ["March"])


def test_a_cell_without_a_place_follows_the_one_before():
    rows = f'<row r="3"><c r="Y3"/>{words("z", "aa")}</row><row><c r="AA4"><v>1</v></c></row>'
    table, cells = read(zipped(parts(rows)))
    assert (table.headers, table.header_row, cells) == (["z", "aa"], 3, [(4, None, "1")])


RICH = "<r><t>Pe</t></r><r><rPr><b/></rPr><t>ña</t></r><rPh><t>sound</t></rPh>"


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (f'<c t="inlineStr"><is>{RICH}</is></c>', "Peña"),
        ('<c t="s"><v>0</v></c>', "Peña"),
        ('<c t="s"><v>1</v></c>', "a\r_x0041_ & b"),
        ('<c t="str"><f>A1</f><v><![CDATA[a<b]]>_x0021_</v></c>', "a<b!"),
        ('<c t="b"><v>1</v></c>', "true"),
        ('<c t="b"><v>0</v></c>', "false"),
        ('<c t="d"><v>2024-03-01T10:30:00</v></c>', "2024-03-01 10:30:00"),
        ('<c t="e"><v>#SPILL!</v></c>', "#SPILL!"),
        ('<c t="e"/>', "#VALUE!"),
        ("<c><v>10.100000000000364</v></c>", "10.1"),
        ("<c><v>0.1234567891</v></c>", "0.123456789"),
        ("<c><v>-1.1E-13</v></c>", "0"),
        ("<c><v>1E-5</v></c>", "0.00001"),
        ("<c><v>1.2E1</v></c>", "12"),
        ("<c><v>123456789012345.0</v></c>", "123456789012345"),
        ("<c><v>1234567890123456</v></c>", "1234567890123456"),
        ("<c><v>1234567890123450</v></c>", "1234567890123450E+0"),
        ("<c><v>1.23456789012345E+17</v></c>", "1.23456789012345E+17"),
        ('<c s="2"><v>45352.999999999</v></c>', "2024-03-02 00:00:00"),
        ('<c s="2"><v>1</v></c>', "1900-01-01 00:00:00"),
        ('<c s="2"><v>0.5</v></c>', "12:00:00"),
        ('<c s="2"><v>20240301</v></c>', "20240301"),
        ('<c s="2"><v>-3</v></c>', "-3"),
    ],
)
def test_each_kind_of_cell(cell, text):
    shared = f"<si>{RICH}</si><si><t>a_x000D__x005F_x0041_ &amp; b</t></si>"
    assert seen(cell, shared=shared) == text


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("000000;@", "045352"),
        ("[Blue]000000_);[Red](000000)", "045352"),
        ('000"-"000', "045-352"),
        ("00-00", "453-52"),
        ("[<=45352]000000;00000-0000", "045352"),
        ("[<45352]000000;00000-0000", "00004-5352"),
        ("0;000000", "45352"),
        ("000000.00", "45352"),
        ("General", "45352"),
        ('#,##0 "days";[Red]\\d0', "45352"),
        ("[$USD] 0\\h", "45352"),
        ("[$-409]mmm\\-yy;@", "2024-03-01 00:00:00"),
        ("YYYY", "2024-03-01 00:00:00"),
    ],
)
def test_what_a_number_format_shows(code, text):
    assert seen('<c s="1"><v>45352</v></c>', code=code) == text


@pytest.mark.parametrize(
    ("cell", "as_saved", "to_be_recalculated"),
    [
        ("<c><f>A1</f><v>0</v></c>", "0", NOT_CALCULATED),
        ("<c><f>A1</f><v>0.0</v></c>", "0", NOT_CALCULATED),
        ("<c><f>A1</f><v>12</v></c>", "12", "12"),
        ("<c><v>0</v></c>", "0", "0"),
        ('<c t="b"><f>A1</f><v>0</v></c>', "false", "false"),
        ('<c t="str"><f>A1</f><v/></c>', None, None),
        ('<c t="str"><f>A1</f></c>', NOT_CALCULATED, NOT_CALCULATED),
        ('<c><f t="shared" si="0"/><v/></c>', NOT_CALCULATED, NOT_CALCULATED),
    ],
)
def test_a_formula_counts_only_if_it_was_calculated(cell, as_saved, to_be_recalculated):
    assert seen(cell, book='<calcPr fullCalcOnLoad="0"/>') == as_saved
    assert seen(cell, book='<calcPr fullCalcOnLoad="1"/>') == to_be_recalculated


def test_every_cell_of_an_uncalculated_array_formula_is_rejected():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["account", "a", "b", "c"])
        sheet.write_column("B1", ["usage_hcf", None, None, 0])
        sheet.write_array_formula("B2:B3", "{=C2:C3*2}")
    run = bill(io.BytesIO(file.getvalue()), month="2024-03")
    assert (run.rejects["row"].to_list(), run.total) == ([2, 3], Decimal("46.40"))


def test_hidden_rows_are_billed_and_said():
    def hide(sheet):
        for row in (1, 4, 5):  # a title, a bill and a blank row
            sheet.row_dimensions[row].hidden = True

    rows = [["Title"], ["account", "usage_hcf"], ["a", 12], ["b", 12], [], ["c", 12]]
    run = bill(saved(rows, hide), month="2024-03")
    assert (run.total, run.rows.to_list()) == (3 * Decimal("89.04"), [3, 4, 6])
    (hidden,) = (each for each in run.warnings if each.code == "hidden_rows")
    assert re.search("1 row hidden.*: row 4;", hidden)
    assert "skipped 1 blank row" in " ".join(run.warnings)


def merged(rows, *areas):
    return saved(rows, lambda sheet: [sheet.merge_cells(area) for area in areas])


def test_a_cell_merged_across_and_down_counts_in_each_row():
    rows = [[None, "account", "drought_level", None, "usage_hcf"]]
    rows += [
        [None, name, level, None, 0] for name, level in zip("abc", [2, None, None], strict=True)
    ]
    assert [row[2:4] for row in read(merged(rows, "C2:D3"))[1]] == [
        ("2", None),
        ("2", None),
        (None, None),
    ]


def test_a_merged_cell_that_covers_another_column_rejects_its_rows():
    rows = [[None, "account", "zone", "drought_level", "usage_hcf"]]
    rows += [[None, name, 1, None, 12] for name in "abc"] + [[None, "Total", None, None, 36]]
    run = bill(merged(rows, "C2:D3", "B5:D5"), month="2024-03")
    assert run.rejects.select("row", "column").rows() == [
        (2, "drought_level"),
        (3, "drought_level"),
    ]
    assert "MERGED" in run.rejects["value"][0]
    assert run.total == Decimal("89.04")


def test_a_record_two_rows_high_is_billed_once():
    run = bill(merged([["account", "usage_hcf"], ["a", 12]], "A2:A3", "B2:B3"), month="2024-03")
    assert run.total == Decimal("89.04")


def test_dates_in_the_header_row_are_dates():
    table = read(saved([["account", date(2024, 3, 1), datetime(2024, 4, 1, 6)], ["a", 1, 2]]))[0]
    assert table.headers == ["account", "2024-03-01 00:00:00", "2024-04-01 06:00:00"]


@pytest.mark.parametrize("style", ['s="2"', ""], ids=["formatted", "bare"])
def test_a_workbook_that_counts_from_1904(style):
    rows = f"<row>{words('account', 'period_start', 'period_end')}</row><row><c><v>43890</v></c>"
    rows += f"<c {style}><v>43890</v></c><c {style}><v>43920</v></c></row>"  # 45352 less 1,462
    run = bill(zipped(parts(rows, book='<workbookPr date1904="true"/>')), usage_hcf=12)
    assert run.results.select("account", "period_start", "period_end").rows() == [
        ("43890", date(2024, 3, 1), date(2024, 3, 31))
    ]


def test_a_visible_sheet_is_preferred_but_not_an_empty_one():
    def hide_a_copy(sheet):
        sheet.parent.copy_worksheet(sheet)["A2"] = "shown"
        sheet.parent.active, sheet.sheet_state = 1, "hidden"

    def hide_it(sheet):
        sheet.parent.create_sheet()
        sheet.parent.active, sheet.sheet_state = 1, "hidden"

    assert read(saved([["id"], ["hidden"]], hide_a_copy))[1] == [(2, "shown")]
    assert read(saved([["id"], ["hidden"]], hide_it))[1] == [(2, "hidden")]


def test_batches_change_nothing(monkeypatch):
    rows = [["id", "use"], *([f"a{n}", n] for n in range(3000))]
    monkeypatch.setattr(xlsx_book, "_BATCH_CELLS", 700)
    assert read(saved(rows))[1] == [(n + 2, f"a{n}", str(n)) for n in range(3000)]


def with_cell(place, **settings):
    return parts(f'<row>{words("id")}</row><row><c r="{place}"><v>1</v></c></row>', **settings)


def test_a_cell_far_down_takes_no_room():
    assert read(zipped(with_cell("A1048576")), most_cells=3)[1] == [(1048576, "1")]


def test_the_limits_are_exact():
    assert len(read(zipped(with_cell("SF2")), most_cells=1000)[0].headers) == 500
    with pytest.raises(FileError, match="spans 501 columns, out to the cell SG2"):
        read(zipped(with_cell("SG2")))
    with pytest.raises(FileError, match="more than 999 cells"):
        read(zipped(with_cell("SF2")), most_cells=999)


def test_reading_stops_at_the_limit_and_not_at_the_end():
    rows = "<row><c><v>1</v></c></row>" * 10_000 + "<never-reached"
    with pytest.raises(FileError, match="more than 100 cells"):
        read(zipped(parts(rows)), most_cells=100)


def sheet_of(xml):
    return with_cell("A2") | {"xl/sheet.xml": xml}


UNUSABLE = {
    "out to the cell XFD1048576": sheet_of(prefixed(with_cell("XFD1048576")["xl/sheet.xml"])),
    "DOCTYPE": sheet_of('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'),
    "no element found": sheet_of(with_cell("A2")["xl/sheet.xml"].removesuffix("</worksheet>")),
    "nested too deeply": sheet_of("<a>" * 30_000 + "</a>" * 30_000),
    "too deeply": with_cell("A2", shared="<a>" * 200 + "</a>" * 200),
    "not a spreadsheet's": sheet_of("<a>" + "".join(f"<a{n}/>" for n in range(11_000)) + "</a>"),
    "not a column and a row": with_cell("A0"),
    "is not a range": with_cell("A2", after='<mergeCell ref="A"/>'),
    "overlap": with_cell("A2", after='<mergeCell ref="A1:A2"/>' * 2),
    "damaged": parts('<row><c t="s"><v>7</v></c></row>'),
    "is empty": parts('<row><c s="1"/></row>'),
    "no sheet of cells": {"xl/workbook.xml": "<workbook/>"},
}


@pytest.mark.parametrize("message", UNUSABLE)
def test_an_unusable_workbook_gets_one_clear_message(message):
    with pytest.raises(FileError, match=message):
        read(zipped(UNUSABLE[message]))


def test_a_row_of_no_height_is_hidden():
    rows = f'<row>{words("id")}</row><row ht="0">{words("a")}</row><row ht="1">{words("b")}</row>'
    assert "row 2;" in read(zipped(parts(rows)))[0].warnings[0]


def test_shared_texts_count_towards_the_limit():
    with pytest.raises(FileError, match="more than 10 cells"):
        read(zipped(with_cell("A2", shared="<si/>" * 11)), most_cells=10)


def test_the_unpacked_size_is_the_sum_of_the_parts():
    size = sum(map(len, with_cell("A2").values()))
    assert read(zipped(with_cell("A2")), most_bytes=size)[1] == [(2, "1")]
    with pytest.raises(FileError, match="unpacks to more than"):
        read(zipped(with_cell("A2")), most_bytes=size - 1)


def test_an_endless_tag_is_refused(monkeypatch):
    monkeypatch.setattr(xlsx_archive, "_LONGEST_TAG", 100_000)
    with pytest.raises(FileError, match="not a spreadsheet's"):
        read(zipped(with_cell("A2", after=f'<a b="{"c" * 300_000}"/>')))


def test_a_chart_is_not_a_sheet():
    file = saved([["id"], ["a"]], lambda sheet: sheet.parent.create_chartsheet("Chart", 0))
    assert read(file, sheet="1")[1] == [(2, "a")]


@pytest.mark.parametrize("number", ["0", "2"])
def test_a_sheet_number_that_there_is_not(number):
    with pytest.raises(FileError, match="has no sheet"):
        read(zipped(with_cell("A2")), sheet=number)


@pytest.mark.parametrize(("headers", "chosen"), [(["zone"], "Shown"), (["zone", "month"], "Sheet")])
def test_a_hidden_sheet_wins_only_with_two_known_headers(headers, chosen):
    def hide(sheet):
        sheet.parent.create_sheet("Shown")["A1"] = "Read me"
        sheet.parent.active, sheet.sheet_state = 1, "hidden"

    def known(cells):
        return len({"zone", "month"} & set(cells))

    with open_table(saved([headers], hide), ReadOptions(), known, "book") as table:
        assert table.sheet == chosen


@pytest.mark.parametrize("number", [13, 14, 22, 23, 37])
def test_which_built_in_formats_are_dates(number):
    files = parts(f'<row>{words("id")}</row><row><c s="2"><v>45352</v></c></row>')
    files["look.xml"] = files["look.xml"].replace('"14"', f'"{number}"')
    shown = "2024-03-01 00:00:00" if number in (14, 22) else "45352"
    assert read(zipped(files))[1] == [(2, shown)]


def test_a_label_merged_across_leaves_its_row_alone():
    rows = [["account", "month", "usage_hcf"], ["Total", None, 12]]
    assert read(merged(rows, "A2:B2"))[1] == [(2, "Total", None, "12")]


def test_a_long_sheet_is_not_taken_for_a_long_tag(monkeypatch):
    monkeypatch.setattr(xlsx_archive, "_LONGEST_TAG", 1000)
    assert len(read(zipped(parts(f"<row>{words('a')}</row>" * 3000)))[1]) == 2999


def test_a_workbook_has_a_lower_limit_than_other_files(monkeypatch):
    monkeypatch.setattr(raw, "LARGEST_WORKBOOK_BYTES", 5000)
    with pytest.raises(FileError, match="unpacks to more than 5,000 bytes"):
        read(zipped(with_cell("A2", after=" " * 5000)))


@pytest.mark.parametrize("area", ["B1:C2", "D1:E2", "A5:B6"])
def test_cells_merged_outside_the_table_change_nothing(area):
    assert read(zipped(with_cell("A2", after=f'<mergeCell ref="{area}"/>')))[1] == [(2, "1")]


def test_a_last_row_of_uncalculated_formulas_is_rejected():
    run = bill(saved([["account", "usage_hcf"], ["a", 12], ["=A2", "=B2"]]), month="2024-03")
    assert (run.total, run.rejects["row"].to_list()) == (Decimal("89.04"), [3])


@pytest.mark.parametrize(
    ("pattern", "shown"), [("0000000000", "0412003400"), (r"0000\-000\-000", "0412-003-400")]
)
def test_an_id_keeps_the_zeros_that_its_format_shows(pattern, shown):
    def pad(sheet):
        sheet["A2"].number_format = pattern

    run = bill(saved([["account", "usage_hcf"], [412003400, 12]], pad), month="2024-03")
    assert run.results["account"].to_list() == [shown]


def test_a_merged_cell_counts_in_each_of_its_rows():
    rows = [["account", "fiscal_year", "customer_class", "units"]]
    rows += [["p", "2021-22", "single_family", 1], [None, "2021-22", "single_family", 2]]
    run = ratewell.bill("newhall-ranch", merged(rows, "A2:A3"), example_rates=True)
    assert run.results.select("account", "total").rows() == [("p", Decimal("2028.90"))]


@pytest.mark.parametrize(
    "cell",
    [
        '<c t="inlineStr"><v>12</v><is><t>12</t></is></c>',
        '<c t="inlineStr"><v>0</v><is><r><t>1</t></r><r><t>2</t></r></is></c>',
        '<c t="inlineStr"><is><t>12</t></is><v>0</v></c>',
        '<c t="inlineStr"><v>12</v><is><t></t></is></c>',
        "<c><v>12</v><is><t>twelve</t></is></c>",
        '<c t="str"><f>A1</f><is><t>twelve</t></is><v>12</v></c>',
        '<c t="s"><v>0</v><is><t>0</t></is></c>',
    ],
)
def test_a_cell_with_both_a_value_and_a_text_is_read_once(cell):
    assert seen(cell, shared="<si><t>12</t></si>") == "12"


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        ("<t>山田</t><rPh><t>ヤマダ</t></rPh>", "山田"),
        ("<r><t>山</t></r><rPh><r><t>ヤマ</t></r></rPh><r><t>田</t></r>", "山田"),
        ("<t>a_xD83D__xDCA7_b</t>", "a\U0001f4a7b"),
        ("<t>a_xD83D_b</t>", "a?b"),
    ],
    ids=["phonetic", "phonetic runs", "a surrogate pair", "half of one"],
)
def test_a_text_reads_as_excel_shows_it_wherever_it_is_stored(stored, shown):
    assert seen('<c t="s"><v>0</v></c>', shared=f"<si>{stored}</si>") == shown
    assert seen(f'<c t="inlineStr"><is>{stored}</is></c>') == shown


@pytest.mark.parametrize("code", ["0 HCF", "#,##0.0 days", "0 m3", "# months", "General HCF"])
def test_a_unit_without_quotes_does_not_make_a_number_a_date(code):
    assert seen('<c s="1"><v>12</v></c>', code=code) == "12"


@pytest.mark.parametrize("code", ["mmm", "d-mmm h:mm:ss.000", "[s].0", "yyyy-mm-dd 00:00"])
def test_but_a_date_may_have_zeros_in_its_format(code):
    assert seen('<c s="1"><v>45352</v></c>', code=code) == "2024-03-01 00:00:00"
