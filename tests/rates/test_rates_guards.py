"""What a user hears about figures that are probably wrong, and which figure wins."""

from datetime import date
from decimal import Decimal

import pytest

import ratewell
from ratewell import Line, PluginError, RatesError, RatesFile

HOME = {"customer_class": "single_family", "meter_size": "5/8", "zone": 1, "usage_hcf": 12}
AUGUST = HOME | {"month": "2026-08"}
HEADING = '[[schedule]]\neffective = 2020-01-01\nsource = "Invented"\nstatus = "adopted"\n'


def table(*rows, on="2026-07-01", name="new.csv"):
    return RatesFile(name, "\n".join([f"figure,{on}", *rows]))


def warned(district, *files):
    return [
        (warning.code, *warning.figures)
        for warning in ratewell.load(district, rates=files).warnings
    ]


@pytest.mark.parametrize(
    ("value", "is_warned"), [("7.24", False), ("7.25", True), ("1.81", False), ("1.80", True)]
)
def test_more_than_twice_or_less_than_half_of_3_62(value, is_warned):
    expected = [("large_change", "potable.zone_1.tier_1")] * is_warned
    assert warned("rowland", table(f"potable.zone_1.tier_1,{value}")) == expected


def test_a_figure_is_compared_with_the_one_it_replaces():
    later, earlier = table("recycled,9", on="2027-07-01"), table("recycled,5")
    assert warned("rowland", table("recycled,5,9", on="2026-07-01,2027-07-01")) == []
    assert ("large_change", "recycled") not in warned("rowland", later, earlier)
    # On a packaged date it replaces that date's 2.90, and not the 2.77 before it.
    assert warned("rowland", table("recycled,5.80", on="2026-01-01")) == []
    assert warned("newhall-ranch", table("prime_rate,75")) == [("large_change", "prime_rate")]
    assert warned("otay", table("usage_fee.residential,293", on="2020-01-01")) != []


def test_an_example_or_a_switch_is_no_measure():
    assert not ratewell.load("otay", rates=table("set_up_fee,99"), example_rates=True).warnings
    assert warned("otay", table("increases_authorized,1")) == []
    assert warned("otay", table("days_to_pay,200")) == [("large_change", "days_to_pay")]


def test_a_file_in_cents_gets_ten_warnings_and_one_for_the_rest():
    warnings = ratewell.load(
        "rowland", rates=ratewell.raise_rates("rowland", 9900, on="2026-07-01")
    ).warnings
    assert len(warnings) == 11
    assert sum(len(warning.figures) for warning in warnings) == 11 + 8 + 24 + 1 + 21 + 5 + 1 + 6 + 1


@pytest.mark.parametrize(("count", "last_names"), [(11, 1), (12, 2)])
def test_two_or_more_warnings_past_the_tenth_become_one(count, last_names):
    rows = [f"{row.figure},0" for row in ratewell.rate_rows("rowland", on="2026-07-01")[:count]]
    warnings = ratewell.load("rowland", rates=table(*rows)).warnings
    assert (len(warnings), len(warnings[-1].figures)) == (11, last_names)
    assert ("less than half" in warnings[-1]) == (last_names == 1)


@pytest.mark.parametrize(
    ("district", "row", "on", "is_warned"),
    [
        ("oro-loma", "residential.multi_family,178", "2026-07-01", True),
        ("oro-loma", "residential.multi_family,178", "2008-07-01", True),
        ("oro-loma", "residential.multi_family,178.01", "2026-07-01", False),
        ("oro-loma", "permit_fee.minor,594", "2026-07-01", True),
        ("oro-loma", "laboratory_markup_percent,20", "2026-07-01", False),
        ("rowland", "recycled,2.90", "2026-01-01", True),
        ("rowland", "recycled,2.77", "2025-12-31", False),
        ("rowland", "late_fee_minimum,10", "2026-07-01", False),
        ("newhall-ranch", "service_rate,676.30", "2026-07-01", True),
    ],
)
def test_a_superseded_price_entered_as_new(district, row, on, is_warned):
    found = warned(district, table(row, on=on))
    assert (("same_as_superseded", row.split(",")[0]) in found) == is_warned


def test_an_old_price_that_ends_in_time_or_keeps_its_note_hides_nothing():
    def codes(lines):
        text = HEADING.replace("2020-01-01", "2008-07-01") + lines + "\nminimum_charge = 145"
        return [warning[0] for warning in warned("oro-loma", RatesFile("old.toml", text))]

    assert codes("until = 2009-06-30") == []
    assert codes("until = 2009-07-01") == ["same_as_superseded"]
    assert codes('notes = [{ text = "old", superseded = true }]') == []


@pytest.mark.parametrize(("on", "is_unused"), [("2026-08-31", False), ("2026-09-01", True)])
@pytest.mark.parametrize("command", ["bill", "explain", "quote"])
def test_a_file_that_no_bill_used(cli, save, command, on, is_unused):
    rates = save(table("service_charge.5/8,51", on=on).text, "new.csv")
    accounts = save(f"account,{','.join(AUGUST)}\n1,{','.join(map(str, AUGUST.values()))}\n")
    words = {"bill": [accounts], "explain": [accounts, "--account", 1]}
    given = words.get(command, [f"{name}={value}" for name, value in AUGUST.items()])
    done = cli(command, "rowland", *given, "--rates", rates)
    assert (done.code, done.err.count("new.csv: no result used")) == (0, is_unused)


def test_a_file_that_no_fee_or_statement_used(cli, save):
    rates = ["--rates", save(table("volume.school,2").text, "new.csv")]
    ledger = save("account,date,kind,amount\n1,2026-08-01,bill,50\n")
    for words in (
        ["statement", "oro-loma", ledger, "--as-of", "2026-12-01"],
        ["fee", "oro-loma", "groundwater-permit", "usage_hcf=1", "--on", "2026-08-01"],
    ):
        assert "new.csv: no result used" in cli(*words, *rates).err


def test_a_file_that_another_of_its_name_overrules_is_unused():
    tariff = ratewell.load("rowland", rates=[table("recycled,3"), table("recycled,4")])
    assert len(tariff.unused_rates(tariff.figures("2026-08-01"))) == 1


def test_each_file_is_judged_alone():
    files = [table("recycled,3", name="idle.csv"), table("fee.tampering,210"), table(name="no.csv")]
    tariff = ratewell.load("rowland", rates=files)
    used = [figure for figure in tariff.figures("2026-08-01") if figure.name == "fee.tampering"]
    assert [(w.code, w.figures) for w in tariff.unused_rates(used)] == [
        ("unused_rates", ("recycled",))
    ]


def test_falling_limits_stop_only_the_results_that_need_them():
    file = table("tier_limit.tier_1,15.01,15", on="2026-07-01,2026-09-01")
    tariff = ratewell.load("rowland", rates=file)
    for day, is_broken in [("06-30", False), ("07-01", True), ("08-31", True), ("09-01", False)]:
        row = HOME | {"period_start": f"2026-{day}", "period_end": f"2026-{day}"}
        if not is_broken:
            assert tariff.quote(row).total > 0
            continue
        with pytest.raises(
            RatesError, match=r"^new\.csv: from 2026-07-01, .*tier_1 = 15\.01.*tier_2 = 15"
        ) as caught:
            ratewell.bill(tariff, [row | {"account": 1}])
        assert caught.value.figures == ("tier_limit.tier_1", "tier_limit.tier_2")
    assert tariff.quote(AUGUST | {"customer_class": "commercial"}).total == Decimal("98.31")
    assert [warning.code for warning in tariff.warnings] == ["conflicting_figures"]


@pytest.mark.parametrize(
    ("relation", "a", "b", "cause"),
    [
        ('falling = ["share.a", "share.b"]', "0.5", "0.5", None),
        ('falling = ["share.a", "share.b"]', "0.4", "0.6", "may not be below"),
        ('sum = ["share.*"]\ntotal = 1', "0.5", "0.499", None),
        ('sum = ["share"]\ntotal = 1', "0.5", "0.4989", "must add up to 1, not 0.9989"),
        ('sum = ["share.*"]\ntotal = 1', "0.5", '""', None),
    ],
)
def test_a_plugins_own_relations(town, relation, a, b, cause):
    figures = '[figures]\n"share.*" = { help = "Share", rows = ["a", "b"] }\n'
    rates = f"{figures}[[relation]]\n{relation}\n{HEADING}share.a = {a}\nshare.b = {b}"
    warnings = ratewell.load(town(rates=rates)).warnings
    assert len(warnings) == (1 if cause else 0)
    assert all(cause in warning and "town.toml" in warning for warning in warnings)


@pytest.mark.parametrize("relation", ['rising = ["nothing"]', 'rising = "a"', 'sum = ["a"]'])
def test_a_relation_that_makes_no_sense_is_refused(town, relation):
    with pytest.raises(RatesError, match=r"town\.toml: .*\[\[relation\]\]"):
        ratewell.load(town(rates=f'[figures]\na = {{ help = "A" }}\n[[relation]]\n{relation}'))


@pytest.mark.parametrize(
    ("order", "row", "blamed"),
    [
        (["low", "high"], "low,800", ("low", "high")),
        (["low", "high"], "high,7", ("low", "high")),
        (["low", 15], "low,800", ("low",)),
        ([8, "high"], "high,7", ("high",)),
        ([15, "high"], "high,7", ("high",)),
        (["high", "low"], "low,9", None),
        (["high", "low"], "price,3", None),
        ([20, "high"], "high,14", None),
    ],
)
def test_limits_that_fall_in_a_plugin_with_no_relation(town, order, row, blamed):
    def compute_base_charge(account, rates):
        schedule = rates.on(account.period_start)
        limits = [
            2 * (schedule[part] if isinstance(part, str) else Decimal(part)) for part in order
        ]
        ratewell.split_into_tiers(Decimal(1), limits)
        yield Line.flat("base", "Base", schedule["price"], "1")

    declared = "".join(f'{name} = {{ help = "End", unit = "HCF" }}\n' for name in ("low", "high"))
    rates = f'[figures]\n{declared}price = {{ help = "Base", unit = "$" }}\n{HEADING}'
    plugin = town(compute_base_charge, rates=rates + "low = 8\nhigh = 15\nprice = 2")
    tariff = ratewell.load(plugin, rates=table(row))
    account = {"account": 1, "month": "2026-08"}
    with pytest.raises(RatesError if blamed else PluginError) as caught:
        tariff.quote(account)
    if blamed:
        assert caught.value.figures == blamed
        with pytest.raises(RatesError, match=r"^new\.csv"):
            ratewell.bill(tariff, [account])


def test_limits_that_were_equal_had_worked(town):
    def compute_base_charge(account, rates):
        schedule = rates.on(account.period_start)
        return ratewell.split_into_tiers(Decimal(1), [schedule["low"], schedule["high"]])

    rates = '[figures]\nlow = { help = "End" }\nhigh = { help = "End" }\n' + HEADING
    plugin = town(compute_base_charge, rates=rates + "low = 8\nhigh = 8")
    with pytest.raises(RatesError, match=r"^new\.csv"):
        ratewell.quote(plugin, {"month": "2026-08"}, rates=table("low,9"))


def old_figures(bill):
    return [note.figures for note in bill.notes if note.code == "superseded_rates"]


def test_the_note_names_what_is_still_old_until_nothing_is():
    rows = ["service_charge.5/8,51", "potable.zone_1.tier_1,3.75", "potable.zone_1.tier_2,4.2"]
    names = ('service_charge."5/8"', "potable.zone_1.tier_1", "potable.zone_1.tier_2")
    for count in range(4):
        tariff = ratewell.load("rowland", rates=table(*rows[:count]))
        bill = tariff.quote(AUGUST)
        assert old_figures(bill) == ([names[count:]] if count < 3 else [])
        cell = ratewell.bill(tariff, [AUGUST | {"account": 1}]).results["notes"][0] or ""
        assert [name for name in names if name in cell] == list(names[count:])


def test_the_note_in_the_other_districts():
    parcel = {"fiscal_year": "2026-27", "customer_class": "single_family", "units": 1}
    assert old_figures(ratewell.quote("newhall-ranch", parcel)) == [("service_rate",)]
    assert (
        old_figures(ratewell.quote("newhall-ranch", parcel, rates=table("service_rate,800"))) == []
    )
    shop = {"month": "2026-08", "customer_class": "commercial", "usage_hcf": 9}
    assert old_figures(ratewell.quote("oro-loma", shop)) == [("volume.commercial",)]


def test_a_summary_counts_the_notes_on_old_prices_as_one():
    from ratewell._records.messages import FigureNote, pooled_notes

    coded = [FigureNote.naming("old", "code", names) for names in (("a",), ("a", "b"))]
    counts = [("other", 4), ("old: a", 3), ("old: a, b", 2), ("old: a, b; other", 1)]
    assert pooled_notes(counts, coded) == [("old: a, b", 5), ("other", 4), ("other; old: a, b", 1)]


def otay_home(day, **options):
    """Its winter average is 12, and 10.2 after the discount."""
    year = date.fromisoformat(day).year - 1
    winter = {"period_start": f"{year}-01-01", "period_end": f"{year}-04-30", "usage_hcf": 48}
    row = {"period_start": day, "period_end": day, "months": 1, "customer_class": "residential"}
    return ratewell.quote("otay", row, readings=[winter], **options)


@pytest.mark.parametrize("day", ["2020-01-01", "2020-12-31"])
def test_otays_published_prices_fill_holes_in_2020(day):
    bill = otay_home(day)
    assert (bill.total, bill.illustrative) == (Decimal("46.27"), False)  # 16.38 + 10.2 x 2.93
    assert otay_home(day, example_rates=True).total == Decimal("40.50")  # 15 + 10.2 x 2.50
    ours = table("residential_system_fee,17", on="2019-01-01")
    assert otay_home(day, rates=ours).total == Decimal("46.89")  # 17 + 29.89
    later = table("residential_system_fee,17", on="2021-01-01")
    assert otay_home(day, rates=later).total == Decimal("46.27")


@pytest.mark.parametrize("day", ["2019-12-31", "2021-01-01"])
def test_they_hold_in_no_other_year(day):
    with pytest.raises(ratewell.MissingRatesError):
        otay_home(day)


def test_a_filler_cuts_a_period_and_can_be_asked_for(town):
    def compute_base_charge(account, rates):
        for part, schedule in rates.split(account.period, "price"):
            yield Line.flat("days", "Days", Decimal(part.days * schedule.has("price")), "1")

    rates = '[figures]\nprice = { help = "Price" }\n' + HEADING
    plugin = town(
        compute_base_charge, rates=rates + "until = 2020-01-10\nfills_holes = true\nprice = 1"
    )
    bill = ratewell.quote(plugin, {"month": "2020-01"})
    assert [line.amount for line in bill.lines] == [10, 0]


def test_a_fillers_note_starts_a_standard_period(town):
    def standard_period(period, rates):
        return rates.standard_period(period)

    rates = '[figures]\nprice = { help = "Price" }\n' + HEADING + "fills_holes = true\nprice = 1\n"
    plugin = town(standard_period, rates=rates + 'notes = [{ from = 2021-01-01, text = "Old" }]')
    may = ratewell.Period.month_of(date(2021, 5, 1))
    assert ratewell.load(plugin).standard_period(may).start == date(2021, 1, 1)


@pytest.mark.parametrize(("size", "is_warned"), [("58", True), ("15", True), ("14", False)])
def test_a_meter_of_no_usual_size_may_be_a_slip(size, is_warned):
    name = f"service_charge.{size}"
    assert warned("rowland", table(f"{name},51")) == [("new_row", name)] * is_warned


def test_a_rulebook_is_not_a_rates_file():
    with pytest.raises(RatesError, match=r"town\.toml: is a rulebook"):
        warned("rowland", RatesFile("town.toml", 'format = 1\nper = "month"\n[[charge]]\n'))


@pytest.mark.parametrize(
    ("unit", "packaged", "row"),
    [("days", "a = 30\nb = 40", "b,10"), ("HCF", "a = 30\nb = 1", "b,0")],
    ids=["in another unit", "zero"],
)
def test_a_figure_that_is_no_part_of_a_fall_is_not_blamed_for_it(town, unit, packaged, row):
    def compute_base_charge(account, rates):
        schedule = rates.on(account.period_start)
        yield Line.flat("base", "Base", schedule["a"] + schedule["b"], "1")
        ratewell.split_into_tiers(Decimal(1), [Decimal(3), Decimal(1)])

    declared = 'a = { help = "A", unit = "HCF", role = "constant" }\n'
    declared += f'b = {{ help = "B", unit = "{unit}", role = "constant" }}\n'
    plugin = town(compute_base_charge, rates=f"[figures]\n{declared}{HEADING}{packaged}")
    with pytest.raises(PluginError, match="must not fall"):
        ratewell.load(plugin, rates=table(row)).quote({"month": "2026-08"})
