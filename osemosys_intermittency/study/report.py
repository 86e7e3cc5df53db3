"""The `report` key: how the page is headed, and what it calls the technologies."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from .base import StudySection
from .patterns import look_up_by_pattern

Label = Annotated[str, Field(min_length=1, max_length=200)]


class Report(StudySection):
    """What the page and the terminal show. It changes no figure."""

    title: Label | None = None
    """The title of the page. Default: the name of the study's file."""
    date: Annotated[Label, BeforeValidator(str)] | None = None
    """The date that stands beside the title, just as you write it."""
    names: dict[str, Label | list[str]] = {}
    """What to call technologies, as in `{"PWRSOL*": Solar PV}`. Those that get the same name are
    added up. A group can also be written with its name first, as in `{Gas: [CCGT, OCGT]}`. Default:
    the kind of plant, as far as its fuel or its name tells."""

    @property
    def by_pattern(self) -> dict[str, str]:
        found: dict[str, str] = {}
        for key, given in self.names.items():
            found |= {key: given} if isinstance(given, str) else dict.fromkeys(given, key)
        return found

    def rename(self, technology: object) -> str | None:
        return look_up_by_pattern(self.by_pattern, technology)
