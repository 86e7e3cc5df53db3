"""The curves, the integration costs and a scenario's years as tables, in GW, TWh, Mt and MUSD."""

from itertools import product

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...conversions import TWH_PER_GW_YEAR
from ...study.pathway import Scenario
from .costs import COMPONENTS, InvestorPrices, split_cost
from .curves import CURTAILMENT, LOSS, NEGLIGIBLE_LOAD, PEAK, STORAGE
from .dispatch import MarginalKw, Operator
from .prices import PriceList
from .sector import DispatchRole, PlantType, Sector
from .simulation import ScenarioRun


def tabulate_curves(operator: Operator) -> pd.DataFrame:
    """A row for each grid point. Peak and storage are shares of peak demand."""
    sector, curves, rows = operator.sector, operator.curves, []
    means = np.array([sector.record[name].mean() for name in sector.sources])
    for point in product(range(len(curves.shares)), repeat=len(means)):
        shares, figures = curves.shares[list(point)], curves.figures[point]
        marginal = -curves.slopes[point][:, PEAK] * means
        average = np.where(
            shares > 0, curves.split_peak_reduction(shares, figures[PEAK]) * means, marginal
        )
        by_source = {"share": shares, "average_credit": average, "marginal_credit": marginal}
        row = {
            f"{figure}:{name}": value
            for figure, values in by_source.items()
            for name, value in zip(sector.sources, values, strict=True)
        }
        row |= {
            "curtailment": figures[CURTAILMENT],
            "storage_loss": figures[LOSS],
            "storage_power": figures[STORAGE] / sector.peak,
            "residual_peak": figures[PEAK] / sector.peak,
            "system_load_factor": system_load_factor(sector, shares, figures[PEAK]),
        }
        rows.append(row)
    return pd.DataFrame(rows)


def system_load_factor(sector: Sector, shares: Floats, residual_peak: float) -> float:
    """Figure 6: mean demand over the capacity of wind, solar and the plant that backs them up."""
    settings, means = sector.settings, [sector.record[name].mean() for name in sector.sources]
    backup = (residual_peak + settings.reserve_margin * sector.peak) / (1 - settings.forced_outage)
    return float(1 / ((shares / means).sum() + backup))


def tabulate_integration_costs(operator: Operator) -> pd.DataFrame:
    """Figure 5: each variable plant by itself, at the first year's untaxed costs."""
    sector, rows = operator.sector, []
    prices, demand = PriceList(sector, Scenario()).at(0), sector.mean_demand[0]
    for index in np.flatnonzero(sector.has_role(DispatchRole.VARIABLE)):
        plant = sector.plants[index]
        for share in operator.curves.shares:
            capacity = np.zeros(len(sector.plants))
            best_sites = share * demand / operator.load_factor[index]
            capacity[index] = _find_equivalent_capacity(plant, best_sites)
            marginal = operator.pre_dispatch(capacity, demand).marginal
            parts = {
                name: cost[index]
                for name, cost in _split_cost_at_own_factor(prices, marginal).items()
            }
            where = {"technology": plant.name, "profile": plant.profile, "share": share}
            rows.append(where | parts | {"marginal_credit": marginal.credit[index]})
    columns = ["technology", "profile", "share", "basic", *COMPONENTS, "marginal_credit"]
    return pd.DataFrame(rows, columns=columns)


def tabulate_plants(run: ScenarioRun) -> pd.DataFrame:
    """A row for each year and plant. Costs are in USD/MWh, of a new kW at its own load factor."""
    count, years = len(run.years), run.years
    capacity = np.array([year.capacity for year in years])
    parts = [_split_cost_at_own_factor(year.prices, year.pre_dispatch.marginal) for year in years]
    opened = run.stock.opened[:, :count].T
    columns = {
        "capacity_gw": capacity,
        "opened_gw": opened,
        "expired_gw": run.stock.expired[:, :count].T,
        "retired_early_gw": run.stock.retired_early[:, :count].T,
        "generation_twh": np.array([year.output for year in years]) * TWH_PER_GW_YEAR,
        "emissions_mt": run.emissions,
        "average_credit": np.array([year.pre_dispatch.credit for year in years]),
        "marginal_credit": np.array([year.pre_dispatch.marginal.credit for year in years]),
        "basic_cost": np.array([part["basic"] for part in parts]),
        "full_cost": np.array([sum(part.values()) for part in parts]),
    }
    index = pd.MultiIndex.from_product(
        [run.sector.years, run.sector.names], names=["year", "technology"]
    )
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)


def tabulate_years(run: ScenarioRun) -> pd.DataFrame:
    """Generation - storage loss + unserved = demand. The annual cost leaves out the tax."""
    sector, rows = run.sector, []
    variable = sector.has_role(DispatchRole.VARIABLE, DispatchRole.SOLAR_THERMAL)
    could_run = variable | sector.has_role(DispatchRole.MUST_RUN)
    dispatchable = sector.has_role(DispatchRole.DISPATCHABLE)
    for index, (year, demand) in enumerate(zip(run.years, sector.mean_demand, strict=True)):
        pre_dispatch, prices, twh = year.pre_dispatch, year.prices, year.output * TWH_PER_GW_YEAR
        curve, firm = pre_dispatch.curve, year.capacity * pre_dispatch.credit
        unused = (year.capacity * pre_dispatch.potential - year.output)[could_run].sum()
        unserved = pre_dispatch.load @ curve.duration - year.output[dispatchable].sum()
        yearly = year.capacity @ prices.fixed + firm @ prices.firm_grid + year.running_cost
        storage = curve.storage * demand
        rows.append(
            {
                "demand_twh": demand * TWH_PER_GW_YEAR,
                "generation_twh": twh.sum(),
                "storage_loss_twh": curve.loss * demand * TWH_PER_GW_YEAR,
                "unserved_twh": (unserved if unserved > NEGLIGIBLE_LOAD * demand else 0.0)
                * TWH_PER_GW_YEAR,
                "curtailed_twh": max(unused, 0.0) * TWH_PER_GW_YEAR,
                "variable_share": year.output[variable].sum() / year.output.sum(),
                "peak_gw": demand * sector.peak,
                "firm_gw": firm.sum() + pre_dispatch.firm_storage,
                "storage_gw": storage,
                "carbon_tax": prices.tax,
                "annual_cost_musd": run.stock.payments[:, index].sum()
                + yearly
                + storage * prices.storage,
            }
        )
    table = pd.DataFrame(rows, pd.Index(sector.years, name="year"))
    capacity = np.array([year.capacity for year in run.years])
    return table.assign(
        emissions_mt=run.emissions.sum(axis=1),
        system_load_factor=sector.mean_demand / capacity.sum(axis=1),
        renewable_capacity_share=capacity @ sector.renewable / capacity.sum(axis=1),
    )


def _split_cost_at_own_factor(prices: InvestorPrices, marginal: MarginalKw) -> dict[str, Floats]:
    return split_cost(prices, marginal, marginal.load_factor)


def _find_equivalent_capacity(plant: PlantType, best_sites: float) -> float:
    """The capacity along the supply curve that gives as much as this would at the best sites."""
    from scipy.optimize import brentq

    if not best_sites or not plant.traits.supply_curve:
        return best_sites
    most = 2 * best_sites / min(plant.traits.supply_curve.values())
    return brentq(lambda gw: gw * plant.site_quality(gw)[0] - best_sites, 0, most)
