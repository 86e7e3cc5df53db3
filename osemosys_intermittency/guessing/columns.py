"""Which series in the user's files are demand, wind and solar, and which zone each is for."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

import pandas as pd

from ..errors import InputError, listing
from ..profiles.built.days import TypicalDays
from ..profiles.built.demand import explain_lone_figures
from ..profiles.columns import Column
from ..profiles.opening import FileContents, as_series, open_file
from ..profiles.reader import HourlyFile
from ..profiles.renewables.derive import RESOURCES, can_derive
from ..profiles.units import make_series_name
from ..profiles.weather_file import read_parameters
from ..slicing.days import DARKNESS_SHARE
from ..study.sources import Generated, Profiles, SeriesSource
from .names import HYDRO, OFFSHORE, SOLAR, WIND

DEMAND = "demand"
PEAK_OUTPUT = 0.8
"""The share of its capacity that a fleet of wind or solar plant is taken to reach at best."""

_WORDS = {
    OFFSHORE: r"(wind_?)?(off_?shore|wof)(_?wind)?|wind_off",
    WIND: r"(on_?shore_?)?wind(_?on_?shore)?|on_?shore|wnd|won|e[oó]li[a-z]*",
    SOLAR: r"solar(_?pv)?|solaire|s?pv|[a-z]*otovolta[a-z]*",
    HYDRO: r"h[yi]dro[a-z]*|inflow",
    DEMAND: r"demand[ae]?|load|consum[a-z]*|consommation|netzlast|verbrauch|carga",
}
_NO_SERIES = (
    r"price|forecast|speed|direction|temperature|residual|net_load|installed|capacity(?!_factor)"
)
_NOT_A_ZONE = {
    "mw",
    "cf",
    "capacity",
    "factor",
    "actual",
    "total",
    "generation",
    "profile",
    "hourly",
}
_FEW_COLUMNS = 3
"""In a file of up to so many columns, none with a telling name, their shapes decide their kinds."""


@dataclass(frozen=True)
class OfferedSeries:
    """A series that the files have. `name` is what the study calls it."""

    name: str
    kind: str
    places: tuple[str, ...] = ()
    """The words of its name that may be a zone's."""
    files: tuple[Path, ...] = ()
    column: str = ""
    span: tuple[pd.Timestamp, pd.Timestamp] | None = None
    capacity: float | None = None
    doubt: str = ""
    is_weather: bool = False
    """It is made from irradiance or wind speed."""


def find_offers(files: Sequence[Path]) -> list[OfferedSeries]:
    """The series of demand, wind, solar and hydro that the files have, or can be made from them."""
    opened = sum((open_file(as_series(path)) for path in dict.fromkeys(files)), FileContents())
    offers = [offer for file in opened.hourly for offer in _list_offers(file)]
    offers += map(_offer_built, opened.days)
    if opened.figures and all(offer.kind != DEMAND for offer in offers):
        raise explain_lone_figures(opened.figures[0])
    if all(offer.kind == HYDRO for offer in offers):
        found = listing(column.name for file in opened.hourly for column in file.columns)
        raise InputError(
            f"{listing(files)}: no column can be told to be demand, wind or solar ({found}). Put "
            "those words in the header, with the zone if there are several, as in wind_north."
        )
    given = {offer.kind for offer in offers if not offer.is_weather}
    offers = _name_apart([one for one in offers if not (one.is_weather and one.kind in given)])
    figures = [one.file for one in opened.figures]
    return [
        replace(one, files=tuple(dict.fromkeys([*one.files, *figures * (one.kind == DEMAND)])))
        for one in offers
    ]


def list_offers(profiles: Profiles) -> list[OfferedSeries]:
    """The series that a study could ask for by name. Only the files' headers are read."""
    if isinstance(profiles, Generated):
        generated = profiles.generated
        if generated.fit_to:
            return list_offers(generated.fit_to)
        names = list(read_parameters(generated.parameters).series)
    elif isinstance(profiles, dict):
        names = list(profiles)
    else:
        names = []
        for source in map(as_series, profiles if isinstance(profiles, list) else [profiles]):
            opened = open_file(source)
            names += [days.name for days in opened.days]
            for file in opened.hourly:
                made = [resource for resource in RESOURCES if can_derive(file, resource)]
                own = map(_name_as_written, file.columns)
                names += [*made, *(one for one in own if not made or one in (DEMAND, *RESOURCES))]
    read = {name: _read_name(make_series_name(name)) for name in names}
    return [
        OfferedSeries(name, *found)
        for name, found in read.items()
        if found and not re.search(_NO_SERIES, name.lower())
    ]


def choose_offer(
    offers: Sequence[OfferedSeries], kind: str, context: Sequence[str]
) -> tuple[OfferedSeries | None, str]:
    """The series of this kind whose name is found most often in `context`, and any doubt.

    Offshore wind takes the zone's own onshore series before another zone's offshore one.
    """

    def fit(offer: OfferedSeries) -> tuple[int, int, bool, bool]:
        hits = [word for word in offer.places for name in context if _mentions(name, word)]
        return len(hits), max(map(len, hits), default=0), not offer.places, offer.kind == kind

    kinds = (WIND, OFFSHORE) if kind in (WIND, OFFSHORE) else (kind,)
    fitting = [offer for offer in offers if offer.kind in kinds]
    if kind == WIND:
        fitting = [offer for offer in fitting if offer.kind == WIND] or fitting
    if not fitting:
        return None, ""
    best = max(fitting, key=fit)
    equals = [offer.name for offer in fitting if fit(offer) == fit(best)]
    doubt = ""
    if len(equals) > 1:
        doubt = f"No name tells which of {listing(equals, 6)} is its zone's."
    return best, f"{doubt} {best.doubt}".strip()


def _mentions(name: str, word: str) -> bool:
    """Whether a name holds a word.

    A letter or a digit alone is in most codes, so it must be a word of its own.
    """
    return word in (name.lower() if len(word) > 1 else make_series_name(name).split("_"))


def _list_offers(file: HourlyFile) -> Iterator[OfferedSeries]:
    path = file.source.file
    columns = [column for column in file.columns if not re.search(_NO_SERIES, column.name)]
    if resources := [resource for resource in RESOURCES if can_derive(file, resource)]:
        columns = [column for column in columns if column.name in (DEMAND, *RESOURCES)]
        span = tuple(_read_values(file, file.columns[0]).index[[0, -1]])
        yield from (
            OfferedSeries(name, name, (), (path,), name, span, is_weather=True)
            for name in resources
        )
    named = {column: _read_name(column.name) for column in columns}
    for column in columns:
        found = named[column]
        if found is None and len(columns) == 1:
            found = _read_name(make_series_name(path.stem))
        if found is None and (any(named.values()) or len(columns) > _FEW_COLUMNS):
            continue
        values = _read_values(file, column)
        kind, places = found or (_guess_kind_by_shape(values), ())
        name = _name_as_written(column)
        offer = OfferedSeries(name, kind, places, (path,), name, tuple(values.index[[0, -1]]))
        if found is None:
            offer = replace(offer, doubt=f"'{name}' is taken as {kind} by its shape alone.")
        if kind in (WIND, OFFSHORE, SOLAR) and values.max() > 1:
            capacity = float(f"{values.max() / PEAK_OUTPUT:.2g}")
            doubt = (
                f"'{name}' is output, and is divided by a guess of {capacity:g} installed. "
                "If the fleet grew, give its `capacity` by date."
            )
            offer = replace(offer, capacity=capacity, doubt=doubt)
        yield offer


def _offer_built(days: TypicalDays) -> OfferedSeries:
    places = tuple(filter(None, days.zone.split("_")))
    always = (pd.Timestamp(1900, 1, 1), pd.Timestamp(2100, 1, 1))
    return OfferedSeries(days.name, DEMAND, places, (days.source.file,), days.name, always)


def _name_as_written(column: Column) -> str:
    return column.header if column.header.lower() == column.name else column.name


def _read_values(file: HourlyFile, column: Column) -> pd.Series:
    source = SeriesSource.model_construct(file=file.source.file)
    return file.read(column, source, column.name, None).values.dropna()


def _read_name(name: str) -> tuple[str, tuple[str, ...]] | None:
    """The kind that a name says, and its other words."""
    for kind, words in _WORDS.items():
        if match := re.search(rf"(?<![a-z])({words})", name):
            others = f"{name[: match.start()]}_{name[match.end() :]}".split("_")
            return kind, tuple(word for word in others if word and word not in _NOT_A_ZONE)
    return None


def _guess_kind_by_shape(values: pd.Series) -> str:
    day = values.groupby(values.index.hour).mean()
    if day.min() < DARKNESS_SHARE * day.max():
        return SOLAR
    return WIND if values.min() < 0.15 * values.max() else DEMAND


def _name_apart(offers: list[OfferedSeries]) -> list[OfferedSeries]:
    """Give each series a name of its own.

    Like columns of files that follow each other are one series. Others are named by file.

    The weather of several sites is also offered as their mean, for where no name tells.
    """
    by_name: dict[str, list[OfferedSeries]] = defaultdict(list)
    for offer in offers:
        by_name[offer.name.lower()].append(offer)
    kept = []
    for name, like in by_name.items():
        overlap = any(_overlap(*pair) for pair in combinations(like, 2))
        if not overlap or like[0].is_weather:
            kept.append(replace(like[0], files=tuple(offer.files[0] for offer in like)))
        for offer in like if overlap else ():
            stem = make_series_name(offer.files[0].stem)
            places = (_read_name(stem) or ("", tuple(stem.split("_"))))[1]
            own = stem if name in stem and stem != name else f"{offer.name}_{stem}"
            while any(other.name == own for other in kept):
                own += "_"
            kept.append(replace(offer, name=own, places=offer.places + places))
    return kept


def _overlap(first: OfferedSeries, second: OfferedSeries) -> bool:
    assert first.span and second.span, "a series from a file has hours"
    start, end = max(first.span[0], second.span[0]), min(first.span[1], second.span[1])
    return end - start > pd.Timedelta(days=2)
