import pytest

import ratewell


@pytest.mark.parametrize("text", ["19mm", "19 MM", "19-mm meter", "DN19", "19.0 millimetres"])
def test_a_size_in_millimetres_is_never_taken_for_one_in_inches(text):
    assert ratewell.parse_meter_size(text) == "19 mm"
    row = {"month": "2024-03", "class": "single_family", "meter_size": text, "zone": 1, "usage": 1}
    with pytest.raises(ratewell.InputError, match="is in millimetres"):
        ratewell.quote("rowland", row)
