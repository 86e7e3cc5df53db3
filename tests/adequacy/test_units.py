import pytest

from osemosys_intermittency.errors import InputError
from osemosys_intermittency.study.outages import Outages
from osemosys_intermittency.study.patterns import matches
from osemosys_intermittency.study.system import System
from osemosys_intermittency.study.units import read_units

SYSTEM = System(demand={"profile": "demand"}, generators={"gas": {}})


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "units.csv").write_text(text, encoding=encoding)
    return read_units(tmp_path / "units.csv", SYSTEM)


def test_any_two_of_the_rate_and_the_mean_times_will_do(tmp_path):
    rows = "capacity_mw,forced_outage_rate,mttf_h,mttr_h\n10,0.1,,20\n10,,180,20\n10,10%,180,\n"
    for unit in read(tmp_path, rows).units:
        assert (unit.failure.rate, unit.failure.repair_hours) == pytest.approx((0.1, 20))


def test_kinds_become_generators_whose_names_are_free(tmp_path):
    listed = read(
        tmp_path,
        "Our plant\n\nName;Fuel;Capacity MW;fuel_cost_usd_per_mwh\n"
        "Süd;Gas;100;40\nNord;GAS;300,0;80\nOst;Coal;500;20\nHill;Wind;50;\nOld;Oil;0;\n",
        "utf-16",
    )
    found = {name: (g.capacity, g.variable_cost) for name, g in listed.generators.items()}
    assert found == {"coal": (0.5, 20), "existing_gas": (0.4, pytest.approx(70))}
    assert "left out wind (50 MW)" in listed.notes[0]
    assert "never fail: Süd, Nord, Ost" in listed.notes[1]


def test_a_row_of_totals_is_not_a_unit(tmp_path):
    listed = read(
        tmp_path, "name,capacity_mw,forced_outage_rate\nTotal Oil 1,5,0.6\nB,5,0.6\nTOTAL:,10,1.2\n"
    )
    assert [unit.name for unit in listed.units] == ["Total Oil 1", "B"]
    assert "line 4: left out, as a total" in listed.notes[0]


def test_all_bad_numbers_are_named_at_once(tmp_path):
    with pytest.raises(InputError) as error:
        read(tmp_path, "capacity_mw,forced_outage_rate,mttr_h\n-5,0.1,soon\n10,8,20\n")
    negative, rate, word = error.value.problems
    assert "line 2: capacity_mw is -5, and should be from 0" in negative
    assert "line 3: forced_outage_rate is 8" in rate and "5% is 0.05" in rate
    assert "line 2: mttr_h is 'soon'" in word


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,capacity_gw\na,1\n", "no column 'capacity_mw'"),
        ("name,capacity_mw\n", "no dispatchable unit"),
        ("capacity_mw,mttf_h\n10,900\n", "line 2: give forced_outage_rate, or both"),
        ("capacity_mw,mttf_h,mttr_h\n10,900,0.5\n", "line 2: .* repaired in 0.5"),
        ("name,capacity_mw\n" + "a,1\n" * 20_001, "20,001 units are more than"),
    ],
    ids=lambda text: text[:20],
)
def test_a_list_that_cannot_be_used_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_the_units_of_rts_gmlc(shared):
    listed = read_units(shared / "data/hourly/rts_gmlc_units.csv", SYSTEM)
    assert len(listed.units) == 93
    assert sum(g.capacity for g in listed.generators.values()) == pytest.approx(9.076)
    assert "wind (2,507.9 MW)" in listed.notes[0]


def test_a_name_comes_before_a_pattern():
    settings = Outages(technologies={"*": {"rate": 0.1}, "gas [new]": {"rate": 0.2}})
    assert [settings.failure_of(name).rate for name in ("gas [new]", "gas n")] == [0.2, 0.1]
    assert matches("PWR*X?1", "PWRCOAXXX01") and not matches("PWR*X?1", "PWRCOAXXX011")
    assert not matches("a*" * 40 + "b", "a" * 80)
