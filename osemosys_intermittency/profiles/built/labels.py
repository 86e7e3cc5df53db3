"""What a label such as `Summer weekday`, `Wet (May-Oct)` or `North Jan` says."""

import re
from calendar import month_abbr
from collections.abc import Sequence
from dataclasses import dataclass, field
from unicodedata import normalize

from ...files.numbers import parse_number
from ..units import recognise_unit

# English, German, French, Spanish, Portuguese and Italian, without their accents.
_MONTHS = (
    "january januar janvier enero janeiro gennaio",
    "february februar fevrier febrero fevereiro febbraio",
    "march marz mrz mars marzo marco",
    "april avril abril aprile",
    "may mai mayo maio maggio",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto",
    "september septembre septiembre setiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
_WEEKDAYS = (
    "mondays montag lundi lunes segunda lunedi",
    "tuesdays dienstag mardi martes terca martedi",
    "wednesdays mittwoch mercredi miercoles quarta mercoledi",
    "thursdays donnerstag jeudi jueves quinta giovedi",
    "fridays freitag vendredi viernes sexta venerdi",
    "saturdays samstag samedi sabados sabato",
    "sundays sonntag dimanche domingos domenica",
)
_SEASONS = {
    "winter|hiver|invierno|inverno": (12, 1, 2),
    "spring|fruhling|printemps|primavera": (3, 4, 5),
    "summer|sommer|ete|verano|verao|estate": (6, 7, 8),
    "autumn|fall|herbst|automne|otono|outono|autunno": (9, 10, 11),
    "shoulder|intermediate|transition|ubergang(szeit)?": (3, 4, 5, 9, 10, 11),
}
"""The months of each season north of the equator."""
_LOCAL_SEASON = (
    r"wet|dry|rain[sy]?|monsoon|harmattan|hot|warm|cool|cold|lluvi\w+|sec[ao]|seche|pluies"
    r"|humed[ao]|humide|chuv\w+|season|saison|estacion|temporada"
)
WORKING, WEEKEND, HOLIDAY, PEAK = "working", "weekend", "holiday", "peak"
_KINDS = {
    PEAK: r"peak(day)?|punta|pico|pointe",
    WEEKEND: r"weekends?|wochenende|(fin|fim)desemana|non(work|week)\w*|nolabora\w+",
    WORKING: r"week(days?)?|work(ing|days?)?|business|werktage?|semaine|ouvr\w+|labora\w+|habil"
    r"|util|feriale",
    HOLIDAY: r"holidays?|feiertage?|feries?|festiv[oi]s?|feriados?",
}
_COMPOUND = re.compile(
    r"\b(week|non|no|off)[ _-](?=end|day|work|week|labora|peak)|(fi[nm]) (de) (?=semana)"
)
_FILLER = re.compile(
    r"demand[ae]?|load|last|carga|charge|consum\w*|power|system|typical|average|avg|mean|days?|dia"
    r"|jour|profile|curve|shape|values?|hourly|monthly|annual|year(ly)?|all|public|of|and|in|de|\d{4}"
    r"|normal|ordinary|regular|usual|(off|non)peak"
)
_RANGE = ("-", "to", "a", "bis")
_ISO_MONTH = re.compile(r"\b\d{4}-(0[1-9]|1[0-2])(-01( 00:00:00)?)?$")


@dataclass(frozen=True)
class Label:
    """The days that a typical day stands for, and the `zone` whose demand it is.

    `months` count from 1 and `weekdays` from Monday as 0. Each is empty if the label has none.
    """

    months: tuple[int, ...] = ()
    weekdays: tuple[int, ...] = ()
    kind: str = ""
    zone: str = ""
    is_northern: bool = False
    """Its months are those of a season's name, north of the equator."""
    lacks_months: bool = False
    """It names a season such as the wet one, whose months differ from place to place."""
    text: str = field(default="", compare=False)

    @property
    def names_days(self) -> bool:
        return bool(self.months or self.weekdays or self.kind or self.lacks_months)


def read_label(text: str) -> Label:
    plain = normalize("NFKD", text.lower().replace("\N{EN DASH}", "-"))
    plain = _COMPOUND.sub(
        r"\1\2\3", re.sub(r"[\u0300-\u036f]|p\.u\.?|sent.?out|^column \d+$", "", plain)
    )
    words = re.findall(r"[^\W_]+|-", plain)
    months, words = _take_names(words, _MONTHS)
    weekdays, words = _take_names(words, _WEEKDAYS)
    seasons, kinds, zone, is_local = list[int](), [], [], False
    for word in words:
        if quarter := re.fullmatch(r"q([1-4])", word):
            months += range(3 * int(quarter[1]) - 3, 3 * int(quarter[1]))
        elif found := [own for name, own in _SEASONS.items() if re.fullmatch(name, word)]:
            seasons += found[0]
        elif kind := [kind for kind, name in _KINDS.items() if re.fullmatch(name, word)]:
            kinds += kind
        elif re.fullmatch(_LOCAL_SEASON, word):
            is_local = True
        elif not (_FILLER.fullmatch(word) or word in _RANGE or (word[1:] and recognise_unit(word))):
            zone.append(word)
    return Label(
        tuple(sorted({month + 1 for month in months} or set(seasons))),
        tuple(sorted(set(weekdays))),
        min(kinds, key=list(_KINDS).index, default=""),
        "_".join(zone),
        is_northern=bool(seasons and not months),
        lacks_months=is_local and not (months or seasons),
        text=text,
    )


def _take_names(words: Sequence[str], names: Sequence[str]) -> tuple[list[int], list[str]]:
    """The places in `names` of the words that begin one, with their ranges, and the other words."""
    places, rest, in_range = list[int](), [], False
    for word in words:
        place = next((n for n, own in enumerate(names) if f" {word}" in f" {own}"), None)
        if place is None or len(word) < 3:
            in_range = bool(places) and word in _RANGE
            rest.append(word)
            continue
        first = places[-1] + 1 if in_range else place
        places += [(first + n) % len(names) for n in range((place - first) % len(names) + 1)]
        in_range = False
    return places, rest


def spell_month(text: str) -> str:
    """`7` and `Jul-23` as `Jul`. Any other text stays as it is."""
    number = parse_number(text)
    return month_abbr[int(number)] if number and number in range(1, 13) else split_year(text)[0]


def split_year(text: str) -> tuple[str, int]:
    """A month such as `Jan-23` or `January 2023` without its year, and that year or else 0."""
    if iso := _ISO_MONTH.match(text):
        return month_abbr[int(iso[1])], int(text[:4])
    match = re.fullmatch(r"([^\W\d_]+\.?)[ /'-]*(\d\d|\d{4})", text)
    if match and read_label(match[1]).months:
        return match[1], int(match[2]) + 2000 * (len(match[2]) == 2)
    return text, 0
