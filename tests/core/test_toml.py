"""Every kind of TOML file goes through one reader."""

import io
from decimal import Decimal

import pytest

import ratewell
from ratewell import TomlError, read_toml


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_it_is_read_as_any_editor_saves_it(encoding):
    content = 'name\u00a0= "Pe\u00f1a"\r\nprice = 0.10\r\n'.encode(encoding)
    assert read_toml(content) == {"name": "Pe\u00f1a", "price": Decimal("0.10")}


def test_a_profile_takes_a_pasted_no_break_space_and_keeps_one_in_a_sheets_name():
    def sheet_of(text):
        return ratewell.load_profile(io.BytesIO(text.encode())).sheet

    assert sheet_of('format\u00a0= 1\nsheet = "March"') == "March"
    assert sheet_of('format = 1\nsheet = "March\u00a02024"') == "March\u00a02024"


def test_each_line_that_stands_alone_has_its_own_slip():
    with pytest.raises(TomlError) as raised:
        read_toml("a = $5\nb = 2\nc = yes please\n")
    (first_line, first), (second_line, second) = raised.value.slips
    assert (first_line, second_line) == (1, 3)
    assert "no $" in first
    assert "Put text in quotes" in second


def test_a_long_line_is_shown_where_its_mistake_is():
    tiers = "{ up_to = 2, price = 1.00 }, " * 8
    with pytest.raises(TomlError, match=r"line 1 \(\.\.\..*price = 4\.50 \]\)"):
        read_toml(f"tiers = [{tiers}{{ price = 4.50 ]")


@pytest.mark.parametrize("content", [b"\x81\x8d", "a = " + "[" * 5000])
def test_what_is_not_text_or_has_no_end_is_refused_without_a_line(content):
    with pytest.raises(TomlError) as raised:
        read_toml(content)
    assert raised.value.slips[0][0] == 0
