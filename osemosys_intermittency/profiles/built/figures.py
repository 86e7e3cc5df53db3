"""Tables of energy and peak demand, by month or by year."""

import re
from calendar import month_name
from dataclasses import dataclass, replace
from itertools import filterfalse
from pathlib import Path

import pandas as pd

from ...arrays import Floats
from ...conversions import MONTHS_PER_YEAR
from ...errors import InputError, listing
from ...files.tables import Table
from ...study.sources import FileSource
from ..layouts import PARTS, find_date_columns
from ..months import read_months
from ..stamps import to_times
from ..titles import Titles
from ..units import FileUnit, recognise_unit, split_header
from ..values import Values
from .labels import read_label, spell_month, split_year

_PEAK = re.compile(r"peaks?|m[aá]x\w*|punta|pico|pointe|spitze\w*|höchstlast", re.IGNORECASE)
_ENERGY = re.compile(r"energ\w*|consum\w*|consommation|verbrauch|sales|generation", re.IGNORECASE)
_DEMAND = re.compile(r"demand|load", re.IGNORECASE)
_NO_FIGURE = re.compile(r"date|time|hour|factor|growth|price|cost|off.?peak|temp", re.IGNORECASE)


@dataclass(frozen=True)
class Figures:
    """A column of peaks in MW or of energy in MWh, with 12 values or one for the `year`."""

    file: Path
    header: str
    is_peak: bool
    values: Floats
    year: int | None

    def is_of(self, zone: str) -> bool:
        """Whether its header names this zone or, if that names none, its file does."""
        own = read_label(_ENERGY.sub("", _PEAK.sub("", self.header.replace("_", " ")))).zone
        return own == zone or (not own and f"_{zone}_" in f"_{read_label(self.file.stem).zone}_")


def read_figures(table: Table, source: FileSource) -> list[Figures]:
    """The columns of energy and peaks in a table by month or year. Any other table has none."""
    if not len(table) or table.find(*PARTS["day"], "hour"):
        return []
    table = _turn_months_into_rows(table)
    titles, units = Titles.of(table), {}
    for column, below in table.cells.iloc[0].items():
        unit = split_header(column)[1] or recognise_unit(column) or recognise_unit(below)
        is_figure = _PEAK.search(column) or _ENERGY.search(column) or (unit and unit.is_energy)
        if is_figure and not _NO_FIGURE.search(column) and not (unit and unit.is_share):
            units[column] = unit
    if not units or (periods := _read_periods(table)) is None or periods.duplicated().mean() > 0.8:
        return []
    if (twice := periods.duplicated()).any():
        raise InputError(
            f"{table.where(twice.idxmax())}: {month_name[periods['month'][twice].iloc[0]]} stands "
            "twice. Add a column 'year', or give each zone columns of its own."
        )
    table = replace(table, cells=table.cells.loc[periods.index])
    return [
        _read_column(table, source, periods, column, unit, titles.common_unit([column]))
        for column, unit in units.items()
    ]


def refuse_unnamed_figures(table: Table) -> None:
    """Refuse a demand by month or year that says neither that it is energy nor that it is peaks."""
    table = _turn_months_into_rows(table)
    periods = _read_periods(table)
    if periods is None or periods.duplicated().any() or not periods.any(axis=None):
        return
    for column in filterfalse(_NO_FIGURE.search, table.columns):
        unit = split_header(column)[1]
        if _DEMAND.search(column) or (unit and unit.goal == "MW"):
            raise InputError(
                f"{table.where()}: {column} is by {'month' if periods['month'].any() else 'year'}, "
                "and may be a peak, a mean or energy. Give demand by the hour or, beside typical "
                "days, head its peaks 'Peak (MW)' and its energy 'Energy (GWh)'."
            ) from None


def _parse_month(text: str) -> int:
    label = read_label(spell_month(text))
    return label.months[0] if len(label.months) == 1 and not label.zone else 0


def _turn_months_into_rows(table: Table) -> Table:
    """A table with a column for each month, as one with a row for each. Others stay as they are."""
    months = [column for column in table.columns if _parse_month(column)]
    if not MONTHS_PER_YEAR / 2 < len(months) < len(table.columns):
        return table
    before = table.columns[: table.columns.index(months[0])]
    names = [" ".join(row) for row in table.cells[before].to_numpy()]
    if len(set(names)) < len(names):
        return table
    cells = table.cells[months].T.set_axis(names, axis=1).rename_axis("month").reset_index()
    return replace(table, header=tuple(cells.columns), cells=cells)


def _read_periods(table: Table) -> pd.DataFrame | None:
    """The year and month of each row that has figures, or 0. None if rows are anything else."""
    cells, year, named = table.cells, table.find(*PARTS["year"]), table.find(*PARTS["month"])
    years = cells[year].replace("", None).ffill().fillna("") if year else pd.Series("", cells.index)
    periods = pd.DataFrame({"year": years.str.extract(r"(\d{4})")[0].fillna(0).astype(int)})
    column = named or next((c for c in table.columns if c != year), table.columns[0])
    months = cells[column].map(_parse_month)
    if months.nunique() > 2 and 2 * (months > 0).sum() > len(table):
        stated = cells[column].map(lambda text: split_year(text)[1])
        return periods.assign(year=periods["year"].clip(lower=stated), month=months)[months > 0]
    dates = find_date_columns(table)
    dated = cells[cells[(dates or [column])[0]].str.match(r"\d+[-/.mM]\d|\d+[- ]\w{3}")]
    if len(dated) > MONTHS_PER_YEAR / 2 and (dates or named):
        if not (stamps := read_months(replace(table, cells=dated), (dates or [column])[:1])):
            return None
        times = to_times(stamps.day)
        return pd.DataFrame({"year": times.year, "month": times.month}, dated.index)
    periods = periods[periods["year"] > 0] if year else periods
    is_yearly = len(periods) and periods["year"].is_unique and (year or not dates) and not named
    return periods.assign(month=0) if is_yearly else None


def _read_column(
    table: Table,
    source: FileSource,
    periods: pd.DataFrame,
    column: str,
    unit: FileUnit | None,
    in_title: FileUnit | None,
) -> Figures:
    """The latest figure for each month, or that of the latest year. `year` sets the latest."""
    is_peak = bool(_PEAK.search(column))
    unit = unit or (in_title if in_title and in_title.is_energy != is_peak else None)
    if is_peak == bool(unit and unit.is_energy):
        raise InputError(
            f"{table.where()}: {column} needs a unit of {'power' if is_peak else 'energy'}. Write "
            f"it in the header, as in '{'Peak (MW)' if is_peak else 'Energy (GWh)'}'."
        )
    values = Values.read(table, column, source.decimal, None, source.missing)
    if problems := values.problems(values.numbers <= 0, "should be above zero"):
        raise InputError(*problems)
    found = periods.assign(value=values.numbers * (unit.scale if unit else 1)).dropna()
    if source.year in found["year"].to_numpy():
        found = found[found["year"] <= source.year]
    found = found.sort_values(["month", "year"]).drop_duplicates("month", keep="last")
    lacking = sorted(set(range(1, MONTHS_PER_YEAR + 1)) - set(found["month"]))
    if periods["month"].any() and lacking:
        raise InputError(
            f"{table.where()}: {column} is missing for {listing(month_name[m] for m in lacking)}. "
            "Give it for all 12 months, or for the whole year."
        )
    year = int(found["year"].max()) or None
    return Figures(source.file, column, is_peak, found["value"].to_numpy(), year)
