"""The contract suite and the examples pass, on the rulebooks that say the most."""

from pathlib import Path

from ratewell_contracts import contract_tests

TESTS = Path(__file__).parent
EXAMPLES = TESTS.parent / "examples"

test_format_1 = contract_tests(TESTS / "data/format-1.toml")
test_format_1_further_keys = contract_tests(TESTS / "data/format-1-further-keys.toml")
test_rowland = contract_tests(EXAMPLES / "rowland.toml")
