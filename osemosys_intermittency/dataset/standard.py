"""The sets, parameters and results that we know by name: otoole's, other dialects' and ours."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

import pandas as pd
import yaml

from ..errors import listing
from ..files.bundled import find_package_file
from .dataset import VALUE, Dataset, Parameter, column_names

NO_LIMIT = -1
"""What OSeMOSYS data gives as an upper limit where there is none."""
STORAGE_RATE_LIMITS = ("StorageMaxChargeRate", "StorageMaxDischargeRate")

YAML_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass(frozen=True)
class Definition:
    """What a name stands for, as an entry of otoole's config says it.

    A set may have `indices` too, which are its subscripts, and `within` then names the set of
    each part of a member. GLPK refuses a default in the data for a parameter that has one in the
    model file: `default_in_model` marks those.
    """

    kind: Literal["set", "param", "result"]
    indices: tuple[str, ...] = ()
    default: float | str | None = None
    dtype: str = "float"
    short_name: str | None = None
    within: tuple[str, ...] = ()
    default_in_model: bool = False


_SET_OF_LETTER = {
    "c": "CUT", "e": "EMISSION", "f": "FUEL", "l": "TIMESLICE", "m": "MODE_OF_OPERATION",
    "p": "PERIOD", "k": "PERIOD_TYPE", "r": "REGION", "s": "STORAGE", "t": "TECHNOLOGY",
    "n": "LESSON", "u": "UDC", "y": "YEAR",
}  # fmt: skip


def _spell_sets(letters: str) -> tuple[str, ...]:
    return tuple(_SET_OF_LETTER[letter] for letter in letters)


def _define_param(letters: str, default: float | None = 0.0, in_model: bool = False) -> Definition:
    return Definition("param", _spell_sets(letters), default, default_in_model=in_model)


def _define_set(indices: str = "", within: str = "", dtype: str = "str") -> Definition:
    return Definition("set", _spell_sets(indices), dtype=dtype, within=_spell_sets(within))


_OTHER_DIALECTS = {
    # Upstream
    "DiscountRateIdv": _define_param("rt", None, in_model=True),
    "ResultsPath": Definition("param", dtype="str", default_in_model=True),
    "FLEXIBLEDEMANDTYPE": _define_set(),
    # OSeMOSYS Cloud, OSeMOSYS Global and MUIO
    "COMMODITY": _define_set(),
    "MODEperTECHNOLOGY": _define_set("t", "m"),
    "MODExTECHNOLOGYperFUELin": _define_set("f", "mt"),
    "MODExTECHNOLOGYperFUELout": _define_set("f", "mt"),
    "MODExTECHNOLOGYperSTORAGEto": _define_set("s", "mt"),
    "MODExTECHNOLOGYperSTORAGEfrom": _define_set("s", "mt"),
    "MODExTECHNOLOGYperEMISSION": _define_set("e", "mt"),
    # MUIO
    "STORAGEINTRADAY": _define_set(),
    "STORAGEINTRAYEAR": _define_set(),
    "UDC": _define_set(),
    "INPUTxFUEL": _define_set(),
    "INPUTxNEWxCAPACITYperFUEL": _define_set("f", "t"),
    "INPUTxTOTALxCAPACITYperFUEL": _define_set("f", "t"),
    "MODExTECHNOLOGYperEMISSIONChange": _define_set("e", "mt"),
    "CapitalRecoveryFactor": _define_param("rt"),
    "PvAnnuity": _define_param("rt"),
    "EmissionToActivityChangeRatio": _define_param("rtemy"),
    "InputToNewCapacityRatio": _define_param("rtfy"),
    "InputToTotalCapacityRatio": _define_param("rtfy"),
    "TechnologyActivityByModeLowerLimit": _define_param("rtmy"),
    "TechnologyActivityByModeUpperLimit": _define_param("rtmy", 99999.0),
    "TechnologyActivityDecreaseByModeLimit": _define_param("rtmy"),
    "TechnologyActivityIncreaseByModeLimit": _define_param("rtmy"),
    "UDCConstant": _define_param("ruy"),
    "UDCMultiplierActivity": _define_param("rtuy"),
    "UDCMultiplierNewCapacity": _define_param("rtuy"),
    "UDCMultiplierTotalCapacity": _define_param("rtuy"),
    "UDCTag": _define_param("ru", -1.0),
}

FINGERPRINTS = {
    "TechnologyFingerprint": _define_param("rt"),
    "StorageFingerprint": _define_param("rs"),
    "EmissionFingerprint": _define_param("re"),
    "FuelFingerprint": _define_param("rf"),
    "RegionFingerprint": _define_param("r"),
}
LEARNT_KINDS = {"Capacity": "rt", "Storage": "rs", "Activity": "rtm", "Demand": "rf"}
LEARNT = {
    "LESSON": _define_set(dtype="int"),
    "LessonApplies": _define_param("ny"),
    "LessonOfYear": _define_param("y"),
    **{
        f"Learnt{kind}{suffix}": _define_param(f"n{letters}")
        for kind, letters in LEARNT_KINDS.items()
        for suffix in ("", "Weight")
    },
    "FingerprintTolerance": _define_param("r"),
    **FINGERPRINTS,
}
"""What lets the data of a held plan be edited."""
OUR_BLOCKS = {
    "StorageHours": _define_param("rst", in_model=True),
    "PERIOD": _define_set(dtype="int"),
    "PERIOD_TYPE": _define_set(dtype="int"),
    "CAL_SLICE": _define_set("k", "l"),
    "CalendarStorage": _define_param("s", in_model=True),
    "TypeOfPeriod": _define_param("p"),
    "PeriodTypeOfSlice": _define_param("l"),
    "PlaceInPeriod": _define_param("l"),
    "HoursInPeriod": _define_param("l"),
    "CUT": _define_set(dtype="int"),
    "CutYear": _define_param("c"),
    "CutBound": _define_param("c"),
    "CutDemand": _define_param("c"),
    "CutCapacityWeight": _define_param("crt"),
    "CutStorageWeight": _define_param("crs"),
    "CutActivityWeight": _define_param("crtm"),
    "CutRateWeight": _define_param("crltm"),
    "HeldNewCapacity": _define_param("rty"),
    "HeldNewStorageCapacity": _define_param("rsy"),
    "ActivityIsHeld": _define_param("rtm"),
    "HeldActivity": _define_param("rtmy"),
    "StartCostInVariableCost": _define_param("rtmy"),
    **LEARNT,
}


@cache
def otoole_definitions() -> Mapping[str, Definition]:
    """The entries of the config that ships with otoole, results included."""
    config = find_package_file("otoole", "preprocess", "config.yaml").read_bytes()
    definitions = {
        name: Definition(
            entry["type"],
            tuple(entry.get("indices", ())),
            float(entry["default"]) if "default" in entry else None,
            entry["dtype"],
            entry.get("short_name"),
        )
        for name, entry in yaml.load(config, YAML_LOADER).items()
    }
    # otoole gives a trade route one region, and every model file gives it two.
    definitions["TradeRoute"] = replace(definitions["TradeRoute"], indices=_spell_sets("rrfy"))
    return definitions


@cache
def known_definitions(fuel_set: str = "FUEL") -> Mapping[str, Definition]:
    """Every name we know, for a dialect that calls its set of fuels `fuel_set`."""

    def renamed(indices: Sequence[str]) -> tuple[str, ...]:
        return tuple(fuel_set if index == "FUEL" else index for index in indices)

    return {
        name: replace(known, indices=renamed(known.indices), within=renamed(known.within))
        for name, known in {**_OTHER_DIALECTS, **OUR_BLOCKS, **otoole_definitions()}.items()
    }


def parameter(
    name: str, rows: pd.DataFrame | Iterable[Sequence[Any]] = (), default: float | None = None
) -> Parameter:
    """A known parameter, with its standard default unless another is given.

    `rows` holds (*index, value) tuples, or is a table whose columns are taken by name if it has
    the standard ones, and else in their order. Mind otoole's defaults for storage: a residual
    capacity of 999, and a life and rates of 0.
    """
    known = known_definitions()[name]
    columns = [*column_names(known.indices), VALUE]
    if not isinstance(rows, pd.DataFrame):
        if not (rows := list(rows)):
            table = _make_no_rows(tuple(columns), known.dtype).copy(deep=False)
            return Parameter(known.indices, known.default if default is None else default, table)
        table = pd.DataFrame(rows, columns=columns)
    elif set(columns) <= set(rows.columns):
        table = rows[columns].reset_index(drop=True)
    else:
        table = rows.set_axis(columns, axis=1).reset_index(drop=True)
    if known.dtype != "str":
        table[VALUE] = table[VALUE].astype(float)
    return Parameter(known.indices, known.default if default is None else default, table)


@cache
def _make_no_rows(columns: tuple[str, ...], dtype: str) -> pd.DataFrame:
    """An empty table. Most parameters have one, and pandas takes a millisecond to make each."""
    return pd.DataFrame(columns=list(columns)).astype({VALUE: object if dtype == "str" else float})


def with_rows(dataset: Dataset, rows: Mapping[str, Sequence[Sequence[Any]]]) -> Dataset:
    """The data with these rows of known parameters added, or put in place of their like."""
    parameters = {}
    for name, given in rows.items():
        new, old = parameter(name, given), dataset.parameters.get(name)
        if given and old and old.indices == new.indices:
            both = pd.concat([table for table in (old.rows, new.rows) if not table.empty])
            kept = both.drop_duplicates(column_names(old.indices), keep="last", ignore_index=True)
            parameters[name] = replace(old, rows=kept)
        elif not old:
            parameters[name] = new
    return dataset.changed(parameters=parameters)


def is_same_layout(dataset: Dataset, given: Sequence[str], wanted: Sequence[str]) -> bool:
    """Whether two lists of indices differ only as a subset does from its set."""
    standard = {name for name, known in otoole_definitions().items() if known.kind == "set"}

    def stands_for(one: str, other: str) -> bool:
        if one == other or not {one, other} <= dataset.sets.keys():
            return True
        first, second = (set(map(str, dataset.sets[name])) for name in (one, other))
        return not {one, other} <= standard and (first <= second or second <= first)

    if sorted(given) == sorted(wanted):
        return tuple(given) == tuple(wanted)
    return len(given) == len(wanted) and all(map(stands_for, given, wanted))


def describe_other_indices(name: str, given: Sequence[str]) -> str:
    """Why a known parameter with these indices cannot be read, and what would be right."""
    usual = listing(known_definitions()[name].indices)
    return (
        f"{name} is given by {listing(given) or 'no index'}, and this program can read it only by "
        f"{usual}. Give it those indices, or values that depend on no others."
    )


def says_something(dataset: Dataset, name: str) -> bool:
    """Whether any value of a parameter differs from the one that stands for no data."""
    given, known = dataset.parameters.get(name), known_definitions().get(name)
    if given is None or (known and known.dtype == "str"):
        return False
    neutral = known.default if known else 0
    has_places = all(dataset.sets.get(index, True) for index in given.indices)
    is_given = has_places and given.default not in (None, neutral)
    return is_given or bool((given.rows[VALUE] != neutral).any())


def complete(dataset: Dataset) -> Dataset:
    """The data with every standard set and parameter that it lacks, empty, with its default."""
    standard = otoole_definitions().items()
    given = dataset.with_fuel_set("FUEL")
    missing = {name: known.kind for name, known in standard if name not in given.names}
    return given.changed(
        sets={name: () for name, kind in missing.items() if kind == "set"},
        parameters={name: parameter(name) for name, kind in missing.items() if kind == "param"},
    ).with_fuel_set(dataset.fuel_set)
