"""The `model` key: an OSeMOSYS model that exists already."""

from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from .base import Positive, StudyPath, StudySection, as_list
from .changes import YIELDS, Changes
from .sources import OneSeries
from .system import Name, Storage

Patterns = Annotated[list[str], BeforeValidator(as_list)]
ModelYears = Annotated[list[int], Field(max_length=1000), BeforeValidator(as_list)]
Treatment = Literal["dispatchable", "must-run", "energy-limited", "demand", "ignored"]


def _parse_flexibility(value: Any) -> Any:
    with suppress(TypeError, ValueError):
        if 0 <= float(value) <= 8760:
            return float(value)
    if str(value).lower() != "year":
        raise ValueError("should be a number of hours from 0 to 8760, or `year`")
    return "year"


Flexibility = Annotated[float | Literal["year"], BeforeValidator(_parse_flexibility)]


class SliceHours(StudySection):
    """The hours of the year that one of the model's own time slices stands for."""

    months: list[Annotated[int, Field(ge=1, le=12)]] = list(range(1, 13))
    """The months that the slice covers. 1 is January."""
    hours: Annotated[
        list[Annotated[int, Field(ge=0, le=24)]], Field(min_length=2, max_length=2)
    ] = [0, 24]
    """The hour at which the slice begins and the hour at which it ends, on the clock of the hourly
    data: `[6, 18]` is daytime, and `[18, 6]` runs over midnight."""
    weekdays: list[Annotated[int, Field(ge=1, le=7)]] = list(range(1, 8))
    """The days of the week that the slice covers. 1 is Monday."""


class AddedStorage(Storage):
    """A store, such as a battery, that the model does not have and is allowed to build."""

    fuel: str
    """The model's fuel, usually electricity, that the store takes and gives back. The store is
    added in each region that makes that fuel."""


class Hydro(StudySection):
    """The river and the reservoir of a hydro plant."""

    inflow: OneSeries
    """A file with the river's flow for each day or month. It may cover any years, and be in any
    unit, since only its ups and downs are used."""
    reservoir_hours: Annotated[float, Field(ge=0, le=1e5)] = 0.0
    """The hours for which a full reservoir can run the plant at full power: the GWh that it holds,
    divided by the plant's GW. 0 is a run-of-river plant."""
    mean_capacity_factor: Annotated[float, Field(gt=0, lt=0.9)] | None = None
    """The plant's mean output as a share of its capacity, over all the years of the river's data.
    Default: what the model itself gives it."""


class ExistingModel(StudySection):
    """An OSeMOSYS model that you already have, and which hourly series belongs to which part of it.
    Where a key takes names of fuels or technologies, * stands for any characters and ? for one."""

    data: StudyPath
    """The model's data: a folder of CSV files, a datafile, a workbook, a datapackage, or a MUIO
    case as a zip or a folder."""
    case_run: str | None = None
    """The name of the run to use, if the data is a MUIO case with several runs."""
    config: StudyPath | None = None
    """otoole's config file for the data, if it has one."""
    model_file: StudyPath | None = None
    """The file of equations that the model is usually solved with, such as `osemosys.txt`. Default:
    the standard equations that come with this program."""
    changes: Changes = []
    """Changes to make to the data, in order and before anything else, as in `[{parameter:
    CapitalCost, where: {TECHNOLOGY: "SOLAR*"}, times: 0.7}]`. Your files stay as they are."""
    demand: dict[str, str] = {}
    """For each demanded fuel, the hourly series that says how its demand is spread over the hours,
    as in `{ELC: demand}`. The yearly amount stays the model's. On an electricity fuel, the series
    also shapes its AccumulatedAnnualDemand, and what other sectors take for yearly demands."""
    flexible: dict[str, Flexibility] = {}
    """For each technology whose use of electricity can move in time, by how many hours, or `year`
    for any hour of the year, as in `{"CAR*": 12, ELECTROLYSER: year}`. Any other follows the
    demand that it serves or, if that is only a yearly total, the hourly demand."""
    exports: Patterns = []
    """The electricity fuels that are sold abroad. The share unserved is not of these. Those with
    EXP in their names are taken to be exports anyway."""
    capacity_factor: dict[str, str] = {}
    """For each technology that depends on the weather, its hourly series of capacity factors
    (output as a share of capacity), as in `{"WIND*": wind}`."""
    keep_yield: bool = True
    """Scale each series of capacity factors so that the technology gives as much energy in a year
    as it does in the model. No hour goes above 1. With `false`, the series is used as it is."""
    hydro: dict[str, Hydro] = {}
    """For each hydro technology whose water is to be followed hour by hour, its inflow and its
    reservoir."""
    inflow_years: ModelYears = []
    """The years of river flow to use. Default: all but `test_years`."""
    backstops: Patterns = []
    """The made-up, very costly technologies that the model uses when nothing else can meet demand.
    Electricity from them counts as unserved demand. Those that can be recognised need not be
    listed."""
    as_written: Patterns = []
    """Technologies and fuels about which nothing is to be guessed: they are not given a series, and
    not taken for a backstop, a battery or an export, unless another key says so."""
    slices: dict[str, SliceHours] = {}
    """For each of the model's own time slices, the months and hours that it stands for. Default:
    worked out from the model's data."""
    storage_hours: dict[str, Annotated[float, Field(gt=0, le=1e5)]] = {}
    """For each of the model's stores, the hours for which it can run its technology at full power
    when it is full. For a battery that is written as two technologies with no STORAGE, name the one
    that discharges. Such a battery has 4 hours by default."""
    add_storage: Annotated[dict[Name, AddedStorage], Field(max_length=50)] = {}
    """New stores that the plan may build, by name. Sizes are in GW and costs in USD, as in
    `system`. They are converted to the model's own units, which must therefore be known."""
    electricity: Patterns = []
    """The fuels that are electricity, and so must balance in every hour. Default: worked out from
    the fuels and technologies under `demand` and `capacity_factor`."""
    treat_as: dict[str, Treatment] = {}
    """Overrides how a technology runs in the hourly replay. `dispatchable` runs freely within its
    capacity, without its yearly limits. `must-run` follows its capacity factors. `energy-limited`
    does no more in a year than it does in the plan's time slices. `demand` takes electricity and
    gives none. `ignored` does not run."""
    gwh_per_unit: Positive | None = None
    """How many GWh the model's unit of energy is: 277.78 for PJ. Default: what a MUIO case
    states, or else worked out from CapacityToActivityUnit, demand and costs, if those tell."""
    usd_per_unit: Positive | None = None
    """How many US dollars the model's unit of money is: 1e6 for millions. Default: what a MUIO
    case states, or else worked out from the costs of its power plants, if those tell."""
    replay_years: ModelYears = []
    """The model years to replay hour by hour. The other years are seen only through their time
    slices. Default: all."""
    write_hours: ModelYears = []
    """The model years for which the activity of every technology and mode in every hour is written
    to files, so that you can check it."""
    compare_original: bool = True
    """Also solve the model on its own time slices and replay that plan, to show it beside the new
    one."""


def _refuse_inflow(model: ExistingModel) -> ExistingModel:
    if model.hydro:
        raise ValueError("has `hydro`, which is for `run`, `replay` and `slice`: remove it")
    if any(change.unavailable or change.parameter in YIELDS for change in model.changes):
        raise ValueError(
            "has a change to what plant can give, which is for `run`, `replay` and `slice`: make "
            "it in the model's data instead"
        )
    return model


ModelWithoutInflow = Annotated[ExistingModel, AfterValidator(_refuse_inflow)]
"""For the commands whose own dispatch keeps no reservoir."""


class OriginalTime(StudySection):
    """Keeps the model's own time slices."""

    method: Literal["original"]
