"""Whether a user's model is one bus, and can therefore have the fast kernel."""

from typing import Any

import numpy as np
from pydantic import ValidationError

from ...dataset.grid import DataGrid
from ...dataset.standard import NO_LIMIT, says_something
from ...study.patterns import matches_any
from ...study.system import System
from ..mapped import Mapped
from ..reslicing.own_slices import make_single_slice
from ..reslicing.slice_data import TIME_DATA
from .build import UNITS, build_dataset
from .bus import Bus

DIGITS = 12
"""A plant's availability is a ratio of two means, whose last digits are rounding."""


def find_bus(mapped: Mapped) -> Bus | None:
    """The model as one bus, or None if that would leave out or change anything in it.

    A bus is read off the data and written out as data again. It is the model only if the two agree
    in every parameter, so no limit can be overlooked.
    """
    sets, model = mapped.dataset.sets, mapped.model
    is_single = all(len(sets[name]) == 1 for name in ("REGION", "FUEL", "YEAR"))
    needs_more = model.model_file or model.hydro or model.treat_as or model.write_hours
    has_backstop = any(matches_any(model.backstops, name) for name in sets["TECHNOLOGY"])
    if not is_single or needs_more or has_backstop or not mapped.series_of_fuel:
        return None
    if not mapped.units.are_standard:
        return None
    try:
        bus = Bus(System.model_validate(_read_system(mapped)), *sets["REGION"], *sets["FUEL"])
    except ValidationError:
        return None
    rebuilt = DataGrid(build_dataset(bus, make_single_slice(mapped.record)))
    return bus if _agree(mapped, rebuilt) else None


def _read_system(mapped: Mapped) -> dict[str, Any]:
    """The keys of a `system` study."""
    sets, dense = mapped.dataset.sets, mapped.dense
    stores, generators, storage = list(sets.get("STORAGE", ())), {}, {}
    for t, name in enumerate(sets["TECHNOLOGY"]):
        least, most = (dense(f"TotalAnnual{end}Capacity")[0, t, 0] for end in ("Min", "Max"))
        keys = {
            "min_capacity": least,
            "max_capacity": None if most == NO_LIMIT else most,
            "capital_cost": dense("CapitalCost")[0, t, 0],
            "fixed_cost": dense("FixedCost")[0, t, 0],
            "variable_cost": dense("VariableCost")[0, t, 0, 0],
            "life": dense("OperationalLife")[0, t],
        }
        if name in stores:
            taken = dense("InputActivityRatio")[0, t].max()
            storage[str(name)] = keys | {
                "hours": dense("StorageHours")[0, stores.index(name), t],
                "efficiency": 1 / taken if taken else 0.0,
                "energy_cost": dense("CapitalCostStorage")[0, stores.index(name), 0] / UNITS.gwh,
            }
        else:
            generators[str(name)] = keys | _read_yield(mapped, t)
    demand = dense("SpecifiedAnnualDemand")[0, 0, 0] * mapped.yearly_demand(0, 0, 0)
    return {
        "demand": {"profile": mapped.series_of_fuel[0, 0], "annual_twh": demand},
        "generators": generators,
        "storage": storage,
        "year": sets["YEAR"][0],
        "discount_rate": dense("DiscountRate")[0],
    }


def _read_yield(mapped: Mapped, technology: int) -> dict[str, Any]:
    if (series := mapped.series_of_technology.get((0, technology))) is None:
        return {"availability": mapped.capacity_factor[0, technology, 0, 0]}
    mean, usual = mapped.own_yield(0, technology, 0), mapped.record[series].mean()
    share = mean / usual if mean is not None and usual else 1.0
    return {"profile": series, "availability": round(share, DIGITS)}


def _agree(mapped: Mapped, rebuilt: DataGrid) -> bool:
    """Whether the two have the same members and values, and no data by slice but the series."""
    own, other = mapped.dataset, rebuilt.dataset
    members = ("TECHNOLOGY", "STORAGE", "MODE_OF_OPERATION", "EMISSION")
    if any(tuple(own.sets.get(name, ())) != tuple(other.sets.get(name, ())) for name in members):
        return False
    has_shape = np.ptp(mapped.capacity_factor, axis=2)[0, :, 0] > 0
    if any((0, t) not in mapped.series_of_technology for t in np.flatnonzero(has_shape).tolist()):
        return False
    by_slice = {*TIME_DATA, "CapacityFactor", "SpecifiedDemandProfile", "SpecifiedAnnualDemand"}
    for name in (own.parameters.keys() | other.parameters.keys()) - by_slice:
        if not (says_something(own, name) or says_something(other, name)):
            continue
        if name not in own.parameters or name not in other.parameters:
            return False
        if not np.allclose(mapped.dense(name), rebuilt.dense(name), rtol=1e-12, atol=0):
            return False
    return True
