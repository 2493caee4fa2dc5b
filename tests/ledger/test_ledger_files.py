"""What a whole ledger file shows: its signs, its columns, and the penalties that it posts."""

import pytest


@pytest.fixture
def statement(cli, tmp_path):
    def statement(*lines, options=()):
        (tmp_path / "ledger.csv").write_text("\n".join(lines))
        return cli("statement", "rowland", tmp_path / "ledger.csv", "--as-of=2024-05-31", *options)

    return statement


HEADER, BILL = "account,date,kind,amount", "1,2024-03-02,bill,89.04"


@pytest.mark.parametrize("amount", ["89.04", "-89.04", "89.04-", "($89.04)", "89.04CR", "89.04 cr"])
def test_a_payment_is_a_payment_whichever_its_sign(statement, amount):
    (row,) = statement(HEADER, BILL, f"1,2024-03-10,payment,{amount}").rows
    assert (row["paid"], row["balance"]) == ("89.04", "0.00")


@pytest.mark.parametrize("options", [(), ("--account", "2")])
def test_both_signs_in_one_file_are_not_guessed_at(statement, options):
    lines = (HEADER, BILL, "1,2024-03-10,payment,89.04", "2,2024-03-10,payment,(5)")
    done = statement(*lines, options=options)
    assert done.code != 0
    assert "reversal" in done.err
    assert [row["account"] for row in done.rows] == ([] if options else ["1"])


def test_a_payment_of_nothing_has_no_sign(statement):
    done = statement(HEADER, BILL, "1,2024-03-09,payment,0.00", "1,2024-03-10,payment,-89.04")
    assert done.rows[0]["balance"] == "0.00"


def test_a_negative_bill_is_rejected(statement):
    assert "credit or adjustment" in statement(HEADER, "1,2024-03-02,bill,-5").err


@pytest.mark.parametrize("minus", ["", "-"])
def test_debit_and_credit_columns_stand_for_the_amount(statement, minus):
    lines = ["1,3/1/2024,Balance Forward,20.00,", "1,3/2/2024,Bill,89.04,0.00"]
    lines += [f"1,3/3/2024,Adjustment,,{minus}9.04", f"1,3/10/2024,Payment,0,{minus}100"]
    (row,) = statement("Account,Date,Type,Debit,Credit", *lines).rows
    sums = [row[name] for name in ("billed", "paid", "credits", "balance")]
    assert sums == ["109.04", "100.00", "9.04", "0.00"]


@pytest.mark.parametrize("kind", ["Payment", "Credit"])
def test_money_received_among_the_debits_may_be_a_reversal(statement, kind):
    lines = (f"1,3/2/2024,{kind},,5", f"2,3/2/2024,{kind},5,")
    done = statement("Account,Date,Type,Debit,Credit", *lines)
    assert ([row["account"] for row in done.rows], "reversal" in done.err) == (["1"], True)
    assert "1 as in row 3, and 1 as in row 2" in done.err


def test_a_credit_column_beside_an_amount_is_ignored(statement):
    assert statement(HEADER + ",credit", BILL + ",good").rows[0]["billed"] == "89.04"


def test_a_bill_is_named_in_the_files_own_date_order(statement):
    lines = ("1,2/3/2024,bill,1000,", "1,25/5/2024,credit,1000,2/3/2024")
    assert statement(HEADER + ",applies_to", *lines).rows[0]["penalties"] == "0.00"


def test_posted_penalties_are_compared_and_totalled(statement):
    lines = [f"{account},2024-03-02,bill,100" for account in "123"]
    lines += ["1,2024-03-20,Late Fee,30", "1,2024-03-21,penalty,-5", "2,2024-03-20,penalty,10"]
    done = statement(HEADER, *lines)
    assert [row["penalties_posted"] for row in done.rows] == ["25.00", "10.00", "0.00"]
    assert {row["balance"] for row in done.rows} == {"110.00"}
    over, same, none = (row["notes"] for row in done.rows)
    assert ("$15.00 more" in over, "posted" in same, "$10.00 less" in none) == (True, False, True)
    assert "$15.00 more on 1 account, and $10.00 less on 1 account" in done.err


def test_a_ledger_that_posts_no_penalty_is_not_audited(statement):
    done = statement(HEADER, BILL)
    assert "posted" not in done.rows[0]["notes"] + done.err


@pytest.mark.parametrize(
    ("headers", "debit", "credit"),
    [("Dr/Cr", "DR", "Cr."), ("D/C", "", "C"), ("Debit,Credit", "{}.00,", "0,{}.00")],
)
def test_an_unsigned_amount_takes_its_side_from_another_column(statement, headers, debit, credit):
    rows = [("Bill", 100, debit), ("Adjustment", 5, debit), ("Adjustment", 30, credit)]
    rows += [("Balance Forward", 20, credit), ("Payment", 55, credit)]
    lines = [f"1,2024-03-02,{kind},{sum_},{side.format(sum_)}" for kind, sum_, side in rows]
    (row,) = statement(f"{HEADER},{headers}", *lines).rows
    sums = [row[name] for name in ("billed", "paid", "credits", "balance")]
    assert sums == ["105.00", "55.00", "50.00", "0.00"]


@pytest.mark.parametrize(
    ("header", "cell", "options"), [("Dr/Cr", "CR", ("--ignore", "Dr/Cr")), ("Credit", "500", ())]
)
def test_a_column_that_is_ignored_or_holds_another_sum_gives_no_side(
    statement, header, cell, options
):
    done = statement(f"{HEADER},{header}", f"1,2024-05-30,adjustment,30,{cell}", options=options)
    assert done.rows[0]["billed"] == "30.00"


@pytest.mark.parametrize("kind", ["Payment", "Credit"])
@pytest.mark.parametrize("form", [("Amount,Dr/Cr", "5,DR", "5,CR"), ("Debit,Credit", "5,", ",5")])
def test_a_debit_may_be_a_reversal_where_payments_are_credits(statement, kind, form):
    headers, debit, credit = form
    lines = (f"1,2024-03-02,Payment,{credit}", f"2,2024-03-02,{kind},{debit}")
    done = statement(f"Account,Date,Type,{headers}", *lines)
    assert ([row["account"] for row in done.rows], "reversal" in done.err) == (["1"], True)


def test_an_unknown_mark_is_not_taken_for_a_debit(statement):
    done = statement(f"{HEADER},Dr/Cr", f"{BILL},H", "2,2024-03-05,adjustment,30,H")
    assert ([row["account"] for row in done.rows], "neither DR" in done.err) == (["1"], True)


@pytest.mark.parametrize(
    ("header", "amounts", "kept"),
    [
        ("amount", ["-5", "-5", "5"], "12"),
        ("amount", ["-5", "5", "5"], "23"),
        ("amount", ["-5", "5"], "2"),
        ("debit,credit", [",-5", ",-5", ",5"], "12"),
        ("debit,credit", ["5,", "5,", ",5"], "12"),
    ],
)
def test_a_payment_of_the_rarer_sign_rejects_its_own_account(statement, header, amounts, kept):
    lines = [f"{account},2024-03-10,payment,{cells}" for account, cells in enumerate(amounts, 1)]
    done = statement(f"account,date,kind,{header}", *lines)
    assert ([row["account"] for row in done.rows], done.code) == (list(kept), 1)


@pytest.mark.parametrize(
    ("header", "payment", "refund", "balance"),
    [
        ("amount", "-30", "30", "0.00"),
        ("amount", "30", "-30", "0.00"),
        ("amount", "-30", "-30", None),
        ("debit,credit", ",30", "30,", "0.00"),
        ("debit,credit", ",30", ",30", None),
        ("amount,Dr/Cr", "30,CR", "30,CR", None),
    ],
)
def test_a_refund_that_is_written_as_a_credit_is_doubted(
    statement, header, payment, refund, balance
):
    lines = (f"1,2024-03-10,Payment,{payment}", f"1,2024-03-20,Refund,{refund}")
    done = statement(f"account,date,kind,{header}", *lines)
    assert [row["balance"] for row in done.rows] == ([balance] if balance else [])
    assert ("a refund raises it" in done.err) == (balance is None)


def test_deposits_on_both_sides_are_not_added_up(statement):
    lines = ("1,2024-03-10,Deposit,50,CR", "1,2024-03-20,Deposit,50,DR")
    done = statement(f"{HEADER},Dr/Cr", *lines)
    assert (done.rows, "reversal" in done.err) == ([], True)


def test_the_further_columns_follow_the_released_ones(statement):
    lines = (BILL, "1,2024-01-02,Security Deposit,150", "1,2024-04-01,Late Fee Waiver,4")
    (row,) = statement(HEADER, *lines).rows
    assert list(row.items())[9:] == [
        ("penalties_posted", "0.00"),
        ("refunds", "0.00"),
        ("waived", "4.00"),
        ("deposit", "150.00"),
        ("not_yet_due", "0.00"),
        ("late_1_30", "0.00"),
        ("late_31_60", "0.00"),
        ("late_61_90", "95.04"),  # 73 days after March 19
        ("late_over_90", "0.00"),
    ]


def test_one_account_in_full_and_the_summary_show_refunds_and_deposits(statement):
    lines = (HEADER, BILL, "1,2024-01-02,deposit,150", "1,2024-05-30,refund,7")
    rows = statement(*lines, options=("--account", "1", "--format", "csv")).rows
    sums = {row["code"]: row["amount"] for row in rows if row["kind"] == "total"}
    assert list(sums.items())[4:] == [
        ("refunds", "7.00"),
        ("balance", "106.04"),
        ("deposit", "150.00"),
        ("not_yet_due", "7.00"),
        ("late_61_90", "99.04"),
    ]
    heading = statement(*lines).err.strip().splitlines()[0]
    assert heading.split()[-3:] == ["balance", "refunds", "deposit"]


def test_the_summary_adds_up_the_balances_by_age(statement):
    # With 17 days to pay, these are 73 and 12 days late, and each has a late fee of 10.00.
    done = statement(HEADER, BILL, "2,2024-05-02,bill,50", "3,2024-05-30,bill,7")
    lines = [line.split() for line in done.err.splitlines()]
    assert ["7.00", "60.00", "0.00", "99.04", "0.00"] in lines


def test_notes_and_working_have_the_districts_currency(cli, tmp_path):
    pytest.importorskip("ratewell_rulebook")
    (tmp_path / "parish.toml").write_text(
        'format = 1\ndistrict = "parish"\nordinance = "Scheme 1"\neffective = 2024-01-01\n'
        'per = "month"\ncurrency = "£"\n[[charge]]\ncode = "water"\nprice = 20\n',
        encoding="utf-8",
    )
    rows = ["deposit,50", "bill,12", "bill,8", "payment,5", "returned_payment,5", "waiver,1"]
    rows += ["write_off,1300", "refund,3"]
    ledger = tmp_path / "ledger.csv"
    ledger.write_text("\n".join([HEADER, *(f"1,2024-03-02,{row}" for row in rows)]))
    done = cli("statement", tmp_path / "parish.toml", ledger, "--as-of=2024-05-31", "--account=1")
    assert "overpaid: a credit of £1,277.00" in done.out
    assert "$" not in done.out
