"""A data set as a folder of otoole's CSV files, which is a Frictionless data package too."""

import json
from pathlib import Path
from typing import Any

from ...files.output import FORMAT_VERSION
from ...files.tables import write_csv
from ...files.text import write_text
from ..dataset import VALUE, Dataset
from .config_writer import format_config_text, format_extra_config_text
from .layout import DataTables, lay_out

CONFIG = "config.yaml"
DESCRIPTOR = "datapackage.json"
# otoole refuses a folder with a CSV file that its config does not name, but ignores subfolders.
EXTRA = "extra"

_FIELD_TYPES = {"int": "integer", "float": "number", "str": "string"}


def write_folder(dataset: Dataset, folder: Path) -> list[str]:
    """Write the CSV files, `config.yaml` and `datapackage.json`, and return notes on them."""
    layout = lay_out(dataset)
    folder.mkdir(parents=True, exist_ok=True)
    write_text(folder / CONFIG, format_config_text(layout.config))
    if layout.extra:
        (folder / EXTRA).mkdir(exist_ok=True)
        write_text(folder / EXTRA / CONFIG, format_extra_config_text(layout.extra))
    for name, table in layout.tables.items():
        write_csv(folder / _choose_path(name, layout), table)
    descriptor = {
        "profile": "tabular-data-package",
        "name": "osemosys-data",
        "format_version": FORMAT_VERSION,
        "resources": [_describe_resource(name, layout) for name in layout.tables],
    }
    write_text(folder / DESCRIPTOR, json.dumps(descriptor, indent=1) + "\n")
    if not layout.beyond_otoole:
        return layout.notes
    return [
        *layout.notes,
        f"otoole has no place for {', '.join(layout.beyond_otoole)}. "
        f"Kept in the subfolder '{EXTRA}', which otoole does not read.",
    ]


def _choose_path(name: str, layout: DataTables) -> str:
    return f"{name}.csv" if name in layout.config else f"{EXTRA}/{name}.csv"


def _describe_resource(name: str, layout: DataTables) -> dict[str, Any]:
    columns = list(layout.tables[name].columns)
    fields = [
        {"name": column, "type": _choose_field_type(name if column == VALUE else column, layout)}
        for column in columns
    ]
    schema: dict[str, Any] = {"fields": fields}
    if name in layout.config:
        indices = columns[:-1]
        schema["primaryKey"] = indices or columns
        schema["foreignKeys"] = [
            {"fields": [index], "reference": {"resource": index.lower(), "fields": [VALUE]}}
            for index in indices
        ]
    return {
        "profile": "tabular-data-resource",
        "name": name.lower(),
        "title": name,
        "path": _choose_path(name, layout),
        "encoding": "utf-8",
        "dialect": {"delimiter": ",", "doubleQuote": True},
        "schema": {key: value for key, value in schema.items() if value},
    }


def _choose_field_type(name: str, layout: DataTables) -> str:
    definition = layout.config.get(name) or layout.extra.get(name)
    return _FIELD_TYPES[definition.dtype if definition else "str"]
