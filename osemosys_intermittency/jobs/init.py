"""Starter studies, copied from the templates that ship with the package."""

import shutil
from pathlib import Path

from ..errors import InputError, suggestion
from ..files.bundled import bundled
from ..files.output import new_folder
from ..files.text import read_text, write_text
from ..study.load import STARTER_NAME

DEFAULT_TEMPLATE = "example"
SCHEMA_NAME = "study.schema.json"


def example_study() -> Path:
    return bundled("templates") / DEFAULT_TEMPLATE / STARTER_NAME


def write_template(folder: Path, template: str) -> list[Path]:
    """Returns the studies written. They are the user's from then on, and are never replaced."""
    templates = {study.parent.name: study.parent for study in bundled("templates").glob("*/*.yaml")}
    if template not in templates:
        hint = suggestion(template, sorted(templates))
        raise InputError(f"There is no template '{template}'. {hint}")
    with new_folder(folder) as draft:
        for file in templates[template].iterdir():
            if file.is_file():
                shutil.copyfile(file, draft / file.name)
        if template == DEFAULT_TEMPLATE:
            _write_out_weather(draft)
        studies = sorted(draft.glob("*.yaml"))
        shutil.copyfile(bundled("templates") / SCHEMA_NAME, draft / SCHEMA_NAME)
        for study in studies:
            write_text(study, f"# yaml-language-server: $schema={SCHEMA_NAME}\n{read_text(study)}")
        return [folder / study.name for study in studies]


def _write_out_weather(folder: Path) -> None:
    """The starter gets its hours as a file, which shows users the layout to put their own in."""
    from ..files.tables import write_csv
    from ..planning.inputs import read_inputs

    study = folder / STARTER_NAME
    record = read_inputs(study).record
    assert record is not None
    write_csv(folder / "generated_weather.csv", record.table.round(4).reset_index())
    lines = read_text(study).split("\n")
    named = ["profiles: generated_weather.csv" if x.startswith("profiles:") else x for x in lines]
    write_text(study, "\n".join(named))
