import pandas as pd
import pytest
from click.testing import CliRunner

from osemosys_intermittency import api
from osemosys_intermittency.cli.profiles import profiles
from osemosys_intermittency.errors import InputError
from osemosys_intermittency.profiles.weather_file import read_parameters
from tests.profiles.samples import hours, ramp, sunshine, write, write_series

TIME = hours("2020-01-01", 24 * 40)


def command(*arguments):
    result = CliRunner().invoke(profiles, map(str, arguments), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def test_two_downloads_become_one_table_that_reads_back_unchanged(tmp_path):
    load = write_series(tmp_path, TIME[3:6], "la demande é.csv", load=[1.1, 1.2, 1.3], other=1)
    wind = write_series(tmp_path, TIME[:3], "wind.csv", wind=[10, 20, 30])
    sizes = write(tmp_path, "year,wind,solar", ["2020,200,1"], "sizes.csv")
    out = tmp_path / "out" / "hours.csv"
    output = command(
        *(load, wind, "--out", out, "--column", "demand=load", "--column", "wind"),
        *("--zone", f"{load.name}=Africa/Nairobi", "--unit", "demand=GW"),
        *("--capacity", f"wind={sizes}#wind"),
    )
    assert out.read_bytes() == (
        b"time,demand,wind\n2020-01-01 00:00,1100,0.05\n"
        b"2020-01-01 01:00,1200,0.1\n2020-01-01 02:00,1300,0.15\n"
    )
    assert "zone Africa/Nairobi" in output and "no zone stated" in output
    command(out, "--out", tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_bytes() == out.read_bytes()


def test_generating_saving_and_plotting(tmp_path):
    path = write_series(tmp_path, TIME, demand=ramp(960), solar=sunshine(TIME))
    out, page, saved = (tmp_path / name for name in ("out.csv", "page.html", "model.json"))
    output = command(
        path, "--generate", 2, "--out", out, "--plot", page, "--save-parameters", saved
    )
    assert len(pd.read_csv(out)) == 2 * 8760
    assert "generated, not observed" in output and "spread of days" in output
    assert list(read_parameters(saved).series) == ["demand", "solar"]
    assert "17,520 hours of generated weather" in page.read_text(encoding="utf-8")


def test_a_header_stays_text_on_the_page(tmp_path):
    path = write_series(tmp_path, TIME[:48], **{"<img src=x>": ramp(48)})
    api.profiles(path, columns=["demand=<img src=x>"], plot=tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "&lt;img src=x&gt;" in page and "<img src=x>" not in page


def test_per_cent_without_a_unit_is_pointed_out(tmp_path):
    notes = api.profiles(write_series(tmp_path, TIME[:2], wind=[35, 40])).notes
    assert notes[-1].startswith("Warning") and "--unit" in notes[-1]


def test_a_failure_changes_no_file(tmp_path):
    path = write_series(tmp_path, TIME[:48], demand=ramp(48))
    out = write(tmp_path, "earlier", [], "out.csv")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(InputError, match="also an input"):
        api.profiles(path, path)
    with pytest.raises(InputError, match="at least 28 days"):
        api.profiles(path, out, generate=1)
    with pytest.raises(InputError, match="Did you mean 'zone'"):
        api.profiles(path, out, zoen="UTC")
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
