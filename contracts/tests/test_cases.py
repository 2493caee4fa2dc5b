"""Reading and running cases files. Expected values follow from the toy district's rates."""

import attrs
import pytest

from ratewell import FileError, Finding
from ratewell_contracts._case_runner import run_case
from ratewell_contracts._cases import read_cases
from ratewell_contracts._target import Target

HOME = '[[bill]]\nname = "A home"\ninput = { month = "2024-03", customer_class = "home"'
BILL = HOME + ", usage_hcf = 10 }\n"
AVERAGED = HOME + (
    ' }\nreadings = [{ month = "2023-01", usage_hcf = 10 }, { month = "2023-02", usage_hcf = 0 },'
    ' { month = "2023-03", usage_hcf = 10 }]\n'
)
PARCEL = (
    '[[bill]]\nname = "A parcel"\ninput = [{ month = "2024-03", customer_class = "home", '
    'usage_hcf = 10 }, { customer_class = "shop", usage_hcf = 10 }]\n'
)
STATEMENT = (
    '[[statement]]\nname = "A month late"\nas_of = 2024-02-21\n'
    'ledger = [{ date = 2024-01-01, kind = "bill", amount = 100 }]\n'
)
LONG_LEDGER = """[[statement]]
name = "Two bills"
working = "100 unpaid for a month draws 1.00. 120 then leaves 80 of the charges, or 81"
as_of = 2024-03-25
ledger = [
  { date = 2024-01-01, kind = "bill", amount = 100 },
  { date = 2024-02-01, kind = "bill", amount = 100 },
  { date = 2024-02-22, kind = "penalty", amount = 7 },
  { date = 2024-02-25, kind = "payment", amount = 120 },
  { date = 2024-03-25, kind = "credit", amount = 5 },
]
"""
OLDEST = 'payment_order = "oldest-bill"\n'
REFUND = (
    '[[refund]]\nname = "Overpaid"\npayments = [{ ground = "error", paid_date = 2024-01-01, '
    "paid = 150, correct_amount = 50, claim_date = 2024-02-01 }]\n"
)
FEE = (
    '[[fee]]\nname = "Twenty seats"\nfee = "connection"\n'
    "input = { on = 2024-01-01, rooms = [{ seats = 12 }, { seats = 8 }] }\n"
)
EXAMPLE_FEE = "example_rates = true\n" + FEE
DEARER = (
    "rates = '''\n[[schedule]]\neffective = 2024-01-01\nsource = 'A test'\nstatus = 'adopted'\n"
    "water = 2\n'''\n"
)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "cases.toml").write_bytes(text.encode(encoding))
        return read_cases(tmp_path / "cases.toml")

    return read


@pytest.fixture
def run(read, toy):
    return lambda text: str(run_case(Target(toy, {}), read(text)[0]))


@pytest.mark.parametrize(
    ("case", "right", "wrong", "words"),
    [
        (BILL, "total = 3.5", "total = 3.51", "total is 3.50; the case expects 3.51"),
        (BILL, "total = 3.50", "total = 0", "total is 3.50; the case expects 0"),
        (BILL, "lines = { water = 3.50 }", "lines = { water = 0 }", "The line water is 3.50"),
        (BILL, "lines = { minimum = 0 }", "lines = { minimum = 1 }", "There is no line minimum"),
        (BILL + DEARER, "total = 20", "total = 3.50", "where case-rates.toml holds:"),
        (PARCEL, 'customer_class = "shop"', 'customer_class = "home"', "=10 + customer_class=shop"),
        (AVERAGED, "usage = 6.666667", "usage = 6.66667", "usage is 6.666667"),
        (AVERAGED, 'notes = ["Estimated"]', 'notes = ["gap"]', 'No note says "gap"'),
        (AVERAGED, 'no_notes = ["gap"]', 'no_notes = ["estimated"]', "--reading 2023-01=10"),
        (HOME + " }\n", 'rejected = "usage_hcf"', 'rejected = "senior"', 'not for "senior"'),
        (HOME + " }\n", 'rejected = "usage_hcf"', "total = 2", "The input is rejected"),
        (BILL, "total = 3.50", 'rejected = "usage_hcf"', "but it is accepted"),
        (STATEMENT, "balance = 101", "penalties = 0", "penalties is 1.00"),
        (STATEMENT, 'status = "delinquent"', 'status = "lien"', "status is delinquent"),
        (LONG_LEDGER, "credits = 5", "credits = 0", "credits is 5.00"),
        (LONG_LEDGER, "penalties_posted = 7", "penalties_posted = 1", "penalties_posted is 7.00"),
        (LONG_LEDGER, "penalties = 1.80", "penalties = 1.81", "penalties is 1.80"),
        (LONG_LEDGER + OLDEST, "penalties = 1.81", "penalties = 1.80", "--payment-order oldest"),
        (REFUND, "refund = 100\ninterest = 3", "total = 100", "total is 103.00"),
        (EXAMPLE_FEE, "total = 333.33", "total = 333", "rooms=-"),
        (EXAMPLE_FEE, "findings.units = 3.333333", "findings.units = 3.33", "units is 3.333333"),
        (EXAMPLE_FEE, "findings.large = false", "findings.large = 0", "large is no"),
        (EXAMPLE_FEE, "findings.expires = 2024-01-31", "findings.expire = 1", "no finding expire"),
        (EXAMPLE_FEE, "findings.large = [false]", "findings.large = [false, false]", "is no;"),
        (EXAMPLE_FEE, "findings.small = []", "findings.large = []", "The finding large"),
        (FEE, "example_rates = true\ntotal = 333.33", "total = 333.33", "`example_rates = true`"),
    ],
)
def test_each_expectation_can_pass_and_can_fail(run, case, right, wrong, words):
    assert run(case + right) == ""
    assert words in run(case + wrong)


@pytest.mark.parametrize(
    ("expected", "passes"),
    [("[1, 2]", True), ("1", False), ("[1]", False), ("[2, 1]", False), ("[1, 2, 2]", False)],
)
def test_findings_of_one_name_are_counted_and_in_order(read, toy, variant, expected, passes):
    def two_findings(request, rates):
        return [Finding("part", "A part", 1, "7"), Finding("part", "A part", 2, "7")]

    fee = attrs.evolve(toy.declare_district().fees[0], compute=two_findings)
    (case,) = read(f"{FEE}findings.part = {expected}")
    assert (not run_case(Target(variant(fees=[fee]), {}), case).failures) == passes


def test_a_misspelt_column_is_not_the_rejection_that_a_case_expects(run):
    assert "is not a column here" in run(HOME + ', usage_hfc = -1 }\nrejected = "usage_hcf"')


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BILL, r"\[\[bill\]\] 1 \(A home\): it expects nothing"),
        (BILL + "lines = {}\nnotes = []", "it expects nothing"),
        (EXAMPLE_FEE + "findings = {}", "it expects nothing"),
        (BILL + "total = 1\n" + BILL + "totl = 1", r"\]\] 2 .*totl is not a key.*mean total"),
        (BILL + "balance = 1", "balance is not a key here"),
        (BILL + 'total = 1\nrejected = "zone"', "both a result and a rejection"),
        (BILL + "total = nan", "total must be a number"),
        (BILL + "total = true", "total must be a number"),
        (BILL + 'notes = [""]', "notes must be a list of words"),
        (BILL + 'total = 1\nexample_rates = "no"', "example_rates must be true or false"),
        (BILL + "total = $3.50", r"line 4 \(total = \$3.50\)"),
        ("[[bill]]\ninput = 3\ntotal = 1", "name is needed\n.*input must be a row"),
        (STATEMENT + 'status = "late"', "status must be one of current"),
        (STATEMENT + 'paid = 0\npayment_order = "newest"', "payment_order must be one of charges"),
        ("[[bills]]", r"bills is not a key here \(did you mean bill"),
        ('[bill]\nname = "One"', r"start each such case with the line \[\[bill\]\]"),
        ("format = 2", "format 2 is not one"),
        ("format = 1", "holds no case"),
    ],
)
def test_a_wrong_file_is_refused_with_the_place(read, text, words):
    with pytest.raises(FileError, match=words):
        read(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_on_windows(read, encoding):
    text = (BILL + "total = 3.50\n").replace("A home", "Caf\u00e9").replace("\n", "\r\n")
    assert [case.name for case in read(text, encoding)] == ["Caf\u00e9"]
