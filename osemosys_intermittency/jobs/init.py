"""Starter studies, copied from a template that ships with the package, or made for a model."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import InputError, suggestion
from ..files.bundled import find_bundled
from ..files.output import new_folder
from ..files.text import read_text, write_text
from ..study.load import STARTER_NAME

DEFAULT_TEMPLATE = "example"
TEMPLATE_MEAN_MW = 5700
"""The mean demand in the first year of the template `model`."""
SCHEMA_NAME = "study.schema.json"


def example_study() -> Path:
    return find_bundled("templates") / DEFAULT_TEMPLATE / STARTER_NAME


def write_template(folder: Path, template: str) -> list[Path]:
    """Copy a template into a new folder.

    Returns the studies written. They are the user's from then on, and are never replaced.
    """
    templates = {
        study.parent.name: study.parent for study in find_bundled("templates").glob("*/*.yaml")
    }
    if template not in templates:
        hint = suggestion(template, sorted(templates))
        raise InputError(f"There is no template '{template}'. {hint}")
    with new_folder(folder) as draft:
        for file in templates[template].iterdir():
            if file.is_file():
                shutil.copyfile(file, draft / file.name)
        if template == DEFAULT_TEMPLATE:
            _write_out_weather(draft)
        elif template == "model":
            _write_country_weather(draft / "hours.csv")
        return [folder / name for name in _add_schema(draft)]


def write_study_of(
    folder: Path, data: Path, profiles: Sequence[Path], config: Path | None, case_run: str | None
) -> tuple[Path, str]:
    """Draft a study for a model. Returns its path, and an account of what was guessed."""
    from ..dataset.formats.convert import MUIO, detect_format, read_dataset
    from ..dataset.formats.muio.case import list_run_names
    from ..guessing.guess import guess_run
    from ..model.drafting.draft import draft_study
    from ..model.drafting.equations import choose_equations, name_unused_data
    from ..model.drafting.stand_in import STAND_IN_FILE
    from ..model.drafting.study_text import format_report_text, format_study_text
    from ..model.read_model import check_dataset
    from ..profiles.job import write_table
    from ..study.model import ExistingModel

    with new_folder(folder) as scratch:
        format, chosen = detect_format(data), []
        if format == MUIO and case_run is None and len(runs := list_run_names(data)) > 1:
            case_run, chosen = runs[0], [guess_run(runs)]
        dataset = read_dataset(format, data, config, None, case_run)
        equations, found = choose_equations(data, dataset)
        if equations.path:
            dataset = read_dataset(format, data, config, equations.declared, case_run)
        model = ExistingModel.model_construct(
            data=data, config=config, case_run=case_run, model_file=equations.path
        )
        draft = draft_study(check_dataset(dataset, data), model, profiles)
        unused = name_unused_data(dataset, equations)
        draft = replace(draft, guesses=[*chosen, *found, *draft.guesses, *unused])
        write_text(scratch / STARTER_NAME, format_study_text(draft, folder))
        if draft.stand_in is not None:
            write_table(scratch / STAND_IN_FILE, draft.stand_in.round(4))
        _add_schema(scratch)
    return folder / STARTER_NAME, format_report_text(draft)


def _add_schema(folder: Path) -> list[str]:
    """Lets an editor check the studies in a folder, and returns their names."""
    studies = sorted(folder.glob("*.yaml"))
    shutil.copyfile(find_bundled("templates") / SCHEMA_NAME, folder / SCHEMA_NAME)
    for study in studies:
        write_text(study, f"# yaml-language-server: $schema={SCHEMA_NAME}\n{read_text(study)}")
    return [study.name for study in studies]


def _write_country_weather(path: Path) -> None:
    from ..model.drafting.stand_in import generate_generic_weather
    from ..profiles.job import write_table

    table = generate_generic_weather().table
    in_mw = table["demand"] * (TEMPLATE_MEAN_MW / table["demand"].mean())
    write_table(path, table.assign(demand=in_mw.round()).round(4))


def _write_out_weather(folder: Path) -> None:
    """Write the starter study's generated weather beside it.

    The starter gets its hours as a file, which shows users the layout to put their own in.
    """
    from ..files.tables import write_csv
    from ..model.read import read_inputs

    study = folder / STARTER_NAME
    record = read_inputs(study).record
    write_csv(folder / "generated_weather.csv", record.table.round(4).reset_index())
    lines = read_text(study).split("\n")
    named = ["profiles: generated_weather.csv" if x.startswith("profiles:") else x for x in lines]
    write_text(study, "\n".join(named))
