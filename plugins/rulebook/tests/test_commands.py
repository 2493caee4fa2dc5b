"""What the commands say of a rulebook."""

from pathlib import Path

import pytest
from typer.testing import CliRunner

from ratewell._runner import build_app

TOWN = str(Path(__file__).parents[1] / "examples/town.toml")


@pytest.fixture
def run(monkeypatch, tmp_path):
    """A function from a command's words to its exit code, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        done = CliRunner().invoke(build_app(words[0]), words, catch_exceptions=False)
        return done.exit_code, done.stdout, done.stderr

    return run


def test_describe_shows_a_homes_bills(run):
    _, shown, _ = run("describe", TOWN)
    # 19.00 + 4 x 3.25 + 6 x 6.25
    assert ["usual", "6", "kgal", "$69.50"] in [line.split() for line in shown.splitlines()]
    assert "claims" not in shown


def test_check_warns_of_a_slip_and_lists_only_what_applies(run, book):
    tiers = "tiers = [{ up_to = 2000, flat = 20 }, { price = 3 }]"
    Path("t.toml").write_text(book(f'[[charge]]\ncode = "water"\n{tiers}').text)
    code, shown, said = run("check", "t.toml")
    assert (code, shown.count("$20.00")) == (0, 3)
    assert "warning" in said and "2,000 gallons" in said
    assert "ok    more-use" in shown
    assert [word for word in ("hook", "penalt", "refund", "linear") if word in shown] == []


def test_refund_says_first_that_there_is_no_rule_and_still_gives_each_claim_a_row(run):
    assert "no refund rule" in run("refund", TOWN, "absent.csv")[2].splitlines()[0]
    header = "claim,ground,paid_date,paid,claim_date\n"
    Path("claims.csv").write_text(header + "R-1,error,2024-09-10,80,2024-10-01\n")
    code, shown, _ = run("refund", TOWN, "claims.csv", "--format", "csv")
    assert code == 0
    assert shown.splitlines()[1].startswith("R-1,0.00,0.00,0.00,no refund computed")
    assert run("refund", TOWN, "claims.csv", "--claim", "R-1")[0] == 0


def test_a_raise_goes_into_a_copy_and_names_what_did_not_move(run, book):
    text = '[[charge]]\ncode = "a"\nprice = 20\n[[charge]]\ncode = "b"\nprice = 0.12'
    Path("t.toml").write_text(book(text).text)
    words = ("rates", "t.toml", "--raise", "3", "--on", "2025-01-01", "--rulebook", "-o")
    code, _, said = run(*words, "new.toml")
    assert code == 0
    assert "the same after rounding: charge.b.price" in said
    assert "price = [20, 20.60]" in Path("new.toml").read_text()
    assert run(*words, "t.toml")[0] == 2
    assert Path("t.toml").read_text() == book(text).text
