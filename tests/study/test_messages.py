import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.study.load import load_study, open_document
from osemosys_intermittency.study.schema import Study
from tests.studies import weather

GOOD = """\
profiles: weather.csv
system:
  demand: {profile: demand, annual_twh: 10}
  generators:
    wind: {profile: wind, capital_cost: 1400, life: 25}
  storage:
    battery: {hours: 4, efficiency: 0.9}
time: {method: typical-days}
"""


def load(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "study.yaml"
    path.write_bytes(text.encode(encoding))
    return load_study(open_document(path), Study)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("capital_cost", "captial_cost", ["line 5", "captial_cost", "Did you mean 'capital_cost'"]),
        ("1400", "-1400", ["line 5", "wind.capital_cost is '-1400'", "0 or more"]),
        ("1400", "1400 USD", ["'1400 USD'", "should be a number"]),
        ("1400", ".nan", ["'.nan'", "should be a number"]),
        ("1400", "inf", ["'inf'", "finite"]),
        ("0.9", "90", ["line 7", "battery.efficiency is '90'", "at most 1", "80% is 0.8"]),
        (", life: 25", "", ["system.generators.wind", "`life`"]),
        ("hours: 4, ", "", ["system.storage.battery needs the key `hours`"]),
        ("battery", "é" * 41, ["has 82 bytes", "the limit is 80"]),
        (
            "{hours: 4, efficiency: 0.9}",
            "{hours: 4}" + "".join(f"\n    store{n}: {{hours: 4}}" for n in range(22)),
            ["system.storage has 23 entries, and the limit is 20"],
        ),
        ("typical-days", f"typical-days, quantiles: {[0.5] * 9}", ["9 entries", "limit is 8"]),
        ("battery", "wind", ["both named 'wind'"]),
        ("typical-days", "typical_days", ["line 8", "Did you mean 'typical-days'"]),
        ("typical-days", "typical-days, oder: staggered", ["time.oder", "Did you mean 'order'"]),
        ("typical-days", "typical-days, order: stagered", ["Did you mean 'staggered'"]),
        ("typical-days", "typical-days, seasons: 5", ["time.seasons is '5'", "1, 2, 3, 4, 6"]),
        ("typical-days", "typical-days, seasons: {a: [1]}", ["each month"]),
        ("typical-days", "typical-days, brackets: [5, 5]", ["add up to 24"]),
        ("typical-days", "typical-days, brackets: {a: 1}", ["time.brackets should be a"]),
        ("typical-days", "typical-days, quantiles: [0.7, 0.2]", ["rising"]),
        ("method: typical-days", "days: 3", ["needs the key `method`"]),
        ("time:", "replay: {start: half}\ntime:", ["replay.start is 'half'", "ring, empty"]),
        ("time:", "format_version: 2\ntime:", ["format_version is 2", "upgrade"]),
        ("time:", "format_version: 0\ntime:", ["format_version is '0'", "1 or more"]),
        ("time:", "format_version: one\ntime:", ["format_version is 'one'", "a whole number"]),
        ("time:", "# pasted" + "\N{LINE SEPARATOR}" * 9 + "\n\ttime:", ["line 9", "tabs"]),
        (
            "weather.csv",
            "{generated: {parameters: a.json, fit_to: b.csv}}",
            ["profiles.generated has both `parameters` and `fit_to`"],
        ),
        ("time:", "# pasted\N{LINE SEPARATOR}\ntiem:", ["line 9", "unknown key `tiem`"]),
        ("time:", "system: {}\ntime:", ["line 8", "given twice", "line 2"]),
        ("profiles: weather.csv\n", "", ["needs `profiles`"]),
        ("weather.csv", '"C:\\data\\x.csv"', ["line 1", "Windows path"]),
        ("  demand", "\tdemand", ["line 3", "tabs"]),
    ],
)
def test_a_fault_is_named_with_its_place_and_what_would_be_right(tmp_path, old, new, expected):
    with pytest.raises(oi.InputError) as error:
        load(tmp_path, GOOD.replace(old, new))
    assert [part for part in ["study.yaml", *expected] if part not in str(error.value)] == []


def test_the_faults_of_a_study_and_of_its_profiles_come_at_once(tmp_path):
    weather().assign(wind=35.0).to_csv(tmp_path / "weather.csv")
    text = GOOD.replace("1400", "-1").replace("0.9", "1.2").replace("time:", "tiem:")
    (tmp_path / "study.yaml").write_text(text.replace("profile: demand", "profile: lode"), "utf-8")
    with pytest.raises(oi.InputError) as error:
        oi.run(tmp_path)
    for part in ("capital_cost", "efficiency", "tiem", "lode", "35"):
        assert part in str(error.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_on_windows_reads_the_same(tmp_path, encoding):
    text = GOOD.replace("wind: {", "éolien: {")
    assert load(tmp_path, text.replace("\n", "\r\n"), encoding) == load(tmp_path, text)


def test_names_that_yaml_would_convert_stay_names(tmp_path):
    study = load(tmp_path, GOOD.replace("wind: {", "NO: {").replace("battery", "007"))
    assert list(study.system.technologies) == ["NO", "007"]


def test_paths_are_relative_to_the_study_with_either_slash(tmp_path):
    study = load(tmp_path, GOOD.replace("weather.csv", "my data\\weather.csv"))
    assert study.profiles == tmp_path / "my data" / "weather.csv"


def test_an_alias_can_share_costs(tmp_path):
    text = GOOD.replace("wind: {", "wind: &w {").replace("  storage", "    b: {<<: *w}\n  storage")
    assert load(tmp_path, text).system.generators["b"].capital_cost == 1400


@pytest.mark.parametrize(
    "text",
    [
        "a: " + "[" * 5000 + "]" * 5000,
        "a: &a [*a]",
        "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12)),
        "#" * 2**21,
    ],
    ids=["deep", "circular", "aliases", "large"],
)
def test_input_past_a_limit_is_refused(tmp_path, text):
    with pytest.raises(oi.InputError, match="limit"):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("key", "command"),
    [("sweep", "sweep"), ("pathway", "pathway"), ("history", "market"), ("market", "market")],
)
def test_a_key_of_another_command_names_that_command(tmp_path, key, command):
    with pytest.raises(oi.InputError, match=f"line 9: .*`otoole-intermittency {command}`"):
        load(tmp_path, f"{GOOD}{key}: {{}}\n")


def test_a_study_needs_a_system_or_a_model(tmp_path):
    with pytest.raises(oi.InputError, match=r"needs the key `system`, .* or `model`"):
        load(tmp_path, "profiles: weather.csv\n")


@pytest.mark.parametrize(("text", "capacity"), [("500", 500), ("5e2", 500), ("MW 2", "MW 2")])
def test_a_capacity_is_megawatts_if_it_is_a_number(tmp_path, text, capacity):
    source = f"{{wind: {{file: wind.csv, capacity: {text}}}}}"
    assert load(tmp_path, GOOD.replace("weather.csv", source)).profiles["wind"].capacity == capacity


def test_no_break_spaces_from_a_web_page_are_spaces(tmp_path):
    assert load(tmp_path, GOOD.replace(" ", "\N{NO-BREAK SPACE}")) == load(tmp_path, GOOD)


@pytest.mark.parametrize(("line", "advice"), [("```yaml", "Remove the lines"), ("# \x8f", "UTF-8")])
def test_what_is_not_yaml_gets_advice(tmp_path, line, advice):
    with pytest.raises(oi.InputError, match=f"line 1: .*{advice}"):
        load(tmp_path, f"{line}\n{GOOD}")


def test_the_space_left_by_a_removed_comment_mark_is_named(tmp_path):
    with pytest.raises(oi.InputError, match=r"line 8: .*Remove the space"):
        load(tmp_path, GOOD.replace("time:", " time:"))
