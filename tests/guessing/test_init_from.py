from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from click.testing import CliRunner

import osemosys_intermittency as oi
from osemosys_intermittency.cli.main import main
from osemosys_intermittency.dataset.formats.folder_writer import write_folder
from osemosys_intermittency.dataset.standard import parameter, with_rows
from osemosys_intermittency.guessing.names import recognise_resource
from osemosys_intermittency.guessing.slices import share_out
from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.study.patterns import escape_pattern, matches
from tests.planning.model.models import SLICES, YEARS, national
from tests.studies import weather

HOURS = weather(days=40)


def renamed(dataset, **names):
    """The data with other members: renamed(dataset, FUEL={"GAS": "F1"})."""
    sets = {key: [new.get(old, old) for old in dataset.sets[key]] for key, new in names.items()}
    parameters = {
        name: replace(given, rows=given.rows.replace(names))
        for name, given in dataset.parameters.items()
    }
    return dataset.changed(sets, parameters)


def saved(folder, dataset):
    (folder / "model").mkdir()
    write_folder(dataset, folder / "model")
    return folder / "model"


def drafted(folder, dataset=None, **tables):
    """The study as a run reads it, and what was printed."""
    files, printed = [folder / f"{name}.csv" for name in tables], []
    for path, table in zip(files, tables.values(), strict=True):
        table.to_csv(path)
    data = saved(folder, dataset or national())
    (study,) = oi.init(folder / "study", model=data, profiles=files, report=printed.append)
    return read_inputs(study), " ".join(printed[0].split())


@pytest.mark.slow
def test_two_commands_lead_from_a_model_to_a_verdict(tmp_path):
    HOURS[["demand"]].to_csv(tmp_path / "a.csv")
    HOURS[["wind", "solar"]].to_csv(tmp_path / "b.csv")
    arguments = ["init", tmp_path / "my study", "--from", saved(tmp_path, national())]
    arguments += ["--profiles", tmp_path / "a.csv", tmp_path / "b.csv"]
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == 0
    assert "Solar: PV on solar (takes no fuel, gives nothing at night" in result.output
    assert "Zone: ELC_NORTH, ELC_SOUTH" in result.output
    study = tmp_path / "my study" / "study.yaml"
    assert yaml.safe_load(study.read_bytes())["model"] == {
        "data": "../model",
        "demand": {"ELC_NORTH": "demand", "ELC_SOUTH": "demand"},
        "capacity_factor": {"PV": "solar", "WIND": "wind"},
        "backstops": ["BACKSTOP"],
    }
    assert oi.run(study).summary["status"] == "target_met"


def test_structure_and_shapes_do_without_names(tmp_path):
    gusts = dict(zip(SLICES, [0.4, 0.45, 0.2, 0.3], strict=True))
    rows = [("R", "WIND", name, year, value) for name, value in gusts.items() for year in YEARS]
    dataset = with_rows(national(), {"CapacityFactor": rows})
    codes = {
        key: {name: f"{key[0]}{number}" for number, name in enumerate(dataset.sets[key])}
        for key in ("TECHNOLOGY", "FUEL")
    }
    inputs, printed = drafted(tmp_path, renamed(dataset, **codes), hours=HOURS)
    model, code = inputs.study.model, codes["TECHNOLOGY"] | codes["FUEL"]
    assert model.demand == {code["ELC_NORTH"]: "demand", code["ELC_SOUTH"]: "demand"}
    assert model.capacity_factor == {code["PV"]: "solar", code["WIND"]: "wind"}
    assert model.backstops == [code["BACKSTOP"]]
    assert "day and night). CHECK: No name confirms it." in printed


def test_a_plant_that_burns_fuel_is_not_mapped_whatever_its_name(tmp_path):
    dataset = renamed(national(), TECHNOLOGY={"CCGT": "WINDSOR_SOLAR"})
    inputs, _ = drafted(tmp_path, dataset, hours=HOURS)
    assert set(inputs.study.model.capacity_factor) == {"PV", "WIND"}


def test_names_stay_text(tmp_path):
    names = {"PV": 'PV*: "a" #[1]', "WIND": "Wind, é\\", "BACKSTOP": "no"}
    dataset = renamed(national(), TECHNOLOGY=names)
    inputs, _ = drafted(tmp_path, dataset, hours=HOURS)
    technologies = inputs.mapped.dataset.sets["TECHNOLOGY"]
    found = {technologies[t]: s for (_, t), s in inputs.mapped.series_of_technology.items()}
    assert found == {names["PV"]: "solar", names["WIND"]: "wind"}
    assert inputs.study.model.backstops == ["no"]


def test_each_zone_takes_the_series_that_bears_its_name(tmp_path):
    table = pd.concat([HOURS.add_suffix("_south"), HOURS.add_suffix("_North")], axis=1)
    inputs, printed = drafted(tmp_path, hours=table)
    model = inputs.study.model
    assert model.demand == {"ELC_NORTH": "demand_North", "ELC_SOUTH": "demand_south"}
    assert model.capacity_factor == {"PV": "solar_south", "WIND": "wind_North"}
    assert "CHECK" not in printed.partition("Yearly use: FACTORY")[0]


@pytest.mark.slow
@pytest.mark.parametrize("wind_unit", [1, 500], ids=["listed files", "a file for each series"])
def test_typical_days_and_their_peaks_give_each_zone_a_built_demand(tmp_path, wind_unit):
    day = pd.Series(100.0 + np.arange(24)).rename_axis("hour")
    inputs, printed = drafted(
        tmp_path,
        days=pd.DataFrame({"North": day, "South": 2 * day}),
        peaks=pd.DataFrame(
            {"South peak": [300], "North peak": [140]}, pd.Index([2023], name="year")
        ),
        weather=weather(365)[["wind", "solar"]] * [wind_unit, 1],
    )
    record = inputs.record
    assert inputs.study.model.demand == {"ELC_NORTH": "demand_north", "ELC_SOUTH": "demand_south"}
    assert set(record.built) == {"demand_north", "demand_south"}
    assert [record[f"demand_{zone}"].max() for zone in ("north", "south")] == pytest.approx(
        [140, 300]
    )
    assert "built from typical days, and not measured" in printed


@pytest.mark.slow
def test_each_region_takes_the_file_that_bears_its_name(tmp_path):
    dataset = renamed(national(), REGION={"R": "peru"})
    twice = {
        name: replace(given, rows=pd.concat([given.rows, given.rows.assign(REGION="chile")]))
        for name, given in dataset.parameters.items()
        if "REGION" in given.indices and not given.rows.empty
    }
    dataset = dataset.changed({"REGION": ("peru", "chile")}, twice)
    inputs, _ = drafted(tmp_path, dataset, chile=HOURS, peru=HOURS / 2)
    assert inputs.study.model.capacity_factor["PV in peru"] == "solar_peru"
    assert inputs.record["solar_chile"] == pytest.approx(2 * inputs.record["solar_peru"])


def test_files_that_follow_each_other_are_one_series(tmp_path):
    in_mw = HOURS.assign(wind=HOURS["wind"] * 500)
    inputs, _ = drafted(tmp_path, first=in_mw[:480], second=in_mw[480:])
    assert len(inputs.record) == len(HOURS)


@pytest.mark.slow
def test_weather_gives_wind_and_solar_for_the_zone_that_its_file_names(shared, tmp_path):
    files = [tmp_path / "south.csv", tmp_path / "elsewhere.csv"]
    for path in files:
        path.write_bytes((shared / "data/weather/nsrdb_amarillo_2012.csv").read_bytes())
    (study,) = oi.init(tmp_path / "study", model=saved(tmp_path, national()), profiles=files)
    assert read_inputs(study).study.model.capacity_factor == {
        "PV": "solar_south",
        "WIND": "wind",
    }


def test_output_in_megawatts_and_missing_series_are_marked(tmp_path):
    table = (HOURS[["wind"]] * 500).rename(columns={"wind": "Wind (MW)"})
    inputs, printed = drafted(tmp_path, hours=table)
    assert inputs.study.model.capacity_factor == {"WIND": "wind"}
    assert inputs.record["wind"].max() == pytest.approx(0.8, abs=0.02)
    assert "is divided by a guess" in printed
    assert "CHECK: The profiles have no demand" in printed


def test_a_yield_that_the_series_cannot_give_is_left_as_it_is(tmp_path):
    rows = [("R", "PV", name, year, 0.8) for name in SLICES for year in YEARS]
    inputs, printed = drafted(tmp_path, with_rows(national(), {"CapacityFactor": rows}), a=HOURS)
    assert inputs.study.model.capacity_factor == {"WIND": "wind"}
    assert "'solar' cannot give the model's yield" in printed


def test_stand_in_weather_has_the_models_means_and_says_what_it_is(tmp_path):
    inputs, printed = drafted(tmp_path)
    record = inputs.record
    means = record.table.groupby(inputs.mapped.old.of_hour).mean()
    assert means["wind"].tolist() == pytest.approx([0.4] * 4, abs=0.005)
    assert (means["demand"] / 1000).tolist() == pytest.approx([1.2, 1, 1, 0.8], abs=1e-3)
    assert [means["solar"][:2].mean(), means["solar"][2:].mean()] == pytest.approx(
        [0.15, 0.25], abs=0.005
    )
    assert np.average(record.time.hour + 0.5, weights=record["solar"]) == pytest.approx(12, abs=0.5)
    assert record.stand_in
    assert "stand-in" in record.notes[0]
    assert "open-meteo.com" in printed


def test_slices_that_the_data_does_not_place_are_written_for_a_check(tmp_path):
    names = dict(zip(SLICES, ["wet_light", "wet_dark", "dry_light", "dry_dark"], strict=True))
    dataset = national().without("Conversionls", "Conversionld", "Conversionlh")
    inputs, printed = drafted(tmp_path, renamed(dataset, TIMESLICE=names))
    stated = inputs.study.model.slices
    assert (stated["wet_light"].months, stated["wet_light"].hours) == ([1, 2, 3, 4, 5, 6], [6, 18])
    assert (stated["dry_dark"].months[0], stated["dry_dark"].hours) == (7, [18, 6])
    assert "CHECK: The data does not say which months" in printed


@pytest.mark.parametrize(
    "names",
    [
        ["DRY", "RAIN"],
        ["Peak", "Base", "Shoulder"],
        ["WinterPeak", "WinterBase", "SummerPeak", "SummerBase", "Spring"],
        [f"TS{number}" for number in range(48)],
        list("abcdefghijklm"),
    ],
)
def test_shared_out_slices_hold_every_hour_once(names):
    shares = np.random.default_rng(1).dirichlet(np.ones(len(names)))
    owners = np.zeros((12, 24))
    for own in share_out(names, shares, None, 12).values():
        start, end = own.hours
        hours = (start + np.arange((end - start) % 24 or 24)) % 24
        owners[np.ix_(np.array(own.months) - 1, hours)] += 1
    assert (owners == 1).all()


def test_numbered_slices_have_a_season_for_each_sunrise():
    names = [f"TS{number}" for number in range(12)]
    stated = share_out(names, np.full(12, 1 / 12), np.array([0, 0.6, 0.1] * 4), 12)
    assert (stated["TS4"].months, stated["TS4"].hours) == ([4, 5, 6], [8, 16])


def test_a_model_with_no_electricity_is_told_so_and_nothing_is_written(tmp_path):
    boilers = [("R", "CCGT", "HEAT", 1, year, 1.8) for year in YEARS]
    dataset = renamed(national(), FUEL={"ELC_NORTH": "HEAT", "ELC_SOUTH": "WATER"})
    dataset = dataset.changed(
        parameters={"OutputActivityRatio": parameter("OutputActivityRatio", boilers)}
    )
    with pytest.raises(oi.InputError, match=r"no electricity.*GAS, HEAT.*model\.electricity"):
        drafted(tmp_path, dataset)
    assert not (tmp_path / "study").exists()


def test_files_with_nothing_to_use_and_options_that_clash_are_refused(tmp_path):
    with pytest.raises(oi.InputError, match="no column can be told to be demand, wind or solar"):
        drafted(tmp_path, prices=HOURS.add_prefix("price_"))
    with pytest.raises(oi.InputError, match="--from"):
        oi.init(tmp_path / "a", profiles="hours.csv")
    with pytest.raises(oi.InputError, match="not both"):
        oi.init(tmp_path / "a", "paper", model=tmp_path / "model")


@pytest.mark.parametrize(
    ("name", "resource"),
    [
        ("PWRWAVCPVXX01", "other"),
        ("PWRSPVCPVXX01", "solar"),
        ("PWRWND002", "offshore wind"),
        ("DEWIONPN3", "wind"),
        ("DESOUTPH2", "solar"),
        ("KESOU1P03X", "solar"),
        ("RSWI40P00", "wind"),
        ("D3WDLC1", "wind"),
        ("SolidWaste", "other"),
        ("HYDROGEN_CELL", "other"),
        ("WINTER_PLANT", None),
    ],
)
def test_names_of_the_usual_schemes(name, resource):
    assert recognise_resource(name) == resource


def test_brackets_list_characters_or_stand_for_themselves():
    names = ["PV1", "PV2", "PV3", "PV[12]", "PV[12]b"]
    assert [name for name in names if matches("PV[12]", name)] == ["PV1", "PV2", "PV[12]"]
    assert [name for name in names if matches("PV[2-3]*", name)] == ["PV2", "PV3"]
    assert matches("PV[12]*", "PV[12]b")
    assert [name for name in names if matches(escape_pattern("PV[12]"), name)] == ["PV[12]"]


REAL = {
    "simplicity/simplicity.txt": ("FEL?", 2, "WINDPOWER", 1, "SOLPV?", 2),
    "costa_rica/data.txt": ("E3ELC03", 1, "PPWN*", 3, "PPPV*", 3),
    "sweden": ("SEE2", 1, "SEWI*", 5, "SESO*", 2),
    "thailand_sand/Thailand_NZv2.cloud_data.txt": ("???ELC", 3, "PWRWND*", 3, "PWRSOL*", 3),
    "laos_muio/Baseline.txt": ("???ELC???", 15, "PWRWND*", 4, "PWRSOL*", 9),
    "global_mekong": ("ELC*02", 5, "PWRWO[NF]*", 10, "PWRSPV*", 5),
    "fiji_muio/Fiji_CLEWs_Global_raw-v1.0.0_MUIO.zip": ("ELC*02", 1, "PWRWO*", 2, "PWRSPV*", 1),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", REAL)
def test_real_models_are_mapped_as_their_sources_name_them(shared, tmp_path, name):
    (study,) = oi.init(tmp_path, model=shared / "data" / "models" / name)
    model = yaml.safe_load(study.read_bytes())["model"]
    mapping = model["demand"] | model["capacity_factor"]
    patterns, counts = REAL[name][::2], REAL[name][1::2]
    for series, pattern, count in zip(("demand", "wind", "solar"), patterns, counts, strict=True):
        members = [key for key in mapping if mapping[key] == series and "CSP" not in key]
        assert [matches(pattern, member) for member in members] == [True] * count
