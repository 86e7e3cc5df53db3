"""Fingerprints of a data set, by which a model file can tell under any solver that it was edited.

Each technology, store, emission, fuel and region has one: the fraction of a checksum of its values.
That is written in MathProg and worked out in Python, and the two must agree.
"""

from collections.abc import Iterable
from dataclasses import replace
from zlib import crc32

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..dataset.dataset import VALUE, Dataset
from ..dataset.grid import DataGrid
from ..dataset.standard import FINGERPRINTS, NO_LIMIT, OUR_BLOCKS, known_definitions, parameter
from .gaps import ANNUITY_FACTORS, NEUTRAL, fill_gaps
from .index_letters import SET_OF_DUMMY
from .model import CHECKSUM, Model

TOLERANCE, LEAST_TOLERANCE = "FingerprintTolerance", 2e-6
"""A fingerprint may itself be written with six digits."""
HUGE = 5e9
"""From this size on, an upper limit counts as -1. Model files spell "no limit" in either way."""
OWN_RATE = "DiscountRateIdv"
"""Its neutral value is the region's rate."""
_DUMMY = {name: dummy for dummy, name in SET_OF_DUMMY.items()}
_HEADING = f"""\
# Whether the data is still that for which the plan was made. The fingerprint of a technology,
# store, emission, fuel or region is the fraction of a checksum of its values: a weighted sum of
# their tenth roots, so that a small value counts about as much as a large one.

param {TOLERANCE}{{r in REGION}};
param FinalYear{CHECKSUM} := max{{y in YEAR}} y;"""


def write_fingerprint_block(model: Model) -> str:
    """MathProg that sets DataIsEdited. Data that has no fingerprints counts as not edited."""
    lines, tests, most = [_HEADING], [], f"{TOLERANCE}[r]"
    for stored, names in _group_watched(model, model.declared).items():
        indices, checksum = known_definitions()[stored].indices, f"{stored}{CHECKSUM}"
        domain, at = _format_domain(indices), _format_subscripts(indices)
        sums = "\n    + ".join(_format_sum(name, indices) for name in names)
        lines += [f"param {stored}{{{domain}}};", f"param {checksum}{{{domain}}} :=\n    {sums};"]
        drift = f"({checksum}{at} - {stored}{at} + 0.5) mod 1 - 0.5"
        tests.append(f"(exists{{{domain}: {most} > 0}}\n        abs({drift}) > {most})")
    lines.append("param DataIsEdited := if " + "\n    or ".join(tests) + " then 1;\n")
    return "\n".join(lines).replace(" in FUEL", f" in {model.fuel_set}")


def add_fingerprints(dataset: Dataset, model: Model) -> Dataset:
    """For a model that has the block. The tolerance allows for otoole's datafiles of six digits."""
    read = {word for one in model.statements if one.name.endswith(CHECKSUM) for word in one.words}
    grid = DataGrid(fill_gaps(dataset.with_fuel_set(model.fuel_set), model)[0])
    parameters, shift = {}, 0.0
    for stored, names in _group_watched(model, read).items():
        indices = known_definitions()[stored].indices
        exact, rounded = np.zeros((2, *grid.shape(indices)))
        for name in names:
            rows = _list_values(grid, name)
            exact += grid.summed(_weigh_rows(grid, name, rows, ".17g"), indices)
            rounded += grid.summed(_weigh_rows(grid, name, rows, ".6g"), indices)
            if grid.dataset.parameters[name].default is None and name in dataset.parameters:
                # A checksum reads every place, though the equations may not.
                parameters[name] = replace(dataset.parameters[name], default=_find_neutral(name))
        parameters[stored] = parameter(stored, grid.table(exact % 1, indices))
        shift = max(shift, np.abs(rounded - exact).max(initial=0))
    rows_of_regions = [(region, LEAST_TOLERANCE + 2 * shift) for region in dataset.sets["REGION"]]
    return dataset.changed(
        parameters=parameters | {TOLERANCE: parameter(TOLERANCE, rows_of_regions)}
    )


def _group_watched(model: Model, among: Iterable[str]) -> dict[str, list[str]]:
    """The standard parameters of a region, each under the first fingerprint whose sets it has."""
    known, groups = known_definitions(model.fuel_set), dict[str, list[str]]()
    derived = {*OUR_BLOCKS, *ANNUITY_FACTORS} - {"StorageHours"}
    for name in sorted((known.keys() & model.declared.keys() & set(among)) - derived):
        own, indices = model.declared[name], known[name].indices
        has_formula = own.default_in_model and own.default is None and name != OWN_RATE
        if own.kind == "param" and own.indices == indices and not has_formula:
            owners = (one for one in FINGERPRINTS if set(known[one].indices) <= set(indices))
            if indices.count("REGION") == 1:
                groups.setdefault(next(owners), []).append(name)
    return groups


def _find_neutral(name: str) -> float | None:
    """The value that adds nothing, so that a model file without the parameter has the same sum."""
    default = NEUTRAL.get(name, known_definitions()[name].default)
    return None if default is None else float(default)


def _is_ratio(name: str) -> bool:
    """These have so many places that only those in use in the final year are read."""
    return len(known_definitions()[name].indices) == 5


def _weigh(name: str) -> float:
    return 1 + crc32(name.encode()) % 1000 / 1000


def _format_domain(indices: Iterable[str]) -> str:
    return ", ".join(f"{_DUMMY.get(index, 'u')} in {index}" for index in indices)


def _format_subscripts(indices: Iterable[str]) -> str:
    return f"[{','.join(_DUMMY.get(index, 'u') for index in indices)}]"


def _format_sum(name: str, outer: tuple[str, ...]) -> str:
    indices, neutral = known_definitions()[name].indices, _find_neutral(name)
    value, inner = name + _format_subscripts(indices), [i for i in indices if i not in outer]
    base = "DiscountRate[r]" if neutral is None else f"{neutral:g}"
    # `fitting` takes "value <> -1" for a sign that a model file understands -1.
    test, year = f"{base} <> {value}", " * (1 + y mod 100 / 100)" * ("YEAR" in inner)
    root = f"{value} / max(abs({value}), 1e-99) ^ 0.9"
    if neutral == NO_LIMIT:
        root = f"(if {value} >= {HUGE:g} then 0 else 1 + {root})"
    elif neutral != 0:
        root = f"({root} - abs({base}) ^ 0.1)"
    term = f" {_weigh(name):.3f}{year}\n        * {root}"
    if _is_ratio(name):
        final = value.replace(",y]", f",FinalYear{CHECKSUM}]")
        return f"sum{{{_format_domain(inner[:-1])}: 0 <> {final}}} sum{{y in YEAR}}{term}"
    return f"sum{{{_format_domain(inner)}: {test}}}{term}" if inner else term.strip()


def _list_values(grid: DataGrid, name: str) -> pd.DataFrame:
    """The places that count, each with its value and its neutral value."""
    indices, neutral = known_definitions()[name].indices, _find_neutral(name)
    if _is_ratio(name):
        rows = grid.sparse(name)
        final = rows[rows["YEAR"] == np.argmax(grid.dataset.sets["YEAR"])]
        return rows.merge(final[list(indices[:-1])]).assign(neutral=0.0)
    base = grid.dense("DiscountRate")[:, None] if neutral is None else np.array(neutral)
    values = grid.dense(name, base)
    places = np.nonzero(values != base)
    columns = {VALUE: values[places], "neutral": np.broadcast_to(base, values.shape)[places]}
    return pd.DataFrame(dict(zip(indices, places, strict=True)) | columns)


def _weigh_rows(grid: DataGrid, name: str, rows: pd.DataFrame, spelling: str) -> pd.DataFrame:
    """What each row adds to its checksum, if its numbers are written in this format."""
    is_limit = _find_neutral(name) == NO_LIMIT

    def take_roots(column: str) -> Floats:
        codes, distinct = pd.factorize(rows[column])
        values = np.array([float(format(value, spelling)) for value in distinct])
        values[is_limit & (values >= HUGE)] = NO_LIMIT
        return (np.sign(values) * np.abs(values) ** 0.1)[codes]

    years = np.array(grid.dataset.sets["YEAR"], float)
    weights = _weigh(name) * (1 + years[rows["YEAR"]] % 100 / 100 if "YEAR" in rows else 1)
    return rows.assign(**{VALUE: weights * (take_roots(VALUE) - take_roots("neutral"))})
