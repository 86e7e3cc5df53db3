"""Tables of typical days: one day, or days by month, season or kind of day."""

import re
from calendar import month_abbr
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import InputError, listing
from ...files.cells import name_key
from ...files.numbers import NO_VALUE, parse_number
from ...files.tables import Table
from ...study.sources import SeriesSource
from ..clock import Clock
from ..layouts import PARTS, find_date_columns, holds_mostly
from ..messages import format_count
from ..record import HOURS_PER_DAY
from ..series import Series
from ..stamps import MINUTES_PER_DAY, MINUTES_PER_HOUR, parse_clock
from ..titles import Titles
from ..units import FileUnit, make_series_name, recognise_unit, split_header
from ..values import Values
from ..variables import recognise_variable
from ..zones import find_zone, find_zone_in
from .labels import Label, read_label, spell_month

NEARLY_A_DAY = range(20, 27)
"""So many rows or columns are meant as the hours of a day, even if they are not 24."""

_NO_DEMAND = re.compile(
    r"wind|solar|(?<![a-z])s?pv|hydro|temp|price|cost|tariff|factor|^(index|no|id)$", re.IGNORECASE
)
_SUMMARY = re.compile(r"total|sum|max(imum)?|min(imum)?|std|energy")
_OF_DAYS = re.compile(r"season|saison|estaci|temporada|day|d[ií]a\b|jour|type|kind|tipo", re.I)
_HOUR_NAME = re.compile(r"^(?!.*(peak|max)).*(hour\b|hora|heure|stunde|time|period|interval)", re.I)
_LIKE_A_DATE = re.compile(r"\d\d?\W\d|\d\W?[^\W\d]{3}|[^\W\d]{3}\W?\d\d?$")


@dataclass(frozen=True)
class TypicalDays:
    """The typical days of one demand, each with a value for every hour from midnight.

    `zone` is empty unless its file has several demands. `step` is the hours that a value lasted.
    """

    name: str
    curves: dict[Label, Floats]
    source: SeriesSource
    clock: Clock | None
    zone: str = ""
    aliases: tuple[str, ...] = ()
    unit: FileUnit | None = None
    step: float = 1
    notes: tuple[str, ...] = ()

    def is_called(self, name: str) -> bool:
        return name_key(name) in map(name_key, (self.name, *self.aliases))


def read_typical_days(tables: Sequence[Table], source: SeriesSource) -> list[TypicalDays]:
    """The demands in tables of typical days. Several sheets are each named for days or a zone."""
    notes = list[str]()
    stacked = [(table, _stack_values(table, source, notes)) for table in tables]
    sheets = [(table, rows) for table, rows in stacked if rows is not None]
    found: dict[str, TypicalDays] = {}
    for table, rows in sheets:
        titles, hour = Titles.of(table), _find_hour_column(table) or ""
        rows["minute"], step = _place_hours(rows["hour"].to_numpy(), hour, titles, source)
        sheet = f"{table.sheet} " * (len(sheets) > 1)
        zone_name = source.zone or find_zone_in(hour) or titles.zone
        clock = Clock(zone_name, find_zone(zone_name, table.where())) if zone_name else None
        labels = {words: read_label(f"{sheet}{words}") for words in rows["words"].unique()}
        rows["label"] = rows["words"].map(labels)
        for (label, header), day in rows.groupby(["label", "header"], sort=False):
            own = split_header(header)[1] or recognise_unit(table.cells.iloc[0].get(header, ""))
            unit = own or titles.common_unit(rows["header"].unique())
            aliases = tuple(filter(None, (header, make_series_name(header), label.zone)))
            empty = TypicalDays("demand", {}, source, clock, label.zone, aliases, unit, step / 60)
            days = found.setdefault(label.zone, empty)
            if label in days.curves or (own and days.unit and own != days.unit):
                raise InputError(
                    f"{table.where()}: '{label.text}' repeats another day, or has another unit. "
                    "Give each day once, by a name such as 'Summer weekday', and all in one unit."
                )
            days.curves[label] = _make_curve(table.where(day.index[0]), label, day, step)
    if len(found) == 1:
        return [replace(days, zone="", notes=tuple(notes)) for days in found.values()]
    return [
        replace(days, name=f"demand_{zone}".strip("_"), notes=tuple(notes))
        for zone, days in found.items()
    ]


def take_as_typical(series: Series) -> TypicalDays | None:
    """A demand that has only one dated day, or one in each month, as typical days."""
    local = series.clock.to_local(series.time) if series.clock else series.time
    rows = pd.DataFrame({"minute": local.hour * 60, "value": series.values.to_numpy()})
    if len(rows) in NEARLY_A_DAY and local[-1] - local[0] <= pd.Timedelta(days=1):
        days = {Label(): rows if len(rows) < HOURS_PER_DAY else rows.drop_duplicates("minute")}
    elif local.normalize().nunique() == local.month.nunique() == 12:
        days = {read_label(month_abbr[month]): day for month, day in rows.groupby(local.month)}
    else:
        return None
    file = series.source.file
    curves = {label: _make_curve(str(file), label, day, 60) for label, day in days.items()}
    source = SeriesSource.model_construct(**dict(series.source) | {"unit": None})
    return TypicalDays(series.name, curves, source, series.clock)


def number_rows(table: Table) -> Table:
    """About 24 rows of nothing but numbers, with a column of hours."""
    if len(table) not in NEARLY_A_DAY or any(_holds_labels(table, c) for c in table.columns):
        return table
    return replace(table, cells=table.cells.assign(hour=list(map(str, range(len(table))))))


def _stack_values(table: Table, source: SeriesSource, notes: list[str]) -> pd.DataFrame | None:
    """Each value by its line, with its hour and the words for its day. None for other tables."""
    if not len(table) or _has_dates(table):
        return None
    across = [column for column in table.columns if not np.isnan(_parse_hour(column))]
    hour = None if len(across) >= NEARLY_A_DAY[0] else _find_hour_column(table)
    if hour is None and len(across) < NEARLY_A_DAY[0]:
        return None
    marker = source.missing or Titles.of(table).missing
    table = _keep_rows_of_days(table, hour, across, notes)
    rest = [c for c in table.columns if c not in (hour, table.find(*PARTS["year"]))]
    keys = [column for column in rest if _holds_labels(table, column)]
    columns = _choose_demands(table, [c for c in rest if c not in keys], notes) if hour else across
    if not columns or (days := _name_rows(table, keys)) is None:
        return None
    hours = table.cells[hour].map(_parse_hour) if hour else pd.Series(0, days.index)
    is_count = HOURS_PER_DAY + 2 < hours.max() < 2200 and hours.max() not in (47, 48, 95, 96)
    if is_count or pd.concat([days, hours], axis=1).duplicated().mean() >= 1 / 3:
        return None  # These are the hours of a longer time, without their dates.
    are_months = sorted(map(spell_month, columns)) == sorted(month_abbr[1:])
    parts = []
    for column in columns:
        values = Values.read(table, column, source.decimal, None, marker)
        if problems := values.problems_as("demand"):
            raise InputError(*problems)
        if column not in table.header and len(columns) > 1:
            raise InputError(
                f"{table.where()}: a column has no name, or that of another ({column}). Say all "
                "of each day in one row of the header, as in 'Summer weekday'."
            )
        words = spell_month(column) if are_months else re.sub(r"\[.*\]|\(%.*\)", "", column)
        part = {"words": (days + f" {words}").str.strip(), "header": column, "hour": hours}
        if not hour:
            part = {"words": days, "header": columns[0], "hour": _parse_hour(column)}
        parts.append(pd.DataFrame(part).assign(value=values.numbers))
    return pd.concat(parts)


def _has_dates(table: Table) -> bool:
    day = table.find(*PARTS["day"], *PARTS["day of year"])
    if day and holds_mostly(table, day, parse_number):
        return True
    return bool(set(find_date_columns(table)) - {table.find(*PARTS["month"])})


def _parse_hour(text: str) -> float:
    """The number in `13`, `H13`, `13:00`, `1 pm` or `13:00-14:00`, or NaN."""
    text = re.sub(r"(?i)^(h|he|hr|hour|hora|period)[ _]?(?=\d)", "", text)
    text = re.split(r"(?<=[\dhmM]) ?(?:-|\N{EN DASH}|to) ?(?=\d\d?(?:$|[:h. ]))", text)[0]
    if (number := parse_number(text)) is not None:
        return number if 0 <= number <= 100 * HOURS_PER_DAY else np.nan
    minutes, zone = parse_clock(text) if text[:1].isdecimal() else (-1, "")
    return np.nan if minutes < 0 or zone else minutes / MINUTES_PER_HOUR


def _find_hour_column(table: Table) -> str | None:
    """A column that is named for the time of day, or else the first if it counts like one."""
    named = [table.find(*PARTS["hour"]), *filter(_HOUR_NAME.search, table.columns)]
    for column in (*filter(None, named), table.columns[0]):
        texts = table.cells[column].iloc[:2000]
        hours = texts.map(_parse_hour).dropna().drop_duplicates().to_numpy(float)
        is_count = len(hours) >= NEARLY_A_DAY[0] and set(hours) <= set(range(HOURS_PER_DAY + 1))
        is_hour = column in named or is_count or texts.str.contains(":").any()
        if is_hour and len(hours) > 3 and hours.min() <= 100 and len(table.columns) > 1:
            return column
    return None


def _holds_labels(table: Table, column: str) -> bool:
    if column == table.find(*PARTS["month"], "season", "day type"):
        return True
    return not holds_mostly(table, column, lambda text: parse_number(text) is not None, True)


def _keep_rows_of_days(
    table: Table, hour: str | None, across: list[str], notes: list[str]
) -> Table:
    """The table without its row of units, totals and footnotes."""
    cells = table.cells
    has_numbers = cells.map(lambda text: text.lower() not in NO_VALUE and text[:1].isdecimal())
    if hour:
        kept = cells[hour].map(_parse_hour).notna()
    else:
        kept = has_numbers[across].any(axis=1)
        kept &= ~cells.iloc[:, 0].str.lower().str.fullmatch(_SUMMARY)
    if len(lost := cells[~kept & has_numbers.any(axis=1)]):
        names = listing(f"'{name}'" for name in lost[hour or table.columns[0]].unique())
        notes.append(
            f"Warning: the rows {names} of {table.path.name} are left out. Energy and peaks are "
            "read from a file or a sheet of their own."
        )
    return replace(table, cells=cells[kept])


def _choose_demands(table: Table, columns: list[str], notes: list[str]) -> list[str]:
    """The columns of demand, without weather, prices, a saved index, and sums over the days."""
    labels = {c: read_label(c) for c in columns if holds_mostly(table, c, bool)}
    by_days = any(label.names_days for label in labels.values())
    kept = [
        column
        for column, label in labels.items()
        if not (_NO_DEMAND.search(column) or recognise_variable(column))
        if not (by_days and not label.names_days and _SUMMARY.fullmatch(label.zone))
        if column != "column 1" or len(labels) == 1
    ]
    _refuse_days_beside_zones(table, [labels[column] for column in kept])
    if others := [column for column in labels if column not in kept]:
        notes.append(
            f"Warning: only demand is built from typical days, so {listing(others)} of "
            f"{table.path.name} is left out."
        )
    return kept


def _name_rows(table: Table, keys: list[str]) -> pd.Series | None:
    """The words that say which day each row is of. None if they seem to be dates."""
    names = pd.Series("", table.cells.index)
    for key in keys:
        texts = table.cells[key].replace("", None).ffill().fillna("")  # as under merged cells
        is_month = key == table.find(*PARTS["month"])
        spelt = {text: spell_month(text) if is_month else text for text in texts.unique()}
        for text, words in spelt.items():
            label = read_label(words)
            if _LIKE_A_DATE.search(words) and (label.months or words[0].isdecimal()):
                return None
            if not label.names_days and label.zone and (is_month or _OF_DAYS.search(key)):
                raise InputError(
                    f"{table.where((texts == text).idxmax())}: {key} is '{text[:60]}', which does "
                    "not say which days these are. Name months, as in Jan or 'Wet (May-Oct)', or "
                    "days, as in weekday or Fri-Sat."
                )
        _refuse_days_beside_zones(table, list(map(read_label, spelt.values())))
        names += texts.map(spelt) + " "
    return names.str.strip()


def _refuse_days_beside_zones(table: Table, labels: list[Label]) -> None:
    """A word that is not known passes for a zone, and a zone's code may pass for a day."""
    days = [label for label in labels if label.names_days and not label.zone]
    zones = [label for label in labels if label.zone and not label.names_days]
    if days and zones:
        raise InputError(
            f"{table.where()}: '{days[0].text}' reads as some days of the year, but "
            f"'{zones[0].text}' as a zone. If both are days, name them as in weekday, Fri-Sat or "
            "'Wet (May-Oct)'. If both are zones, write their names out."
        )


def _place_hours(
    numbers: Floats, header: str, titles: Titles, source: SeriesSource
) -> tuple[Floats, int]:
    """The minute at which each value begins, and the minutes that it lasts."""
    last = numbers.max()
    if last >= 1000:
        numbers = numbers // 100 + numbers % 100 / MINUTES_PER_HOUR
    elif last <= 1:  # as a spreadsheet keeps times
        numbers = numbers * HOURS_PER_DAY
    elif last > NEARLY_A_DAY[-1]:
        numbers = numbers / (2 if last <= 50 else 4)
    minutes = np.rint(numbers * MINUTES_PER_HOUR)
    step = int(pd.Series(np.diff(np.unique(minutes))).mode().get(0, MINUTES_PER_HOUR))
    is_ending = minutes.min() > 0 and minutes.max() == MINUTES_PER_DAY
    is_ending |= minutes[0] == step and minutes[-1] == 0
    is_ending |= titles.ending or bool(re.search(r"(?i)\b(end(ing)?|he)\b", header))
    if source.stamps == "ending" or (is_ending and not source.stamps):
        minutes = minutes - step
    return (minutes - minutes.min() % step) % MINUTES_PER_DAY, step


def _make_curve(where: str, label: Label, rows: pd.DataFrame, step: int) -> Floats:
    """A day's 24 hourly means, from a value for each of its steps."""
    day = f"{where}: the typical day" + f" '{label.text}'" * bool(label.names_days)
    if label.lacks_months:
        raise InputError(
            f"{day} does not say which months its season has. Add them to its name, as in "
            "'Wet (May-Oct)'."
        )
    filled, wanted = rows.dropna().sort_values("minute"), np.arange(0, MINUTES_PER_DAY, step)
    if not np.array_equal(filled["minute"], wanted):
        faults = {
            "Add the one for": np.setdiff1d(wanted, filled["minute"]),
            "Keep only one for": filled["minute"][filled["minute"].duplicated()].unique(),
        }
        advice = (f" {do} {_format_steps(at, step)}." for do, at in faults.items() if len(at))
        raise InputError(
            f"{day} has {format_count(len(filled), 'value')}, and needs {len(wanted)}, evenly "
            f"from midnight to midnight.{''.join(advice)}"
        )
    by_minute = np.repeat(filled["value"].to_numpy(), step)[:MINUTES_PER_DAY]
    if not by_minute.any():
        raise InputError(f"{day} is all zero. Give its demand.")
    return by_minute.reshape(HOURS_PER_DAY, -1).mean(axis=1)


def _format_steps(starts: Floats, step: int) -> str:
    spans = ((*divmod(int(start), 60), *divmod(int(start) + step, 60)) for start in starts)
    return listing(("{:02}:{:02} to {:02}:{:02}".format(*span) for span in spans), most=4)
