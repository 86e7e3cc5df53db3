"""Random models with every kind of operating limit, against HiGHS on the textbook's rows."""

import numpy as np
import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.hourly.operation import starts
from tests.joint_solver.programmes import Programme, least_cost
from tests.planning.guesses.models import (
    BREEZE,
    PJ,
    battery,
    cost,
    demand,
    plant,
    study_of,
    weather,
    write_data,
)

HOURS, TARGET, EFFICIENCY = 48, 1e-3, 0.4
DEMANDS = {"ELC": 1.0, "ELCS": 0.5}
ZONES = {"COAL": "ELC", "GAS": "ELC", "OIL": "ELCS", "BAT": "ELC", "WIND": "ELCS"}
"""GAS has its fuel as its activity."""


def draw_case(seed):
    number = np.random.default_rng(seed).uniform
    hours = weather().assign(
        demand=number(600, 1400, HOURS), wind=number(0, 1, HOURS // 4).repeat(4) ** 2
    )
    costs = {
        "COAL": (1200, 6),
        "GAS": (700, 14),
        "OIL": (400, 30),
        "BAT": (200, 0),
        "WIND": (600, 0),
    }
    costs = {name: np.multiply(own, number(0.7, 1.3, 2)) for name, own in costs.items()}
    plants = {
        name: {
            "min_output": number(0.2, 0.6),
            "start_cost": number(20, 150),
            "ramp": number(0.1, 0.7),
            "reserve_share": number(0.05, 0.7),
            "inertia": number(2, 6),
        }
        for name in ("COAL", "GAS", "OIL")
    }
    plants["BAT"] = {"reserve_share": min(number(0.3, 1.5), 1), "synchronous": seed % 2 == 1}

    def draw_needs(size):
        parts = {key: number(0, 0.15) for key in ("demand", "wind_and_solar", "largest_unit")}
        floors = {"min_synchronous_share": number(0.05, 0.3), "min_inertia": size * number(1, 3)}
        return {"reserve": parts | {"hours": number(0.5, 3)}} | floors

    areas = {"south": {"nodes": ["ELCS"]} | draw_needs(0.3)}
    return hours, costs, draw_needs(1) | {"plants": plants, "areas": areas}


def write_model(folder, costs):
    capital, running = costs["GAS"] * EFFICIENCY
    parts = [
        plant("COAL", *costs["COAL"]),
        plant("GAS", capital, running) | {"OutputActivityRatio": [("GAS", "ELC", 1, EFFICIENCY)]},
        plant("OIL", *costs["OIL"], gives="ELCS"),
        plant("WIND", *costs["WIND"], gives="ELCS", factors=BREEZE),
        battery("BAT", costs["BAT"][0], 30_000),
        plant("NORTHWARD", takes="ELCS", gives="ELC", gw=0.6),
        plant("SOUTHWARD", takes="ELC", gives="ELCS", gw=0.3),
        *(demand(fuel, gw) for fuel, gw in DEMANDS.items()),
    ]
    return write_data(folder, parts)


def find_optimum(hours, costs, limits):
    """In GW and GWh, with a column for output, online capacity, reserve and starts."""
    lp, every = Programme(), range(HOURS)
    shape, wind = hours["demand"].to_numpy() / hours["demand"].mean(), hours["wind"].to_numpy()

    def hourly(price=0.0, most=np.inf):
        return [lp.column(cost(0, price) / HOURS, upper=most) for _ in every]

    size = {name: lp.column(cost(own[0], 0)) for name, own in costs.items()}
    energy = lp.column(cost(30_000 * PJ / 8760, 0))
    p = {name: hourly(own[1] * PJ) for name, own in costs.items()}
    u, r = ({name: hourly() for name in limits["plants"]} for _ in range(2))
    charge, level, north, south = hourly(), hourly(), hourly(most=0.6), hourly(most=0.3)
    shed = {fuel: hourly() for fuel in DEMANDS}
    for name, own in limits["plants"].items():
        started = hourly(own.get("start_cost", 0) * 8.76)
        for h in every:
            lp.row({r[name][h]: 1, u[name][h]: -own["reserve_share"]}, upper=0)
            lp.row({u[name][h]: 1, size[name]: -1}, upper=0)
            taken = {charge[h]: 1} if name == "BAT" else {}
            lp.row({p[name][h]: 1, r[name][h]: 1, u[name][h]: -1} | taken, upper=0)
            if name != "BAT":
                lp.row({p[name][h]: 1, u[name][h]: -own["min_output"]}, lower=0)
                lp.row({started[h]: 1, u[name][h]: -1, u[name][h - 1]: 1}, lower=0)
                for sign in (1, -1):
                    change = {p[name][h]: sign, p[name][h - 1]: -sign}
                    lp.row(change | {size[name]: -own["ramp"]}, upper=0)
    for h in every:
        lp.row({p["WIND"][h]: 1, size["WIND"]: -wind[h]}, upper=0)
        lp.row({level[h]: 1, level[h - 1]: -1, charge[h]: -1, p["BAT"][h]: 1}, 0, 0)
        lp.row({level[h]: 1, energy: -1}, upper=0)
        lp.row({level[h]: 1, r["BAT"][h]: -limits["reserve"]["hours"]}, lower=0)
        for fuel, sign in (("ELC", 1), ("ELCS", -1)):
            given = {p[name][h]: 1 for name, zone in ZONES.items() if zone == fuel}
            given |= {north[h]: sign, south[h]: -sign, shed[fuel][h]: 1}
            lp.row(given | ({charge[h]: -1} if fuel == "ELC" else {}), DEMANDS[fuel] * shape[h])
    short = [*shed["ELC"], *shed["ELCS"]]
    lacking = [[[] for _ in range(3)] for _ in every]
    for asked, zones in ((limits["areas"]["south"], ["ELCS"]), (limits, list(DEMANDS))):
        inside = {name: own for name, own in limits["plants"].items() if ZONES[name] in zones}
        load, reserve = shape * sum(map(DEMANDS.get, zones)), asked["reserve"]
        for h in every:
            for own in (missing := lacking[h]):
                own.append(lp.column())
                short.append(own[-1])
            held = {r[name][h]: 1 for name in inside} | dict.fromkeys(missing[0], 1)
            held[size["WIND"]] = -reserve["wind_and_solar"] * wind[h]
            lp.row(held, lower=reserve["demand"] * load[h] + reserve["largest_unit"])
            turning = {p[n][h]: 1 for n, own in inside.items() if own.get("synchronous", True)}
            lp.row(
                turning | dict.fromkeys(missing[1], 1),
                lower=asked["min_synchronous_share"] * load[h],
            )
            spinning = {u[name][h]: own.get("inertia", 0) for name, own in inside.items()}
            lp.row(spinning | dict.fromkeys(missing[2], 5), lower=asked["min_inertia"])
    lp.row(dict.fromkeys(short, 1), upper=TARGET * HOURS * sum(DEMANDS.values()))
    return least_cost(lp.finish())


def plan(folder, hours, costs, limits):
    series = {"demand": {"ELC*": "demand"}, "capacity_factor": {"WIND": "wind"}}
    keys = study_of(write_model(folder, costs), hours, TARGET, keep_yield=False, **series)
    keys["model"]["compare_original"], keys["reliability"]["gap"] = False, 1e-4
    summary = oi.run(keys | {"operation": limits}).summary
    assert summary["status"] == "target_met"
    return summary


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_the_cost_is_the_least_and_the_bound_is_true(tmp_path, seed):
    case = draw_case(seed)
    summary, optimum = plan(tmp_path, *case), find_optimum(*case)
    assert summary["replayed_cost"] == pytest.approx(optimum, rel=2e-4)
    assert optimum * (1 - 2e-4) <= summary["lower_bound"] <= optimum * (1 + 1e-6)


def test_plants_that_share_their_starts_still_have_a_true_cost_and_bound(tmp_path, monkeypatch):
    monkeypatch.setattr(starts, "MOST_WORK", 0)
    hours, costs, limits = draw_case(0)
    for own in (limits["plants"][name] for name in ("GAS", "OIL")):
        own |= {key: limits["plants"]["COAL"][key] for key in ("min_output", "start_cost")}
    summary, optimum = plan(tmp_path, hours, costs, limits), find_optimum(hours, costs, limits)
    assert summary["lower_bound"] <= optimum * (1 + 1e-6) <= summary["replayed_cost"] * (1 + 2e-6)
