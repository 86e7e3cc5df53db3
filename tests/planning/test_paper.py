"""Against Table 4 of Ferreira-Martinez and Lopez-Aguera (2024)."""

import pytest
import yaml

import osemosys_intermittency as oi


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    return {path.stem: path for path in oi.init(tmp_path_factory.mktemp("paper"), "paper")}


@pytest.mark.parametrize(
    ("name", "solar", "wind"), [("no_int", 178, 448), ("int_no_str", 212, 692)]
)
def test_capacities_without_storage(paper, name, solar, wind):
    expected = {"solar": solar, "wind": wind, "pumped_hydro": 0}
    assert oi.run(paper[name]).summary["capacity"] == pytest.approx(expected, rel=0.01)


def test_costs_with_storage(paper):
    staggered, alternating = (oi.run(paper[name]).summary for name in ("int_scl", "int_alt"))
    assert staggered["annual_cost"] == pytest.approx(62_000, rel=0.05)
    assert alternating["annual_cost"] == pytest.approx(56_000, rel=0.05)
    assert staggered["annual_cost"] > alternating["annual_cost"]
    held = staggered["storage_capacity"]["pumped_hydro"]
    assert held == pytest.approx(staggered["capacity"]["pumped_hydro"] * 16 / 1000)


def test_twelve_seasons_have_a_day_and_a_night_each(paper):
    assert oi.run(paper["no_int_12"]).summary["slices"] == 24


def test_a_table_needs_no_record_and_says_that_nothing_was_replayed(paper, tmp_path):
    keys = yaml.safe_load(paper["no_int"].read_text(encoding="utf-8"))
    del keys["profiles"]
    result = oi.run(keys, tmp_path / "out")
    assert "not been replayed" in str(result)
    assert "unserved_share" not in result.summary


def test_the_faults_of_a_table_come_at_once(paper):
    keys = yaml.safe_load(paper["int_scl"].read_text(encoding="utf-8"))
    winter = keys["time"]["table"]["winter"]
    winter["solar"]["low"], winter["wnid"], winter["demand"] = [32, 0], winter.pop("wind"), [1]
    with pytest.raises(oi.InputError) as error:
        oi.run(keys)
    for part in ("has 32", "Did you mean 'wind'", "winter.wind is missing", "each of 2 brackets"):
        assert part in str(error.value)
