"""A `system` study as a model of one year, with its weather and its list of units."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..dataset.grid import DataGrid
from ..errors import InputError, collect_problems, listing
from ..mathprog.model import load_model
from ..profiles.growth import remove_growth
from ..profiles.load import load_record, split_test_years
from ..profiles.record import Record
from ..study.model import ExistingModel
from ..study.outages import Outages
from ..study.patterns import escape_pattern, find_unmatched
from ..study.schema import Study
from ..study.units import UnitList, read_units
from .bus.build import UNITS, build_dataset
from .bus.bus import Bus
from .inputs import NO_UNITS, Inputs
from .mapped import Mapped
from .reslicing.own_slices import make_single_slice
from .reslicing.slices import read_table_of_slices


def read_system(study: Study) -> Inputs:
    """Read the study's files, and turn it into a model."""
    study, listed, (record, test_record) = _read_files(study)
    files = tuple(filter(None, [study.system.units]))
    return replace(
        convert_to_model(study, record), files=files, test_record=test_record, listed=listed
    )


def check_system_files(study: Study) -> None:
    """Raise the faults of the files, for a study that has faults of its own."""
    _read_files(study.model_copy(update={"outages": None, "capacity_credit": []}))


def convert_to_model(study: Study, record: Record) -> Inputs:
    """The system as OSeMOSYS data, and the keys that would map that data to its series."""
    system = study.system
    structure = (
        make_single_slice(record) if len(record) else read_table_of_slices(study.time, system)
    )
    assert structure is not None, "the schema lets only a table do without hourly series"
    data = build_dataset(bus := Bus(system), structure)
    mapping = ExistingModel.model_construct(
        data=Path(),
        demand={str(bus.fuel): system.demand.profile},
        capacity_factor={
            escape_pattern(n): g.profile for n, g in system.generators.items() if g.profile
        },
        electricity=[str(bus.fuel)],
        treat_as={
            escape_pattern(name): "must-run"
            for name, generator in system.generators.items()
            if generator.must_run and study.operation
        },
        compare_original=False,
    )
    mapped = Mapped(DataGrid(data), mapping, record, UNITS)
    return Inputs(study, "study", (), load_model(None), data, mapped)


def _read_files(study: Study) -> tuple[Study, UnitList, tuple[Record, Record | None]]:
    problems: list[str] = []
    with collect_problems(problems):
        study, listed = _add_units(study)
    with collect_problems(problems):
        weather = _read_weather(study)
    if problems:
        raise InputError(*problems)
    return study, listed, weather


def _read_weather(study: Study) -> tuple[Record, Record | None]:
    if study.profiles is None:
        return Record(pd.DataFrame(index=pd.DatetimeIndex([]))), None
    system, test_years = study.system, study.test_years or []
    factors = {
        generator.profile: f"system.generators.{name}.profile"
        for name, generator in system.generators.items()
        if generator.profile
    }
    demands = {system.demand.profile: "system.demand.profile"}
    years = study.weather_years and [*study.weather_years, *test_years]
    record = remove_growth(load_record(study.profiles, years, demands, factors), demands)
    return split_test_years(record, test_years)


def _add_units(study: Study) -> tuple[Study, UnitList]:
    """The study with its units among its generators."""
    listed = NO_UNITS
    if study.system.units:
        listed = read_units(study.system.units, study.system)
        study = study.model_copy(update={"system": listed.added_to(study.system)})
    problems = find_unmatched("capacity_credit", study.capacity_credit, study.system.technologies)
    if study.outages:
        problems += _find_outage_problems(study, study.outages)
    elif any(unit.failure.rate for unit in listed.units):
        note = "The study has no `outages` key, so its units never fail. Add `outages: {}`."
        listed = replace(listed, notes=(*listed.notes, note))
    if problems:
        raise InputError(*problems)
    return study, listed


def _find_outage_problems(study: Study, outages: Outages) -> Iterator[str]:
    system = study.system
    yield from find_unmatched("outages.technologies", outages.technologies, system.technologies)
    if not (outages.technologies or system.units or outages.typical):
        yield (
            "outages: nothing can fail. Give system.units, or a rate, as in "
            "`technologies: {gas: {rate: 0.05, unit_size: 0.4}}`."
        )
    stores = [name for name, store in system.storage.items() if store.most != 0]
    if stores and outages.method == "exact":
        yield (
            "outages.method is 'exact', which takes each hour alone, and this system has stores "
            f"({listing(stores)}). Use `method: sampled`."
        )
    for name, technology in system.technologies.items():
        failure = outages.failure_of(name)
        is_whole = failure and failure.unit_size is None
        is_out = failure and (failure.rate or failure.maintenance_weeks)
        if study.reliability and technology.capacity is None and is_whole and is_out:
            yield (
                f"outages.technologies: the model chooses the size of {name}, so it needs a "
                "`unit_size` in GW. Without one, all of it is out at once however much is built."
            )
