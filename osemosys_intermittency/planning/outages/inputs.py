"""A `system` study's unit list, and the checks on its outage keys that need every name."""

from collections.abc import Iterator
from dataclasses import replace

from ...errors import InputError, listing
from ...study.outages import Outages
from ...study.patterns import unmatched
from ...study.schema import Study
from ...study.units import UnitList, read_units


def with_units(study: Study) -> tuple[Study, UnitList]:
    """The study with its units among its generators."""
    listed = UnitList((), {}, ())
    if study.system.units:
        listed = read_units(study.system.units, study.system)
        study = study.model_copy(update={"system": listed.added_to(study.system)})
    problems = unmatched("capacity_credit", study.capacity_credit, study.system.technologies)
    if study.outages:
        problems += _problems(study, study.outages)
    elif any(unit.failure.rate for unit in listed.units):
        note = "The study has no `outages` key, so its units never fail. Add `outages: {}`."
        listed = replace(listed, notes=(*listed.notes, note))
    if problems:
        raise InputError(*problems)
    return study, listed


def _problems(study: Study, outages: Outages) -> Iterator[str]:
    system = study.system
    yield from unmatched("outages.technologies", outages.technologies, system.technologies)
    if not outages.technologies and not system.units:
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
