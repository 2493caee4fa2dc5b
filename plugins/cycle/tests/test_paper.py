"""What a customer finds in the envelope, and a clerk in the report."""

import io
import re
from pathlib import Path

import openpyxl
import pypdf
import pytest
import reportlab
from PIL import Image

import ratewell
import ratewell_cycle
from ratewell_cycle import Office
from ratewell_cycle._printing import fonts

HEADER = "account,name,mailing_address,customer_class,meter_size,zone\n"
READS = "1,2024-03-01,100 1,2024-04-01,112"
OFFICE = Office(name="Brook Water", address="1 Weir Lane\nBrook, ST 00000", phone="555-0100")


def one_home(desk, name, address="1 Example Street", **given):
    town = desk("rowland", f'{HEADER}1,"{name}","{address}",single_family,5/8,1')
    town.run("2024-03", "2024-04-03", reads=READS, **given)
    return town


def placed_text(pdf):
    """Each piece of the first page's text, by where it starts, in points from the top left."""
    page, found = pypdf.PdfReader(io.BytesIO(pdf)).pages[0], {}

    def note(text, _, matrix, *__):
        if text.strip():
            found[matrix[4], float(page.mediabox.height) - matrix[5]] = text.strip()

    page.extract_text(visitor_text=note)
    return found


def test_an_ordinary_bill_says_all_that_it_must_on_one_page(desk):
    (page,) = one_home(desk, "Ann Example", office=OFFICE).pages()
    for words in (
        "Brook Water 1 Weir Lane Brook, ST 00000 555-0100",
        "Mailed Apr 3, 2024",
        "100 on Mar 1, 2024 112 on Apr 1, 2024 31 12 HCF",
        "Rates: Single family, Ordinance 0-11-2021",
        "Table 3 8 HCF at $3.41 $27.28",
        "Amount due $89.04 Pay by Apr 20, 2024",
        "delinquent on Apr 21, 2024, and $10.00 is added",
        "Please return this part",
    ):
        assert words in page
    assert "PRICES" not in page


@pytest.mark.parametrize(
    ("paper", "size", "window"),
    [("letter", (612, 792), (63, 315, 148, 228)), ("a4", (595, 842), (57, 312, 128, 240))],
)
def test_only_the_address_shows_in_the_window(desk, paper, size, window):
    address = "Flat 2, 1 Example Street, Brook, ST 00000"
    town = one_home(desk, "Ann Example", address, office=Office(paper=paper))
    pdf = town.done.files["bills.pdf"]
    box = pypdf.PdfReader(io.BytesIO(pdf)).pages[0].mediabox
    assert (round(box.width), round(box.height)) == size
    left, right, top, bottom = window
    shown = [
        text for (x, y), text in placed_text(pdf).items() if left < x < right and top < y < bottom
    ]
    assert shown == ["Ann Example", "Flat 2, 1 Example Street", "Brook, ST 00000"]


def test_bills_are_in_order_of_postal_code(desk):
    places = {"1": "ST 00009", "2": "ST 00001-1234", "3": "ST 00009"}
    rows = [
        f"{one},Customer {one},Example Street; {to},fire_service,4," for one, to in places.items()
    ]
    town = desk("rowland", HEADER + "\n".join(rows))
    town.run("2024-03", "2024-04-03")
    assert [re.search(r"Customer (\d)", page)[1] for page in town.pages()] == ["2", "1", "3"]


def test_a_bill_across_a_change_of_prices_is_still_one_page(desk):
    town = desk("rowland", "account,customer_class,meter_size,zone,drought_level\n1,sfr,5/8,3,2")
    office = Office(how_to_pay="Pay at the office. " * 10, message="Hydrants are flushed in May.")
    reads = "1,2023-12-15,100 1,2024-01-15,123"
    town.run("2024-01", "2024-02-03", reads=reads, payments="1,2024-01-09,5", office=office)
    assert (len(town.rows("lines.csv")), len(town.pages())) == (10, 1)


def test_a_long_bill_goes_on_to_another_page_and_loses_nothing(desk):
    fees = " ".join(f"1,2024-03-05,fee,{100 + number}" for number in range(60))
    town = one_home(desk, "Ann Example", ledger=fees)
    first, second = town.pages()
    assert all(f"${100 + number}.00" in first + second for number in range(60))
    assert "Please return this part" in first
    assert "account 1, page 2" in second
    assert "pages 1 to 2" in town.checks("Names and addresses")["1"]


def test_users_text_stays_text(desk):
    name = r"=1+1 <b>(x\) {amount} &amp;"
    ledger = "account,date,kind,amount,memo 1,2024-03-05,credit,1,=SUM(A1)<script>"
    town = one_home(desk, name, ledger=ledger, office=Office(name="<i>Brook</i>"))
    assert name in town.pages()[0]
    page = town.done.files["report.html"].decode()
    assert not re.search("<(b|i|script)>", page)
    assert "&lt;script&gt;" in page
    assert ",'=SUM(A1)" in town.done.files["ledger.csv"].decode()
    book = openpyxl.load_workbook(io.BytesIO(town.done.files["report.xlsx"]))
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    town.run("2024-04", "2024-05-03", reads="1,2024-05-01,120")
    assert ",'=SUM(A1)" in town.done.files["ledger.csv"].decode()


@pytest.fixture
def bare_machine(monkeypatch):
    monkeypatch.setattr(fonts, "_machine_fonts", list)


@pytest.mark.usefixtures("bare_machine")
@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("Jose\u0301 Müller", "José Müller"),
        ("王 Example", "? Example"),
        ("علي Example", "??? Example"),
    ],
)
def test_a_name_prints_or_the_run_says_that_it_could_not(desk, name, printed):
    town = one_home(desk, name, office=OFFICE)
    assert printed in town.pages()[0]
    said = town.checks("Names and addresses").get("1", "")
    assert (name in said) == ("?" in printed)


@pytest.mark.usefixtures("bare_machine")
def test_an_office_may_name_a_font(desk):
    vera = Path(reportlab.__file__).with_name("fonts") / "Vera.ttf"
    town = one_home(desk, "Łukasz Example", office=Office(font=str(vera)))
    assert "Łukasz Example" in town.pages()[0]
    assert "1" not in town.checks("Names and addresses")


def test_the_office_and_its_logo_are_kept_but_not_its_message(homes, tmp_path):
    Image.new("RGB", (60, 30), "navy").save(tmp_path / "crest.png")
    office = tmp_path / "office.toml"
    office.write_text('name = "Brook Water"\nlogo = "crest.png"\nmessage = "Hydrants are flushed"')
    town = homes()
    town.run("2024-03", "2024-04-03", reads=READS, office=office)
    assert "Hydrants" in town.pages()[0]
    town.run("2024-04", "2024-05-03", reads="1,2024-05-01,120")
    assert "Brook Water" in town.pages()[0]
    assert "Hydrants" not in town.pages()[0]
    assert len(pypdf.PdfReader(io.BytesIO(town.done.files["bills.pdf"])).pages[0].images) == 1


def test_an_uploaded_office_file_opens_no_other_file(desk, tmp_path):
    Image.new("RGB", (60, 30)).save(tmp_path / "crest.png")
    upload = io.BytesIO(f"logo = '{tmp_path / 'crest.png'}'".encode())
    town = one_home(desk, "Ann Example", office=upload)
    assert "carried/logo" not in town.done.files
    assert any("logo" in warning for warning in town.done.warnings)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('adress = "1 Weir Lane"', "did you mean address"),
        ("phone = 5550100", "must be text"),
        ("notice_days = 10", "from 11 to"),
        ('paper = "legal"', "letter or a4"),
        ('logo = "office.toml"', "not a PNG or JPEG"),
        ('font = "office.toml"', "not a TrueType font"),
        ("format = 2", "later release"),
    ],
)
def test_a_mistake_in_the_office_file(desk, tmp_path, text, cause):
    (tmp_path / "office.toml").write_text(text)
    with pytest.raises(ratewell.FileError, match=cause):
        one_home(desk, "Ann Example", office=tmp_path / "office.toml")


def test_one_bill_is_printed_again_as_it_was_issued(homes):
    town = homes("1", "2", "3")
    town.run("2024-03", "2024-04-03", reads=f"{READS} 2,2024-03-01,5 2,2024-04-01,6")
    (page,) = pypdf.PdfReader(io.BytesIO(ratewell_cycle.reprint(town.last, "2"))).pages
    assert " ".join(page.extract_text().split()) == town.pages()[1]
    with pytest.raises(ratewell.InputError, match="it has had none"):
        ratewell_cycle.reprint(town.last, "3")
    town.run(None, "2024-04-30")
    with pytest.raises(ratewell.InputError, match="cycle of Apr 3, 2024"):
        ratewell_cycle.reprint(town.last, "2")


def test_no_notice_goes_to_someone_whose_payment_could_not_be_read(march):
    march.run(None, "2024-04-30", payments="1,2024-04-10,8g.04")
    assert "notices.pdf" not in march.done.files


def test_the_report_opens_with_the_checks_and_names_no_option_or_column(desk):
    rows = "1,A,B,single_family,5/8,1\n2,A,B,castle,5/8,1\n3,A,B,single_family,,1\n4,A,B,sfr,1,"
    town = desk("rowland", HEADER + rows)
    reads = f"{READS} 3,2024-03-01,1 3,2024-04-01,2 5,soon,1"
    town.run("2024-03", "2024-04-03", reads=reads, payments="account,date,amount 1,3/4/2024,5")
    body = town.done.files["report.html"].decode().partition("<body>")[2]
    assert re.findall("<h2>(.*?)</h2>", body)[0] == "To check before posting"
    book = openpyxl.load_workbook(io.BytesIO(town.done.files["report.xlsx"]))
    cells = [str(cell.value) for sheet in book for row in sheet for cell in row]
    everything = " ".join([body, *cells, *town.pages()])
    assert re.findall(r"--[a-z]+|[a-z]+_[a-z]+|`", everything) == []
