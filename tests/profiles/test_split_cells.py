"""A separator without quotes costs the column that holds it, and no other."""

import pytest

from osemosys_intermittency.errors import InputError
from tests.profiles.samples import assert_series, hours, ramp, read, said, write

TIME = hours("2023-03-01", 72)


def download(folder, cell, every=1):
    """`cell` spells the column Outages, on rows that `every` does not leave whole."""
    rows = [
        f"{t},{20000 + n},{900 + n},{cell(n) if n % every else cell(n).split(',')[0]},{300 + n}"
        for n, t in enumerate(TIME)
    ]
    return write(folder, "Date Time Hour Beginning,Load,Hydro,Outages,Other", rows)


@pytest.mark.parametrize("every", [2, 9, 72])
@pytest.mark.parametrize("cell", [lambda n: f"{15000 + n},{37 * n}", lambda n: "unit 2, unit 3, a"])
def test_the_columns_on_both_sides_are_read(tmp_path, cell, every):
    path = download(tmp_path, cell, every)
    record = read(path, columns=["demand=Load", "Hydro", "Other"])
    for name, first in (("demand", 20000), ("hydro", 900), ("other", 300)):
        assert_series(record, name, TIME, ramp(72) - 100 + first)
    assert "seems to split a cell of Outages, so" in said(record)


def test_the_split_column_is_left_out_or_refused(tmp_path):
    path = download(tmp_path, lambda n: f"{15000 + n},{37 * n}", 9)
    assert list(read(path).table) == ["load", "hydro", "other"]
    with pytest.raises(InputError, match=r"line 3: there are more cells.*Outages cannot be read"):
        read(path, columns=["Outages"])


def test_an_empty_last_cell_does_not_hide_a_split(tmp_path):
    rows = [f"{t},{n}.5,{5000 + n},25,{'' if n == 5 else 300}" for n, t in enumerate(TIME)]
    rows[0] = f"{TIME[0]},0.5,5000,300"
    record = read(write(tmp_path, "time,demand,outages,other", rows))
    assert set(record["other"]) == {300}


def test_with_no_whole_row_to_compare_only_what_is_certain_is_read(tmp_path):
    rows = [f"{t},{100 + n}.0,7,{n},5" for n, t in enumerate(TIME)]
    path = write(tmp_path, "time,demand,hydro,other", rows)
    record = read(path)
    assert list(record.table) == ["demand"]
    assert_series(record, "demand", TIME, ramp(72))


def test_a_split_demand_is_refused(tmp_path):
    rows = [f"{t},0.25,{100 + n},5" for n, t in enumerate(TIME)]
    with pytest.raises(InputError, match="demand cannot be read"):
        read(write(tmp_path, "time,wind,demand", rows))
