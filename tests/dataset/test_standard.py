"""Known definitions, and looking values up."""

import pandas as pd

from osemosys_intermittency.dataset.dataset import Dataset
from osemosys_intermittency.dataset.standard import complete, parameter


def test_complete_adds_what_is_missing_and_keeps_the_dialect():
    given = Dataset(
        {"COMMODITY": ("gas",)}, {"DiscountRate": parameter("DiscountRate", default=0.1)}
    )
    full = complete(given)
    assert (full.sets["COMMODITY"], full.sets["STORAGE"]) == (("gas",), ())
    assert "FUEL" not in full.sets
    assert full.parameters["DiscountRate"].default == 0.1
    assert full.parameters["TotalAnnualMaxCapacity"].default == -1
    assert full.parameters["TradeRoute"].indices == ("REGION", "REGION", "COMMODITY", "YEAR")


def test_values_are_looked_up_by_column_name_with_defaults_filled():
    rows = pd.DataFrame({"VALUE": [30], "TECHNOLOGY": ["dam"], "REGION": ["NO"]})
    places = pd.DataFrame({"TECHNOLOGY": ["wind", "dam"], "YEAR": 2020, "REGION": "NO"})
    assert parameter("OperationalLife", rows).at(places).tolist() == [1, 30]
    assert parameter("OperationalLife", default=0).at(places).tolist() == [0, 0]
