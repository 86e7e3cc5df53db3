"""What a model file declares and the data lacks, as when the two are of different dialects."""

from dataclasses import replace

import numpy as np

from ..dataset.costs import annuity
from ..dataset.dataset import VALUE, Dataset, Parameter, column_names
from ..dataset.grid import no_rows
from ..dataset.index_sets import SOURCES, list_input_fuels
from ..dataset.own_rates import (
    OWN_RATES,
    append_rows,
    fill_with_region_rate,
    find_gaps,
    look_up_region_rate,
)
from ..dataset.standard import NO_LIMIT, Definition, is_same_layout, known_definitions
from ..errors import InputError, listing
from .model import Model

# otoole's defaults would give every store a free capacity of 999 that can never be charged.
NEUTRAL = {
    "ResidualStorageCapacity": 0,
    "StorageMaxChargeRate": NO_LIMIT,
    "StorageMaxDischargeRate": NO_LIMIT,
    "TechnologyActivityByModeUpperLimit": 0,
}
"""The defaults that leave a model as it would be without the parameter."""
ANNUITY_FACTORS = ("CapitalRecoveryFactor", "PvAnnuity")


def fill_gaps(dataset: Dataset, model: Model) -> tuple[Dataset, list[str]]:
    """The data with each plain set and each parameter that the model declares, indexed its way."""
    known = known_definitions(model.fuel_set)
    absent = {name: one for name, one in model.declared.items() if name not in dataset.names}
    unknown = [
        name
        for name, one in absent.items()
        if name in model.used and not (one.default_in_model or name in known or name in SOURCES)
    ]
    if unknown:
        raise InputError(f"{model.title} needs data that the data set lacks: {listing(unknown)}.")
    data = dataset.changed(sets={name: () for name, one in absent.items() if _is_plain_set(one)})
    parameters = {
        name: _index_as_declared(data, name, model)
        if name in data.parameters
        else _make_neutral_parameter(name, one)
        for name, one in model.declared.items()
        if one.kind == "param" and (name in data.parameters or name in known)
    }
    data = data.changed(parameters=parameters)
    if "INPUTxFUEL" in model.declared:
        data = data.changed(sets={"INPUTxFUEL": list_input_fuels(data)})
    notes = []
    for name in (*OWN_RATES, *ANNUITY_FACTORS):
        if name in parameters and not model.declared[name].default_in_model:
            before = len(data.parameters[name].rows)
            data = (
                fill_with_region_rate(data, name)
                if name in OWN_RATES
                else _fill_annuity_factor(data, name)
            )
            source = "DiscountRate" if name in OWN_RATES else "the discount rates and lives"
            if name in model.used and len(data.parameters[name].rows) > before:
                notes.append(f"Where the data has no {name}, it is taken from {source}.")
    return data, notes


def _is_plain_set(declared: Definition) -> bool:
    is_compound = declared.indices or declared.within
    return declared.kind == "set" and not (is_compound or declared.default_in_model)


def _make_neutral_parameter(name: str, declared: Definition) -> Parameter:
    """A parameter without rows, whose default leaves the model as it would be without it."""
    default = NEUTRAL.get(name, known_definitions()[name].default)
    if declared.default_in_model or name in OWN_RATES:
        default = declared.default
    elif name == "ResultsPath":
        default = "results"
    return Parameter(declared.indices, default, no_rows(declared.indices))


def _index_as_declared(data: Dataset, name: str, model: Model) -> Parameter:
    """A parameter of the data with the indices that the model file gives it."""
    declared = model.declared[name]
    parameter = reindex_parameter(data, name, declared.indices)
    if parameter is None:
        raise InputError(
            f"{name} is given by {listing(data.parameters[name].indices) or 'no index'}, but "
            f"{model.title} takes it by {listing(declared.indices) or 'no index'}. Change the "
            "data, or use the model file that it was written for."
        )
    return replace(parameter, default=declared.default) if parameter.default is None else parameter


def reindex_parameter(data: Dataset, name: str, wanted: tuple[str, ...]) -> Parameter | None:
    """A parameter over other indices, as when one dialect has a rate for each technology.

    None if its values vary over an index that is not wanted.
    """
    parameter, columns = data.parameters[name], column_names(wanted)
    given = parameter.indices
    if given == wanted:
        return parameter
    if is_same_layout(data, given, wanted):
        return Parameter(
            wanted, parameter.default, parameter.rows.set_axis([*columns, VALUE], axis=1)
        )
    # Only the rows that differ from the default are looked at: there may be far more places.
    rows = parameter.rows[parameter.rows[VALUE] != parameter.default]
    if rows.empty:
        return Parameter(wanted, parameter.default, no_rows(wanted))
    own, sets = dict(zip(column_names(given), given, strict=True)), data.sets
    dropped = {column: index for column, index in own.items() if column not in columns}
    added = {c: index for c, index in zip(columns, wanted, strict=True) if c not in own}
    # With only one end of a route, nothing shows which end it is.
    is_half_a_pair = any(column != index for column, index in added.items())
    if is_half_a_pair or not {*dropped.values(), *added.values()} <= sets.keys():
        return None

    for column, index in dropped.items():
        rows = rows[rows[column].astype(str).isin(list(map(str, sets[index])))]
    counts = rows.groupby([*(column for column in columns if column in own), VALUE]).size()
    if (counts != np.prod([len(sets[index]) for index in dropped.values()])).any():
        return None
    rows = counts.index.to_frame(index=False)
    if added:
        rows = rows.merge(data.places(list(added.values())), how="cross")
    return Parameter(wanted, parameter.default, rows[[*columns, VALUE]])


def _fill_annuity_factor(data: Dataset, name: str) -> Dataset:
    """MUIO's two factors: the annuity at the region's rate, and 1 over that at the technology's."""
    if data.parameters[name].default or (places := find_gaps(data, name)).empty:
        return data
    life, rate = data.parameters["OperationalLife"].at(places), look_up_region_rate(data, places)
    if name == "CapitalRecoveryFactor" and "DiscountRateIdv" in data.parameters:
        own = data.parameters["DiscountRateIdv"].at(places)
        rate = np.where(np.isnan(own), rate, own)
    present_value = annuity(rate, np.where(life > 0, life, 1))
    factor = present_value if name == "PvAnnuity" else 1 / present_value
    return append_rows(data, name, places.assign(**{VALUE: factor}))
