"""The `model` key: an OSeMOSYS model that exists already."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from .base import Positive, Section, StudyPath, as_list
from .sources import OneSeries
from .system import Name, Storage

Patterns = Annotated[list[str], BeforeValidator(as_list)]
ModelYears = Annotated[list[int], Field(max_length=1000), BeforeValidator(as_list)]
Treatment = Literal["dispatchable", "must-run", "energy-limited", "demand", "ignored"]


class SliceHours(Section):
    months: list[Annotated[int, Field(ge=1, le=12)]] = list(range(1, 13))
    """1 is January."""
    hours: Annotated[
        list[Annotated[int, Field(ge=0, le=24)]], Field(min_length=2, max_length=2)
    ] = [0, 24]
    """From and to, on the clock of the profiles: `[6, 18]`, or `[18, 6]` over midnight."""
    weekdays: list[Annotated[int, Field(ge=1, le=7)]] = list(range(1, 8))
    """1 is Monday."""


class AddedStorage(Storage):
    fuel: str
    """The fuel that it takes and gives. It is added in each region that makes that fuel."""


class Hydro(Section):
    inflow: OneSeries
    """A file with the river's flow by the day or month, over any years and in any unit."""
    reservoir_hours: Annotated[float, Field(ge=0, le=1e5)] = 0.0
    """For how long a full reservoir can run the plant: its GWh over its GW. 0 is run-of-river."""
    mean_capacity_factor: Annotated[float, Field(gt=0, lt=0.9)] | None = None
    """The plant's yield over all the river's years. Default: the model's own."""


class ExistingModel(Section):
    data: StudyPath
    """A CSV folder, a datafile, a workbook, a datapackage, or a MUIO case as a zip or a folder."""
    case_run: str | None = None
    """The run of a MUIO case, if it has several."""
    config: StudyPath | None = None
    """otoole's config for the data, if it has one."""
    model_file: StudyPath | None = None
    """The model's own equations. Default: the bundled model."""
    demand: dict[str, str] = {}
    """Fuels, with * and ? as wildcards, and the series that gives each its shape."""
    capacity_factor: dict[str, str] = {}
    """Technologies, likewise, and the series of capacity factors for each."""
    keep_yield: bool = True
    """Scale each series to the technology's own yearly mean in the model, never above 1."""
    hydro: dict[str, Hydro] = {}
    """Hydro technologies, likewise, with the inflow and the reservoir of each."""
    inflow_years: ModelYears = []
    """The years of inflow to use. Default: all but `test_years`."""
    backstops: Patterns = []
    """The technologies whose output counts as unserved."""
    slices: dict[str, SliceHours] = {}
    """The hours of each of the model's own slices. Default: inferred from the data."""
    storage_hours: dict[str, Annotated[float, Field(gt=0, le=1e5)]] = {}
    """Stores, and the hours for which each can run its technology when full."""
    add_storage: Annotated[dict[Name, AddedStorage], Field(max_length=50)] = {}
    """New stores, in GW and USD as in `system`. The model's money is taken to be MUSD."""
    electricity: Patterns = []
    """The fuels that are electricity. Default: inferred from the mapped ones."""
    treat_as: dict[str, Treatment] = {}
    """Technologies that the replay is to treat otherwise than it would."""
    gwh_per_unit: Positive | None = None
    """The model's unit of energy: 277.78 for PJ. Default: from CapacityToActivityUnit."""
    replay_years: ModelYears = []
    """The model years to replay hour by hour. Others stay on their slices. Default: all."""
    write_hours: ModelYears = []
    """The model years whose hours are written out by technology and mode, to be audited."""
    compare_original: bool = True
    """Solve and replay the model on its own slices too, to set the two plans side by side."""


def _refuse_inflow(model: ExistingModel) -> ExistingModel:
    if model.hydro:
        raise ValueError("has `hydro`, which is for `run`, `replay` and `slice`: remove it")
    return model


ModelWithoutInflow = Annotated[ExistingModel, AfterValidator(_refuse_inflow)]
"""For the commands whose own dispatch keeps no reservoir."""


class OriginalTime(Section):
    method: Literal["original"]
