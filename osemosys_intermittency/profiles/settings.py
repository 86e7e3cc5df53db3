"""The options of `profiles`, handed to the files and series that they are for."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ..errors import InputError, suggestion
from ..files.cells import name_key
from ..study.sources import SeriesSource

Settings = Mapping[str, Any]
"""Each setting has one value for all, or a mapping from the name of a file or series to a value.
In such a mapping, the value under "" is for all the others."""

_SERIES_SETTINGS = ("unit", "capacity", "annual_gwh", "peak_mw")


def list_capacity_files(settings: Settings) -> list[Path]:
    capacities = _index_by_target(settings.get("capacity")).values()
    return [Path(c["file"]) for c in capacities if isinstance(c, Mapping) and "file" in c]


def _index_by_target(value: Any) -> Mapping[Any, Any]:
    if isinstance(value, Mapping) and "file" not in value:
        return value
    return {} if value is None else {"": value}


class Targets:
    """Hands each file and series its settings, and remembers which settings were used."""

    def __init__(self, settings: Settings) -> None:
        known = [name for name in SeriesSource.model_fields if name not in ("file", "column")]
        for name in settings.keys() - known:
            raise InputError(f"There is no setting '{name}'. {suggestion(name, known)}")
        self._settings = {name: _index_by_target(value) for name, value in settings.items()}
        self._used: dict[tuple[str, str], list[str]] = {}
        """By setting and target, the series that were given it."""

    def source(self, form: type[Any], path: Path, *series: str) -> Any:
        keys = [name_key(name) for name in (*series, str(path), path.name, path.stem, "")]
        chosen = {}
        for name, values in self._settings.items():
            by_key = {name_key(str(target)): target for target in values}
            target = next((by_key[key] for key in keys if key in by_key), None)
            if target is not None and name in form.model_fields:
                chosen[name] = values[target]
                self._used.setdefault((name, target), []).extend(series[:1])
        try:
            return form(file=path, **chosen)
        except ValidationError as error:
            problems = (f"{e['loc'][0]} is {e['input']!r}: {e['msg']}." for e in error.errors())
            raise InputError(*problems) from None

    def find_sharing(self, setting: str) -> list[str]:
        """The most series that have been given one and the same entry of a setting."""
        given = (series for (name, _), series in self._used.items() if name == setting)
        return max(given, key=len, default=[])

    def named_series(self) -> list[str]:
        return [str(target) for name, target in self._used if name in _SERIES_SETTINGS]

    def unused(self, choices: Sequence[str]) -> list[str]:
        return [
            f"{name}: there is no file {'or series ' * (name in _SERIES_SETTINGS)}'{target}' to "
            f"set it for. {suggestion(target, choices)}"
            for name, values in self._settings.items()
            for target in values
            if target and (name, target) not in self._used
        ]
