"""A file that is written again keeps what its owner set up."""

import os
import stat

import pytest

import ratewell

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these are POSIX permissions and links")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("suffix", ["csv", "csv.gz", "xlsx", "parquet", "json"])
def test_each_replaced_file_keeps_its_own_permissions(cli, homes, save, suffix):
    modes = {"-o": 0o600, "--lines": 0o640, "--rejects": 0o660}
    files = {option: save("old", f"{option.strip('-')}.{suffix}") for option in modes}
    for option, path in files.items():
        path.chmod(modes[option])
    done = cli("bill", "rowland", homes(12, -1), *(word for pair in files.items() for word in pair))
    assert done.code == 1
    assert {option: mode(path) for option, path in files.items()} == modes
    assert b"old" not in {path.read_bytes() for path in files.values()}


@pytest.mark.parametrize(("umask", "expected"), [(0o077, 0o600), (0o022, 0o644)])
def test_a_fresh_file_follows_the_umask(homes, tmp_path, umask, expected):
    run = ratewell.bill("rowland", homes(12))
    before = os.umask(umask)
    try:
        run.write(tmp_path / "bills.csv")
    finally:
        os.umask(before)
    assert mode(tmp_path / "bills.csv") == expected


def test_a_link_stays_a_link_to_a_file_as_private_as_before(homes, save, tmp_path):
    target, link = save("old", "private.csv"), tmp_path / "link.csv"
    target.chmod(0o600)
    link.symlink_to(target)
    ratewell.write_table(ratewell.bill("rowland", homes(12)).results, link)
    assert link.is_symlink()
    assert (mode(target), "89.04" in target.read_text()) == (0o600, True)


@pytest.mark.parametrize("make_link", [os.symlink, os.link])
def test_an_input_is_not_written_over_under_another_name(cli, homes, tmp_path, make_link):
    accounts = homes(12)
    before = accounts.read_bytes()
    make_link(accounts, tmp_path / "other.csv")
    assert cli("bill", "rowland", accounts, "-o", tmp_path / "other.csv").code == 2
    assert accounts.read_bytes() == before
