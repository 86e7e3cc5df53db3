"""What each publisher's files do not say in a way that the general reader can see."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..files.cells import name_key
from ..files.numbers import DecimalMark, parse_number
from ..files.tables import Table
from .epw import TITLE as EPW_TITLE
from .titles import Titles
from .zones import name_offset


@dataclass(frozen=True)
class Publisher:
    """How to recognise one publisher's files, and what to assume about them.

    All patterns are regular expressions that ignore letter case.

    `signature` is looked for in the titles and the header, one name to a line. `names` renames
    series: the first pattern that matches a whole name applies. `output` is the column that is in
    `output_unit`, from a plant whose size in kW the pattern `plant_kw` finds in the titles.
    `readings` matches the headers whose values hold at the stamp, and are not means of a step.
    `ending` is None where the stamps must show what they mark. With `cuts_offset`, hours in a zone
    such as UTC+5:30 are whole hours of UTC, labelled as if the zone were UTC+5.
    """

    name: str
    signature: str
    zone: str | None = None
    ending: bool | None = False
    separator: str = ","
    decimal: DecimalMark | None = None
    names: Mapping[str, str] = field(default_factory=dict)
    output: str | None = None
    output_unit: str | None = None
    plant_kw: str | None = None
    readings: str | None = None
    wind_height: float | None = None
    keeps_solar_time: bool = False
    cuts_offset: bool = False

    def is_output(self, header: str) -> bool:
        return name_key(header) == name_key(self.output or "")

    def zone_of(self, titles: Titles) -> str | None:
        """The time zone of this publisher's file, if it is known.

        NASA's local solar time is that of the nearest multiple of 15 degrees of longitude.
        """
        if self.keeps_solar_time and titles.longitude is not None:
            return name_offset(60 * round(titles.longitude / 15))
        return self.zone

    def rename(self, name: str) -> str:
        for pattern, better in self.names.items():
            if match := re.fullmatch(pattern, name):
                return match.expand(better)
        return name

    def decimal_in(self, table: Table) -> DecimalMark | None:
        """The publisher's decimal mark, unless the file has since been saved in another way."""
        if self.decimal and table.separator == self.separator:
            return table.decimal or self.decimal
        return None

    def plant_mw(self, table: Table) -> float | None:
        match = self.plant_kw and re.search(self.plant_kw, "\n".join(table.above), re.IGNORECASE)
        size = parse_number(match[1]) if match else None
        return size / 1000 if size else None


def _describe_ninja(kind: str, series: str) -> Publisher:
    return Publisher(
        "Renewables.ninja",
        rf"renewables\.ninja\W+{kind}",
        zone="UTC",
        names={"electricity|national": series, "(o(?:n|ff)shore)": rf"{series}_\1"},
        output="electricity",
        output_unit="kW",
        plant_kw=r'capacity"*\W+(\d[\d.]*)',
    )


_SMARD_NAMES = {
    r"(gesamt_|total_)?(netzlast|grid_load)(_original\w+|_berechnete\w+|_calculated\w+)?": "demand",
    r"photovolta\w+": "solar",
    r"(\w+)_(originalaufl|berechnete_aufl|original_resol|calculated_resol)\w+": r"\1",
}
_NO_DEMAND = r"\A(?![\s\S]*^\w*(demand|load))[\s\S]*"

PLAIN = Publisher("plain table", "", ending=None)
PUBLISHERS = (
    _describe_ninja("(solar|pv)", "solar"),
    _describe_ninja("wind", "wind"),
    Publisher(
        "PVGIS",
        r"^radiation database|^h_sun$|^time ?\(utc\)$[\s\S]*^g\(h\)$",
        zone="UTC",
        names={"p": "solar"},
        output="P",
        output_unit="W",
        plant_kw=r"nominal power.*\(kWp\)\W+(\d+(?:[.,]\d+)?)",
        readings=r"^g",
    ),
    Publisher("NASA POWER", r"nasa/power", keeps_solar_time=True),
    Publisher("NSRDB", r"^nsrdb\b|^source location id\b", readings=".", wind_height=2),
    Publisher("TMY3", r"^date \(mm/dd/yyyy\)\ntime \(hh:mm\)$", ending=None, wind_height=10),
    Publisher(
        "EPW", rf"^{EPW_TITLE}$[\s\S]*^irradiance time offset", readings="W/m2", wind_height=10
    ),
    Publisher("EPW", f"^{EPW_TITLE}$", wind_height=10),
    # Its radiation is the sum over the hour before the stamp.
    Publisher("ERA5", rf"{_NO_DEMAND}^ssrd\b", zone="UTC", ending=True, readings=r"^[uv]\d"),
    Publisher("ERA5", rf"{_NO_DEMAND}^valid_time$[\s\S]*^u100?\b", zone="UTC", readings="."),
    # Its radiation is the mean of the step before the stamp.
    Publisher(
        "Open-Meteo",
        r"utc_offset_seconds[\s\S]*(radiation|irradiance)(?!_instant)|^shortwave_radiation \(",
        ending=True,
        readings="wind|instant",
        cuts_offset=True,
    ),
    Publisher("Open-Meteo", r"utc_offset_seconds", readings="wind|instant", cuts_offset=True),
    Publisher(
        "ENTSO-E",
        r"^mtu\b|actual total load|actual aggregated",
        names={
            r"actual_total_load\w*": "demand",
            r"day_ahead_total_load_forecast\w*": "demand_forecast",
            r"(\w+)_actual_aggregated": r"\1",
        },
    ),
    Publisher(
        "EIA-930",
        r"^(region|ba) code$|^balancing authority$|^respondent$|^ba$[\s\S]*^utc time$",
        zone="UTC",
        ending=True,
        decimal=".",
        names={"d": "demand", r"(?:net_generation_from_)?(wind|solar)(?:_generation)?": r"\1"},
    ),
    Publisher(
        "SMARD",
        r"originalaufl|berechnete aufl|netzlast|photovoltaik ?\[mwh",
        zone="Europe/Berlin",
        separator=";",
        decimal=",",
        names=_SMARD_NAMES,
    ),
    Publisher(
        "SMARD",
        r"(original|calculated) resolution|grid load\)? ?\[mwh|photovoltaics ?\[mwh",
        zone="Europe/Berlin",
        separator=";",
        decimal=".",
        names=_SMARD_NAMES,
    ),
    Publisher("Open Power System Data", r"^utc_timestamp$", zone="UTC", decimal="."),
)


def recognise_publisher(table: Table) -> Publisher:
    """The publisher whose signature a table has, or `PLAIN`."""
    text = "\n".join([*table.above, *table.header])
    flags = re.IGNORECASE | re.MULTILINE
    return next((one for one in PUBLISHERS if re.search(one.signature, text, flags)), PLAIN)
