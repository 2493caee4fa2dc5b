"""The suite under pytest, with the toy district installed."""

SUITE = ("--pyargs", "ratewell_contracts")


def test_an_installed_district_is_found_and_can_be_chosen(site):
    found = site.pytest(*SUITE, "--collect-only").stdout
    assert "test_contract[toy-pure]" in found
    assert "test_contract[toy-case: Ten HCF]" in found
    done = site.with_fewer_inputs().pytest(*SUITE, "--district", "toy")
    assert (done.returncode, "17 passed, 1 skipped in" in done.stdout) == (0, True), done.stdout


def test_a_plugin_that_does_not_load_fails_the_suite(site):
    site.edit("toy_district.py", "@hookimpl\ndef classify", "def classify")
    done = site.pytest(*SUITE, "-k", "toy-")
    assert done.returncode == 1
    assert "the plugin toy lacks classify" in done.stdout


def test_an_unknown_district_or_unreadable_cases_fail(site):
    assert "did you mean toy" in site.pytest(*SUITE, "--district", "tyo").stdout
    site.edit("cases.toml", "total = 3.50", "")
    done = site.pytest(*SUITE, "--district", "toy", "-k", "cases")
    assert done.returncode == 1
    assert "it expects nothing" in done.stdout


def test_a_third_partys_own_test_file(site):
    (site.folder / "test_mine.py").write_text(
        'from ratewell_contracts import contract_tests\n\ntest_contracts = contract_tests("toy")\n'
    )
    site.edit("cases.toml", "total = 3.50", "total = 3.51")
    done = site.with_fewer_inputs().pytest("test_mine.py")
    assert "1 failed, 16 passed" in done.stdout
    assert "total is 3.50; the case expects 3.51" in done.stdout


def test_an_unrelated_run_is_untouched_even_with_a_district_option_of_its_own(site):
    (site.folder / "conftest.py").write_text(
        'def pytest_addoption(parser):\n    parser.addoption("--district")\n'
    )
    (site.folder / "test_other.py").write_text(
        "import sys\n\n"
        "def test_other(pytestconfig):\n"
        '    assert pytestconfig.getoption("district") == "ninth"\n'
        '    assert "ratewell_contracts" in sys.modules\n'
        '    assert not {"ratewell", "polars", "cattrs"} & set(sys.modules)\n'
    )
    done = site.pytest("--district", "ninth")
    assert "1 passed in" in done.stdout, done.stdout + done.stderr
