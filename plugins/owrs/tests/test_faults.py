"""Broken and oversized files. All of them are invented."""

import random
from pathlib import Path

import pytest

import ratewell
from ratewell import InputError, RatesError

TIERED = "bill: commodity_charge\ncommodity_charge: Tiered\n"
CLASS_FAULTS = [
    ("fee: 1\nfee: 2\nbill: fee", "line 4: duplicate key 'fee'; it is also on line 3"),
    ("bill:\n  depends_on: a\n  values:\n    x: 1\n    x: 2", "line 7: duplicate key 'x'"),
    ("a: b+1\nb: 2*a\nbill: a", "line 3: circular reference: a -> b -> a"),
    ("bill: {depends_on: a, values: {x: bill}}", "line 3: circular reference: bill -> bill"),
    ("fee: 1", "line 2: the class has no `bill`"),
    ("bill: 2 +", "line 3: cannot read '2 +' in bill: it ends too soon"),
    ("bill: (2", "a ) is missing"),
    ("bill: 1,200", "no commas"),
    ("bill: $5", "without a dollar sign"),
    ("bill: 2**3", "'*' does not belong there"),
    ("bill: print('x')", "'(' does not belong there; a formula has only"),
    ("bill: 1e99", "too long or too large"),
    ("bill: " + "(" * 900 + "1" + ")" * 900, "parentheses more than 20 deep"),
    ("bill: " + "1+" * 1000 + "1", "longer than 2,000 characters"),
    ("bill: a0\n" + "".join(f"a{n}: a{n + 1}\n" for n in range(400)), "in a chain"),
    ("bill: [1, 2]", "line 3: bill is a list of 2"),
    ("bill: {depends_on: [" + "a, " * 13 + "], values: {x: 1}}", "takes 1 to 12 names"),
    ("bill: {values: {x: 1}}", "needs both depends_on and values"),
    ("bill: {depends_on: a, values: [1, 2]}", "must be `key: value` lines"),
    ("bill: {depends_on: a, area_starts: [2, 1], values: [1, 2]}", "rising numbers"),
    (
        TIERED + "tier_starts: [0]",
        "line 4: commodity_charge is Tiered, but the class has no tier_p",
    ),
    (TIERED + "tier_starts: [0]\ntier_prices: [1, 2]", "tier_starts lists 1, but tier_prices"),
    (TIERED + "tier_starts: [0, 100%]\ntier_prices: [1, 2]", "must be Budget"),
    (
        "bill: sewer_charge\nsewer_charge: Tiered\ncommodity_charge: Tiered\n"
        "tier_starts: [0]\ntier_prices: [1]",
        "has no sewer_tier_starts",
    ),
]
each_class_fault = pytest.mark.parametrize(
    ("fields", "message"), CLASS_FAULTS, ids=[message for _, message in CLASS_FAULTS]
)


@each_class_fault
def test_a_fault_in_the_only_class_stops_the_run(one_class, fields, message):
    with pytest.raises(RatesError, match=r"^made-up\.owrs, line \d+") as caught:
        one_class(fields)
    assert message in str(caught.value)


@each_class_fault
def test_a_fault_in_one_class_spares_the_others(load, fields, message):
    body = "".join(f"    {line}\n" for line in fields.splitlines())
    tariff = load(f"rate_structure:\n  HOME:\n{body}  SHOP:\n    bill: 3\n")
    assert tariff.quote({"cust_class": "SHOP"}).total == 3
    with pytest.raises(InputError) as caught:
        tariff.quote({"cust_class": "HOME"})
    assert message in str(caught.value)
    assert message in tariff.warnings[0]


@pytest.mark.parametrize("unused", ["a: 2 +", "a: a", "a: 1\na: 2", "a: Tiered"])
def test_a_fault_in_an_unused_field_is_only_a_warning(one_class, unused):
    tariff = one_class(f"bill: 3\n{unused}")
    assert tariff.quote({"cust_class": "HOME"}).total == 3
    assert tariff.warnings[0].endswith("no bill depends on it")


def test_a_fault_in_one_entry_rejects_only_its_accounts(quote):
    fields = "bill:\n  depends_on: zone\n  values:\n    1: 5\n    2: call us"
    assert quote(fields, zone=1).total == 5
    with pytest.raises(InputError, match="line 7: cannot read 'call us'"):
        quote(fields, zone=2)


def test_a_charge_that_is_never_defined_is_reported(one_class):
    tariff = one_class("bill: 3 + commodity_charge")
    assert "line 3: HOME does not define commodity_charge" in tariff.warnings[0]


def test_a_class_at_the_margin_is_reported(load):
    tariff = load("rate_structure:\n  HOME: {bill: 1}\nSHOP: {bill: 2}")
    assert "line 3: 'SHOP' is ignored" in tariff.warnings[0]


ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(17))
FILE_FAULTS = [
    ("", "not an OWRS file"),
    ("format = 1", "not an OWRS file"),
    ("rate_structure:\nHOME: {bill: 1}", "line 1: rate_structure must have customer classes"),
    ("rate_structure: {A: {bill: 1}}\nrate_structure: {}", "line 2: duplicate key"),
    ("rate_structure:\n  A:\n  - bill: 1\n  - bill: 2", "line 4: duplicate key 'bill'"),
    ("rate_structure:\n  A: {bill: 1}\n  A: {bill: 2}", "line 3: duplicate key 'A'"),
    ("metadata:\n  bill_unit: ccf\n  bill_unit: kgal\nrate_structure: {A: {bill: 1}}", "line 3"),
    ("a: 1\n  b: 2", "line 2: 'b: 2' is not valid YAML: check its indentation"),
    ('a: 1\nb: "open\nc: 2\n', "line 2"),
    ("a:\n\tb: 2", "line 2: is indented with a tab"),
    ("a: 1\nb: \x07", "line 2: has a character that YAML forbids"),
    ('a: "\\e[2J"', "cannot be printed"),
    ('a: "\\UFFFFFFFF"', "not a character"),
    ("a: 1\n---\nb: 2", "second document"),
    ("a: !!python/name:builtins.print ''", "line 1: has the tag"),
    ("a: " + "[" * 5000, "nested more than 20 levels"),
    ("a: &a [*a]", "alias of itself"),
    (ALIASES, "with its aliases written out"),
    ("#" * 500_001, "past 500,000 characters"),
    ("rate_structure: {A: {bill: " + "+".join(f"a{n}" for n in range(301)) + "}}", "300"),
]


@pytest.mark.parametrize(("text", "message"), FILE_FAULTS, ids=[each for _, each in FILE_FAULTS])
def test_a_broken_file_gets_its_line(load, text, message):
    with pytest.raises(RatesError, match=r"^made-up\.owrs, line \d+") as caught:
        load(text)
    assert message in str(caught.value)


def test_anchors_merges_and_harmless_tabs_are_read(load):
    text = "rate_structure:\n  A: &a {fee: 1, bill: fee}\t\n\t\n  B:\t{<<: *a, fee: 2}\n---\n"
    assert [load(text).quote({"cust_class": name}).total for name in "AB"] == [1, 2]


def test_two_files_are_refused():
    file = ratewell.RatesFile("a.owrs", "rate_structure: {A: {bill: 1}}")
    with pytest.raises(RatesError, match="takes one rates file"):
        ratewell.load("owrs", rates=[file, file])


def test_a_damaged_sample_is_billed_or_refused_but_never_crashes(load):
    lines = ratewell.load("owrs", example_rates=True).rates_template().splitlines()
    examples = (Path(__file__).parents[1] / "examples" / "accounts.csv").read_text().splitlines()
    header, *rows = (line.split(",") for line in examples)
    scraps = ["", " 0", " -1", " []", " {}", " Budget", " bill", " budget", " 5%", " 1/0", " a|b"]
    chance, outcomes = random.Random(6), set()
    for _ in range(150):
        damaged = list(lines)
        at = chance.randrange(len(lines))
        damaged[at] = chance.choice(
            [lines[at].split(":")[0] + ":" + chance.choice(scraps), lines[at][2:], lines[at - 1]]
        )
        try:
            tariff = load("\n".join(damaged))
        except RatesError:
            outcomes.add("refused")
            continue
        for row in rows:
            try:
                tariff.quote({name: cell for name, cell in zip(header, row, strict=True) if cell})
                outcomes.add("billed")
            except InputError:
                outcomes.add("rejected")
    assert outcomes == {"refused", "billed", "rejected"}
