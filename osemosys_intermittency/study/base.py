"""What every part of the study file shares."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo


class StudySection(BaseModel):
    """A group of study keys. It is frozen, and refuses keys that it does not know."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @classmethod
    def list_keys(cls) -> dict[str, str]:
        """Each field's name, by the key that a study writes for it."""
        return {field.alias or name: name for name, field in cls.model_fields.items()}


def _resolve_path(value: Any, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path) or not str(value).strip() or "\0" in str(value):
        raise ValueError("should be the path of a file")
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / Path(str(value).replace("\\", "/"))


def as_list(value: Any) -> Any:
    """Wrap a single entry in a list, so that it may stand where a list is expected."""
    return [value] if isinstance(value, str | int | dict) else value


StudyPath = Annotated[Path, BeforeValidator(_resolve_path)]
"""A path relative to the study file, written with either kind of slash."""

Share = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0, le=1e12)]
Positive = Annotated[float, Field(gt=0, le=1e12)]
