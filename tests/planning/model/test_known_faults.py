"""Small models whose answers are known from arithmetic, and from glpsol with upstream long."""

import numpy as np
import pandas as pd
import pytest

import osemosys_intermittency as oi

pytestmark = pytest.mark.slow

PJ_PER_GW_YEAR = 31.536
REPLAYED = {
    "epsilon-cost-line", "gas-burnt-needlessly", "second-output-dropped", "upstream-co2-cap",
    "wind-yield-in-availability", "inflow-after-start-level",
}  # fmt: skip


@pytest.fixture
def case(shared, tmp_path):
    def run(name, study="study.yaml"):
        (folder,) = (shared / "faults").glob(f"*/{name}")
        if name not in REPLAYED or study != "study.yaml":
            return oi.run(folder / study, tmp_path / "out")
        oi.solve("datafile", folder / "data.txt", out=tmp_path / "solved")
        return oi.replay(folder / study, tmp_path / "out", results=tmp_path / "solved" / "results")

    return run


def told(result):
    return " ".join(str(result).split())


def activity(result, technology):
    rows = result.replay["activity"]
    return rows.loc[rows["TECHNOLOGY"] == technology, "VALUE"].sum()


@pytest.mark.parametrize(
    ("name", "share", "cause"),
    [
        ("availability-factor", 0.15, "AvailabilityFactor of GAS"),
        ("chp-two-modes", 0.2, "too little plant"),
        ("line-activity-limit", 0.75, "TotalTechnologyAnnualActivityUpperLimit of LINE"),
        ("empty-conflict", 0.25, "StorageMaxDischargeRate of S"),
    ],
)
def test_a_target_beyond_the_limits_is_missed_and_the_cause_named(case, name, share, cause):
    result = case(name)
    assert result.summary["status"] == "target_missed"
    assert result.summary["unserved_share"] == pytest.approx(share, abs=1e-5)
    assert cause in told(result)
    assert "No plan can meet the target in 2030" in told(result)


@pytest.mark.parametrize("name", ["epsilon-cost-line", "second-output-dropped", "dam-cascade"])
def test_what_the_model_can_serve_is_served(case, name):
    assert case(name).summary["unserved_share"] == 0


def test_free_water_is_used_before_gas(case):
    result = case("gas-burnt-needlessly")
    assert activity(result, "GAS") < 1e-4 * PJ_PER_GW_YEAR
    assert result.replay["excesses"].empty


def test_a_cap_on_the_supply_of_a_fuel_is_kept(case):
    result = case("upstream-co2-cap")
    assert result.summary["unserved_share"] == pytest.approx(7.43 / 31.54, abs=5e-4)
    exceeded = result.replay["excesses"].set_index("name").loc["CO2"]
    assert (exceeded["allowed"], exceeded["replayed"]) == pytest.approx((0, 1.56), abs=0.005)
    assert "meets its target" not in told(case("upstream-co2-cap", "study_run.yaml"))


def test_a_yield_in_the_availability_factor_is_kept(case):
    result = case("wind-yield-in-availability")
    available = activity(result, "WIND") / (1 - result.summary["wasted_share"])
    assert available == pytest.approx(0.3 * PJ_PER_GW_YEAR, rel=1e-3)


def test_storage_levels_are_among_the_results(case):
    results = case("storage-level-results-empty").results
    levels = pd.concat(table["VALUE"] for name, table in results.items() if "Level" in name)
    assert len(levels) >= 5
    assert levels.between(0.0216 - 1e-6, 0.0432 + 1e-6).all()


@pytest.mark.parametrize(
    ("name", "cost"), [("dry-season-cost", 192.55), ("dry-season-inflow", 94.83)]
)
def test_a_dry_season_is_paid_for(case, name, cost):
    # The model calls July to December half the year, and they are 0.8% more.
    assert case(name).summary["objective"] == pytest.approx(cost, rel=0.01)


def test_a_river_flows_in_full_and_a_start_level_is_said_to_be_left_out(case):
    result = case("inflow-after-start-level")
    assert result.summary["unserved_share"] == pytest.approx(1 - 181 / 365 - 0.1, abs=1e-5)
    assert "leaves out the StorageLevelStart of DAM" in told(result)


def test_outages_count_by_node_too(case, tmp_path):
    summary = case("outages-by-node").summary
    assert summary["unserved_share"] == pytest.approx(0.1, abs=4 * summary["unserved_share_se"])
    assert summary["unserved_share_by_node"] == {"ELC": pytest.approx(summary["unserved_share"])}
    assert summary["without_outages"]["unserved_share"] == 0
    assert (tmp_path / "out" / "replay" / "outages_hourly.csv").is_file()


def test_each_region_has_its_own_series(case, shared):
    result = case("series-by-region")
    hours = pd.read_csv(
        shared
        / "faults"
        / "reports"
        / "series-by-region"
        / "../../../data/hourly/spain_france_2017.csv"
    )
    demands = [hours[f"demand_{land}"] / hours[f"demand_{land}"].mean() for land in ("es", "fr")]
    sizes = result.replay["by_node"]["demand_gwh_per_year"].to_numpy() / 8760
    assert result.replay["hourly"]["demand"].to_numpy() == pytest.approx(sizes @ np.array(demands))


def test_the_hours_of_slices_are_on_the_clock_of_the_file(case, tmp_path):
    case("slice-hours-in-utc")
    factors = pd.read_csv(tmp_path / "out" / "data" / "CapacityFactor.csv")
    by_slice = factors.query("TECHNOLOGY == 'PV'").set_index("TIMESLICE")["VALUE"]
    assert by_slice.to_dict() == pytest.approx({"DAY": 0.5, "NIGHT": 0})
