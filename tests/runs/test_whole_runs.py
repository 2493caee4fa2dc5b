"""What a run makes of many rows: groups, composites, readings, the roll, and their explanations."""

from datetime import date
from decimal import Decimal

import pytest

import ratewell
from ratewell import (
    Account,
    Classification,
    InputError,
    Instalment,
    Line,
    Note,
    OffRoll,
    OnRoll,
    Reading,
    Usage,
    column,
    record,
)


@record
class Premises(Account):
    charge: Decimal = column("The charge", unit="$", minimum=-100)
    kind: str = column("The class", default="home")
    measure: str = column("The unit of its use, which is as much as its charge", default="")
    remark: str = column("A note to give", default="")
    owner: str | None = column("Who owns the parcel", default=None, shared=True)


def classify(account):
    return Classification(account.kind)


def measure_usage(account, readings):
    """Each HCF of its readings costs a dollar."""
    parts = {str(reading.period): reading.usage_hcf for reading in readings}
    return Usage(account.charge if account.measure else None, account.measure, parts=parts)


def compute_base_charge(rows, usage):
    for row in rows:
        yield Line.flat("charge", row.owner or "Charge", row.charge, "1")
        if row.remark:
            yield Note(row.remark, "remark")
    for period, use in usage.parts.items():
        yield Line.flat("reading", period, use, "2")


def place_on_tax_roll(account):
    if account.kind == "school":
        return OffRoll("exempt", "4")
    halves = (Instalment(date(2024, month, 1), date(2024, month, 10)) for month in (2, 4))
    return OnRoll(*halves, "3")


@pytest.fixture
def district(town):
    hooks = (classify, measure_usage, compute_base_charge, place_on_tax_roll)
    return lambda **declared: ratewell.load(town(*hooks, record=Premises, **declared))


def table(*lines):
    """Each line is an id, a charge and any other cells as `column=value`. March is the default."""
    rows = [
        {"account": name.strip("_"), "charge": charge, "period_start": "2024-03-01"}
        | {"period_end": "2024-03-31", **dict(cell.split("=") for cell in cells)}
        for name, charge, *cells in map(str.split, lines)
    ]
    return [dict.fromkeys((name for row in rows for name in row), "") | row for row in rows]


def totals(run):
    return run.results.select("account", "total").rows()


def test_the_summary_counts_each_bill_once_however_many_are_alike(district):
    lines = ("a 2 kind=shop remark=y", "b 2 kind=shop remark=y", "c 3 remark=z", "d x", "e 5")
    run = ratewell.bill(district(), table(*lines, "f 7 remark=w"))
    assert run.summary.rows() == [("home", 3, 15), ("shop", 2, 4)]
    assert run.notes.rows() == [("y", 2), ("w", 1), ("z", 1)]
    assert (run.total, run.rows_read, run.rows.to_list()) == (19, 6, [2, 3, 4, 6, 7])


def test_a_run_of_rejects_alone_totals_nothing(district):
    run = ratewell.bill(district(), table("a x"))
    assert (str(run.total), run.results.height, run.rejects.height) == ("0.00", 0, 1)


def test_a_kept_column_never_takes_the_place_of_a_result(district):
    run = ratewell.bill(district(), table("a 2 total=9 route=07"), keep=["total", "route"])
    assert run.results.select("total", "input_total", "route").rows() == [(2, "9", "07")]


def test_rows_make_one_bill_only_if_id_and_both_dates_agree(district):
    lines = ("a 1", "b 2", "a 4 period_start=2024-03-02", "a 8 period_end=2024-03-30", "a 16")
    run = ratewell.bill(district(groups_rows=True), table(*lines), lines=True, inputs=True)
    assert totals(run) == [("a", 17), ("b", 2), ("a", 4), ("a", 8)]
    assert run.lines.select("row", "amount").rows() == [(2, 1), (2, 16), (3, 2), (4, 4), (5, 8)]
    assert sorted(run.inputs.select("input_row", "row", "charge").rows()) == [
        (2, 2, "1"),
        (3, 3, "2"),
        (4, 4, "4"),
        (5, 5, "8"),
        (6, 2, "16"),
    ]


@pytest.mark.parametrize(("second", "notes"), [("a 1", ["repeated_rows"]), ("a 2", [])])
def test_the_same_row_twice_on_a_bill_is_billed_and_noted(district, second, notes):
    bill = district(groups_rows=True).quote(table("a 1", second))
    assert (len(bill.lines), [note.code for note in bill.notes]) == (2, notes)


def test_a_row_with_no_dates_takes_all_its_accounts_bills_with_it(district):
    lines = ("a 1", "b 2", "a 4 period_end=2024-03-30", "a 8 period_start=soon")
    run = ratewell.bill(district(groups_rows=True), table(*lines))
    assert totals(run) == [("b", 2)]
    assert run.rejects.select("row", "column").rows() == [(2, None), (4, None), (5, "period_start")]


def test_rows_with_no_id_are_each_rejected_for_that(district):
    run = ratewell.bill(district(groups_rows=True), table("_ 1", "a 2", "_ 4"))
    assert totals(run) == [("a", 2)]
    assert run.rejects.select("row", "column").rows() == [(2, "account"), (4, "account")]


@pytest.mark.parametrize(("other", "warned"), [("A7", 1), ("0a7", 1), ("a 7", 1), ("a07", 0)])
def test_ids_that_nearly_agree_are_kept_apart_with_a_warning(district, other, warned):
    rows = table("a7 1", "x 2")
    rows[1]["account"] = other
    run = ratewell.bill(district(groups_rows=True), rows)
    assert totals(run) == [("a7", 1), (other, 2)]
    assert sum("kept apart" in warning for warning in run.warnings) == warned


def test_a_shared_or_kept_value_may_stand_on_any_row_of_a_bill(district):
    lines = ("a 1", "a 2 owner=Ames route=7", "a 3 route=8", "b 1 owner=Ames", "b 2 owner=Bell")
    run = ratewell.bill(district(groups_rows=True), table(*lines), lines=True, keep=["route"])
    assert run.lines["description"].to_list() == ["Ames"] * 3
    assert run.results["route"].to_list() == ["7"]
    assert run.rejects.select("row", "column").rows() == [(5, None), (6, "owner")]


@pytest.fixture
def composite(district):
    tariff = district(composite_column="estate")
    return lambda *lines, **options: ratewell.bill(tariff, table(*lines), **options)


def test_members_whose_periods_end_together_make_one_bill_from_the_earliest_start(composite):
    run = composite(
        "a 1 estate=Oaks period_start=2024-03-10",
        "b 2",
        "c 4 estate=Elms",
        "d 8 estate=Oaks period_start=2024-03-05",
        "a 16 estate=Oaks period_start=2024-04-01 period_end=2024-04-30",
        lines=True,
        inputs=True,
    )
    assert run.results.select("account", "period_start", "total").rows() == [
        ("Oaks", date(2024, 3, 5), 9),
        ("b", date(2024, 3, 1), 2),
        ("Elms", date(2024, 3, 1), 4),
        ("Oaks", date(2024, 4, 1), 16),
    ]
    assert run.lines.select("row", "amount").rows() == [(2, 1), (2, 8), (3, 2), (4, 4), (6, 16)]
    assert run.inputs["row"].to_list() == [2, 3, 4, 2, 6]
    assert run.total == 31


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ("measure=HCF", ("home", 3, "HCF")),
        ("kind=shop", ("composite", 1, "HCF")),
        ("measure=EDU", ("home", None, None)),
    ],
)
def test_a_composite_adds_use_only_in_one_unit(composite, second, expected):
    run = composite("a 1 estate=Oaks measure=HCF", f"b 2 estate=Oaks {second}")
    assert run.results.select("customer_class", "usage", "usage_unit").rows() == [expected]


def test_a_composite_has_each_members_notes_once(composite):
    members = ("a 1 remark=y", "b 2 remark=x", "c 4 remark=y", "d 8")
    run = composite(*(f"{member} estate=Oaks" for member in members), "e 1 estate=OAKS")
    notes = ["composite bill for a, b, c, d; y; x", "composite bill for e"]
    assert run.results["notes"].to_list() == notes
    assert any("Oaks, OAKS" in warning for warning in run.warnings)


@pytest.mark.parametrize(
    ("bad", "billed"), [("x", [("Oaks", 4), ("Elms", 8)]), ("2 period_end=soon", [("Elms", 8)])]
)
def test_a_bad_member_takes_with_it_each_bill_that_it_might_be_on(composite, bad, billed):
    lines = ("a 1 estate=Oaks", f"b {bad} estate=Oaks", "c 4 estate=Oaks period_end=2024-04-30")
    run = composite(*lines, "d 8 estate=Elms", "e x estate=Oaks")
    assert totals(run) == billed
    reasons = dict(run.rejects.select("account", "reason").rows())
    assert "shares a bill with row" in reasons["a"]
    assert "shares a bill" not in reasons["b"] + reasons["e"]


def test_a_composite_is_explained_by_its_members(district):
    rows = table("a 1 estate=Oaks", "b 2", "c 4 estate=Oaks")
    tariff = district(composite_column="estate")
    found = ratewell.explain(tariff, rows, " Oaks ")
    assert [(bill.id, bill.rows, bill.result.total) for bill in found] == [
        ("a", (2,), 1),
        ("c", (4,), 4),
    ]
    assert found[0].result.notes == ("this goes on the composite bill to Oaks",)
    assert ratewell.explain(tariff, rows, "b")[0].result.notes == ()


def test_an_explanation_has_the_rows_rejects_and_notes_of_the_run(district):
    rows = table("a x", "b 9", "a 1 period_start=2024-03-15", "a 2", "a 4 period_start=2024-03-15")
    tariff = district()
    run, found = ratewell.bill(tariff, rows), ratewell.explain(tariff, rows, "a")
    assert [bill.rows for bill in found] == [(2,), (4,), (5,), (6,)]
    assert (found[0].result, found[0].problems[0].column) == (None, "charge")
    notes = ["; ".join(bill.result.notes) for bill in found[1:]]
    assert all(notes)
    assert notes == run.results["notes"].to_list()[1:]


@pytest.mark.parametrize(("wanted", "hinted"), [("7a", True), ("007A", True), ("7", False)])
def test_an_id_that_is_nearly_there_is_offered_and_never_taken(district, wanted, hinted):
    with pytest.raises(InputError, match="has no account") as refused:
        ratewell.explain(district(), table("07A 1"), wanted)
    assert ("did you mean 07A" in str(refused.value)) == hinted


READINGS = "account,month,usage_hcf\n"


def test_readings_that_cannot_be_placed_are_said(district, save):
    tariff, rows = district(uses_readings=True), table("a 1")
    run = ratewell.bill(tariff, rows, readings=save(READINGS + "a,2024-01,10\n,2024-02,20\n"))
    assert totals(run) == [("a", 11)]
    assert ["no account cannot be used: row 3" in warning for warning in run.warnings] == [True]
    run = ratewell.bill(tariff, rows, readings=save(READINGS))
    assert totals(run) == [("a", 1)]
    assert ["has no readings" in warning for warning in run.warnings] == [True]


def test_accounts_alike_but_for_their_readings_are_billed_apart(district, save):
    readings = save(READINGS + "a,2024-01,10\nb,2024-01,20\nd,2024-01,5,5\nd,2024-02,1\n")
    for grouped in (False, True):
        tariff = district(uses_readings=True, groups_rows=grouped)
        run = ratewell.bill(tariff, table("a 1", "b 1", "c 1", "d 1"), readings=readings)
        assert totals(run) == [("a", 11), ("b", 21), ("c", 1)]
        assert "row 4" in run.rejects["reason"].item()


def test_a_district_that_takes_no_readings_refuses_them(district, save):
    with pytest.raises(InputError, match="takes no readings"):
        ratewell.bill(district(), table("a 1"), readings=save(READINGS + "a,2024-01,10\n"))


def test_a_small_table_gives_one_accounts_records_or_says_why_not(district, save):
    def read(text, account=None):
        found, said = ratewell.read_records(district(), Reading, save(text), account=account)
        return [reading.usage_hcf for reading in found], len(said)

    one = READINGS + "07,2024-01,1\n07,2024-02,2\n"
    two = one + "8,2024-01,4\n"
    assert read(one) == read(two, "07") == ([1, 2], 0)
    assert read(two, "9") == read(READINGS) == ([], 1)
    for text, account, cause in [
        (two, None, "several accounts"),
        (two, "7", "no rows for the account '7'"),
        (two, "08", "no rows for the account '08'"),
        (one + "07,2024-03,-1\n", None, "row 4"),
        (one + "07,2024-03,1,5\n", None, "row 4"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(text, account)


def test_what_stays_off_the_roll_says_why(district):
    run = ratewell.tax_roll(district(), table("a -1", "b 2 kind=school", "c 0 kind=school", "d 4"))
    assert run.off_roll.select("account", "total", "reason").rows() == [
        ("a", -1, "there is no charge to collect"),
        ("b", 2, "exempt (4)"),
        ("c", 0, "exempt (4)"),
    ]
    assert (totals(run), run.total, run.rows.to_list()) == ([("d", 4)], 4, [5])


@pytest.mark.parametrize(
    ("other", "twice"),
    [
        ("1-2-a 2", True),
        ("1_2_A 2", True),
        ("012A 2", True),
        ("120A 2", False),
        ("1-2-a 2 period_start=2024-07-01 period_end=2024-07-31", False),
    ],
)
def test_a_parcel_spelt_two_ways_in_one_year_is_flagged(district, other, twice):
    run = ratewell.tax_roll(district(), table("12-A 2", other, "99-99 2"))
    flagged = ["charged twice" in (notes or "") for notes in run.results["notes"]]
    assert flagged == [twice, twice, False]
    assert [warning.code for warning in run.warnings].count("parcel_twice") == twice


def test_a_parcels_year_has_its_bills_notes_and_says_when_a_cent_is_dropped(district):
    april = "period_start=2024-04-01 period_end=2024-04-30"
    rows = table("a 1.01 remark=x reason=sale", "b 4 reason=gift", f"a 2 remark=x {april}")
    run = ratewell.tax_roll(district(), rows, even_cents=True, keep=["reason"])
    assert run.results.select("notes", "input_reason").rows() == [
        ("x; the sum of 2 bills; the odd cent is dropped", "sale"),
        (None, "gift"),
    ]
    half, cent = Decimal("3.50"), Decimal("0.01")
    assert (run.summary.rows(), run.rows.to_list()) == (
        [("2023-24", 2, half, half, cent, 7)],
        [2, 3],
    )
    assert "dropped" not in ratewell.tax_roll(district(), rows).summary.columns


def test_a_bad_shared_value_is_blamed_on_its_own_row(town):
    claim = {"claim": "a", "ground": "error", "paid_date": "2024-01-01", "paid": 5}
    run = ratewell.refund(town(), [claim | {"claim_date": day} for day in ("2024-02-01", "soon")])
    assert run.rejects.select("row", "column").rows() == [(2, None), (3, "claim_date")]


def test_progress_ends_at_the_number_of_rows(district):
    done = []
    ratewell.bill(district(), table("a 1", "b 1", "c 2"), progress=done.append)
    assert done[-1] == 3


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-16", "utf-32", "cp1252"])
def test_ids_keep_their_accents_in_any_encoding(district, save, encoding):
    accounts = save("account,month,charge\r\nPeña,2024-03,2\r\n".encode(encoding))
    assert totals(ratewell.bill(district(), accounts)) == [("Peña", 2)]
