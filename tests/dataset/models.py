"""Data for the tests, and the comparison of two data sets by what they mean."""

from osemosys_intermittency.dataset.dataset import Dataset
from osemosys_intermittency.dataset.standard import complete, parameter

REAL_MODELS = {
    "utopia": "utopia/utopia.txt",
    "super_simple": "super_simple/super_simple_model.txt",
    "simplicity": "simplicity/simplicity.txt",
    "simplicity_csv": "simplicity_csv/data",
    "simplicity_datapackage": "simplicity_datapackage/datapackage.json",
    "atlantis_momani": "atlantis_momani/atlantis.txt",
    "thailand_sand": "thailand_sand/Thailand_NZv2.cloud_data.txt",
    "laos_muio": "laos_muio/Baseline.txt",
    "global_mekong": "global_mekong/data",
}
TARGETS = {"csv": "csv", "datapackage": "package", "excel": "book.xlsx", "datafile": "data.txt"}


def values_of(given):
    return {row[:-1]: row[-1] for row in given.rows.itertuples(index=False, name=None)}


def assert_same(found, expected):
    """The same names, members, indices, defaults and rows, to the last digit."""
    assert found.sets == expected.sets
    assert found.compound_sets == expected.compound_sets
    assert found.parameters.keys() == expected.parameters.keys()
    for name, wanted in expected.parameters.items():
        got = found.parameters[name]
        assert got.indices == wanted.indices, name
        if name == "DiscountRateIdv":  # A datafile holds it without a default, written out.
            got, wanted = (
                type(got)(got.indices, None, one.every_row(name)) for one in (found, expected)
            )
        assert got.default == wanted.default, name
        assert values_of(got) == values_of(wanted), name


def one_plant(region="NO", plant="NA", years=(2020,)):
    """One region, one slice and one plant, which must make 2 a year."""
    sets = {
        "REGION": (region,),
        "TECHNOLOGY": (plant,),
        "FUEL": ("ELC",),
        "YEAR": tuple(years),
        "TIMESLICE": ("ALL",),
        "MODE_OF_OPERATION": (1,),
    }
    rows = {
        "YearSplit": [("ALL", year, 1) for year in years],
        "CapitalCost": [(region, plant, year, 1000 / 3) for year in years],
        "VariableCost": [(region, plant, 1, year, 0.1 + 0.2) for year in years],
        "OperationalLife": [(region, plant, 20)],
        "OutputActivityRatio": [(region, plant, "ELC", 1, year, 1) for year in years],
    }
    parameters = {name: parameter(name, given) for name, given in rows.items()}
    parameters["AccumulatedAnnualDemand"] = parameter("AccumulatedAnnualDemand", default=2.0)
    return complete(Dataset(sets, parameters))
