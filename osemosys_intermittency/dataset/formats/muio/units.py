"""The units that a case states, which its data set has no place for."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from .archive import GENERAL, read_case_files


@dataclass(frozen=True)
class CaseUnits:
    """Units as MUIO names them, such as MW or PJ. One that the case does not give is empty."""

    capacity: Mapping[str, str]
    """By technology."""
    activity: Mapping[str, str]
    """By technology."""
    fuel: Mapping[str, str]
    currency: str
    """Its code, such as USD. MUIO's costs are in millions of it."""


def read_case_units(path: Path) -> CaseUnits:
    files = read_case_files(path)
    general = files.load(GENERAL)

    def by_name(members: str, name: str, unit: str) -> dict[str, str]:
        return {str(one[name]): str(one.get(unit) or "") for one in general.get(members, ())}

    with files.trusting(GENERAL):
        return CaseUnits(
            by_name("osy-tech", "Tech", "CapUnitId"),
            by_name("osy-tech", "Tech", "ActUnitId"),
            by_name("osy-comm", "Comm", "UnitId"),
            str(general.get("osy-currency") or ""),
        )
