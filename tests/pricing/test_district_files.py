"""A path where a district's name goes."""

import re

import pytest

import ratewell
from ratewell import PluginError
from ratewell._engine import plugins
from ratewell_pricing import finding


def test_the_readmes_rulebook_gives_the_bill_that_it_says(root, save):
    text = re.search(r"```toml\n(.*?)```", (root / "README.md").read_text("utf-8"), re.DOTALL)[1]
    bill = ratewell.quote(save(text, "town.toml"), {"month": "2024-03", "usage_gallons": 12500})
    assert str(bill.total) == "55.25"  # 20 + 8 x 3 + 2.5 x 4.50


@pytest.mark.parametrize(("name", "plugin"), [("a.toml", "rulebook"), ("a.owrs", "owrs")])
def test_a_file_without_its_plugin_says_what_to_install(save, monkeypatch, name, plugin):
    others = {key: points for key, points in plugins._entry_points().items() if key != plugin}
    monkeypatch.setattr(plugins, "_entry_points", lambda: others)
    with pytest.raises(PluginError, match=f"pip install . ./plugins/{plugin}") as raised:
        ratewell.load(save("format = 1", name))
    assert raised.value.code == "not_installed"


def test_only_the_files_own_plugin_can_stop_it_by_being_broken(save, monkeypatch):
    def load_plugin(name):
        raise PluginError(f"{name} is broken")

    monkeypatch.setattr(finding, "load_plugin", load_plugin)
    with pytest.raises(PluginError, match="rulebook is broken"):
        ratewell.load(save("format = 1", "a.toml"))
    with pytest.raises(PluginError, match="is not a district"):
        ratewell.load(save("account", "a.csv"))
