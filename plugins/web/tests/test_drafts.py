"""Writing a form's changes into a rulebook, and the route that tries the result."""

import difflib
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path

import pytest

from ratewell import RatesError, read_toml
from ratewell_web._outlines import Node, number_in, outline_of, value_of
from ratewell_web._rewriting import rewritten

needs_rulebook = pytest.mark.skipif(
    not find_spec("ratewell_rulebook"), reason="it is not installed"
)

EXAMPLES = sorted(Path(__file__).parents[2].glob("rulebook/examples/*.toml"))
TOWN = """\
# Our rates
format = 1
district = "town"
ordinance = "Resolution 24-3"
effective = 2024-01-01
unit = "kgal"
per = "month"

# About water
[[charge]]
code = "water"
tiers = [
    { up_to =  2, flat = 20.00 }, # the minimum
    { up_to = 10, price = 3.00 },
    { price = 4.50 },
]

[late]
grace_days = 20 # by statute

# About meters
[[charge]]
code = "meter"
by = "meter_size"
[charge.price]
"5/8" = 0 # small
"1"   = 5.00
"""


def at(node, *path):
    for part in path:
        if isinstance(part, int):
            node = node.children[part]
        else:
            node = next(child for child in node.children if child.key == part)
    return node


def numbers_in(node):
    if node.kind == "number":
        yield node
    for child in node.children:
        yield from numbers_in(child)


def changed_lines(before, after):
    lines = difflib.ndiff(before.splitlines(keepends=True), after.splitlines(keepends=True))
    return [line.removesuffix("\n") for line in lines if line[0] in "+-"]


@pytest.fixture
def outline():
    return outline_of(read_toml(TOWN))


@pytest.fixture
def ask(client):
    def post(text, outline=None, **body):
        body |= {"text": text, "outline": outline and outline.model_dump()}
        return client.post("/api/districts/uploaded/draft", json=body).json()

    return post


@pytest.mark.parametrize("file", EXAMPLES, ids=lambda file: file.stem)
def test_changing_a_number_changes_only_its_digits(file):
    text = file.read_text(encoding="utf-8")
    outline = outline_of(read_toml(text))
    assert rewritten(text, outline) == text
    numbers = list(numbers_in(outline))
    for number in numbers[:: 1 + len(numbers) // 6]:
        earlier = number.text
        number.text = "987.650"
        assert rewritten(text, outline).replace("987.650", earlier) == text
        assert "987.650" in rewritten(text, outline)
        number.text = earlier


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_further_zero_is_a_change_and_line_endings_stay(outline, ending):
    text = TOWN.replace("\n", ending)
    at(outline, "charge", 0, "tiers", 2, "price").text = "4.500"
    assert rewritten(text, outline) == text.replace("4.50", "4.500")


def test_a_charge_goes_with_its_own_comment_and_no_other(outline):
    del at(outline, "charge").children[0]
    start, end = TOWN.index("\n# About water"), TOWN.index("\n[late]")
    assert rewritten(TOWN, outline) == TOWN[:start] + TOWN[end:]


def test_new_things_are_put_in_their_places(outline):
    outline.children.append(Node(kind="text", key="title", text="Town"))
    at(outline, "late").children.append(Node(kind="number", key="percent", text="10%"))
    charge = outline_of({"code": "fee", "price": Decimal("1.10")})
    at(outline, "charge").children.insert(1, charge)
    tier = outline_of({"up_to": 20, "price": Decimal("3.50")})
    at(outline, "charge", 0, "tiers").children.insert(2, tier)
    expected = (
        TOWN.replace('"month"\n', '"month"\ntitle = "Town"\n')
        .replace("statute\n", "statute\npercent = 10\n")
        .replace("\n[late]", '\n[[charge]]\ncode = "fee"\nprice = 1.10\n\n[late]')
        .replace("    { price", "    { up_to = 20, price = 3.50 },\n    { price")
    )
    assert rewritten(TOWN, outline) == expected


def test_an_emptied_box_takes_its_key_away(outline):
    tier = at(outline, "charge", 0, "tiers", 0)
    at(tier, "flat").text = " "
    tier.children.append(Node(kind="number", key="price", text="0"))
    assert changed_lines(TOWN, rewritten(TOWN, outline)) == [
        "-     { up_to =  2, flat = 20.00 }, # the minimum",
        "+     { up_to = 2, price = 0 }, # the minimum",
    ]


def test_rows_may_swap_names_and_keep_their_comments(outline):
    small, large = at(outline, "charge", 1, "price").children
    small.key, large.key = large.key, small.key
    written = rewritten(TOWN, outline)
    assert read_toml(written)["charge"][1]["price"] == {"1": 0, "5/8": 5}
    assert "= 0 # small" in written


def test_two_rows_of_one_name_are_refused(outline):
    at(outline, "charge", 1, "price", "1").key = "5/8"
    with pytest.raises(RatesError) as refused:
        rewritten(TOWN, outline)
    assert refused.value.mistakes[0].key == ("charge", 1, "price", "5/8")


def test_a_change_that_would_be_written_wrongly_is_refused(outline):
    at(outline, "charge").children.reverse()
    with pytest.raises(RatesError, match="edit the text"):
        rewritten(TOWN, outline)


@pytest.mark.parametrize("typed", ['a"\n[[charge]]\ncode = "b', "back\\slash # '''", "Café\x7f"])
@pytest.mark.parametrize("kind", ["text", "number", "date"])
def test_what_is_typed_stays_text(outline, typed, kind):
    ordinance = at(outline, "ordinance")
    ordinance.kind, ordinance.text = kind, typed
    at(outline, "charge", 1, "price", "1").key = typed
    document = read_toml(rewritten(TOWN, outline))
    assert document["ordinance"] == typed
    assert document["charge"][1]["price"][typed] == 5
    assert document == value_of(outline)


@pytest.mark.parametrize(
    ("typed", "digits"),
    [("$1,250.50", "1250.50"), (".75", "0.75"), ("6 %", "6"), ("0.1000000000000000055", None)],
)
def test_a_number_is_read_as_a_sheet_prints_it(typed, digits):
    assert number_in(typed).as_tuple() == Decimal(digits or typed).as_tuple()


@pytest.mark.parametrize("typed", ["4,50", "0,642", "1.250,50", "1,0000", "$", ".", "1e3", "nan"])
def test_a_doubtful_number_is_not_guessed_at(typed):
    assert number_in(typed) == typed


@needs_rulebook
def test_a_draft_gives_typical_bills_at_its_newest_prices(ask):
    text = TOWN.replace("2024-01-01", "[2024-01-01, 2150-03-15]").replace("20.00", "[1, 20.00]")
    totals = [typical["bill"]["total"] for typical in ask(text)["typical"]]
    assert totals == ["23.00", "32.00", "66.50"]  # 20 + 1 x 3; + 4 x 3; + 8 x 3 + 5 x 4.50


@needs_rulebook
@pytest.mark.parametrize(
    ("total", "difference", "blamed"),
    [("$55.25", "0.00", []), ("55.26", "-0.01", []), ("", None, []), ("55.251", None, ["total"])],
)
def test_a_real_bill_is_checked(ask, total, difference, blamed):
    row = {"month": "2024-03", "meter_size": "5/8", "usage_gallons": "12500"}
    checked = ask(TOWN, check={"input": row, "total": total})["checked"]
    assert checked["bill"]["total"] == "55.25"
    assert checked["difference"] == difference
    assert [problem["column"] for problem in checked["problems"]] == blamed


@needs_rulebook
def test_mistakes_and_guards_are_placed(ask, outline):
    at(outline, "charge", 0, "tiers", 1, "price").text = "3,00"
    (mistake,) = ask(TOWN, outline)["mistakes"]
    assert (mistake["key"], mistake["line"]) == (["charge", 0, "tiers", 1, "price"], 14)

    broken = ask(TOWN.replace("3.00 }", "3.00"))
    assert broken["outline"] is None
    (unclosed,) = broken["mistakes"]
    assert unclosed["line"] == 14
    assert "closing }" in unclosed["cause"]
    (unclosed,) = ask("tiers = [{ up_to = 2, flat = 20, { price = 3 }]")["mistakes"]
    assert "closing }" in unclosed["cause"]

    (warning,) = ask(TOWN.replace("up_to = 10,", "up_to = 10000,"))["warnings"]
    assert warning["key"] == ["charge", 0]
    assert warning["cause"].startswith("a limit of 10")


def test_without_the_plugin_it_says_what_to_install(ask, monkeypatch):
    monkeypatch.setattr("ratewell_web._packages.is_installed", lambda name: False)
    assert "pip install . ./plugins/rulebook" in ask(TOWN)["message"]
