"""A draft as the text of a study file, with each guess as a comment, and as terminal text."""

import json
import os
import re
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from ...errors import listing
from ...guessing.columns import DEMAND
from ...guessing.flexibility import FLEXIBLE
from ...guessing.guess import Guess
from ...study.base import StudySection
from ...study.model import SliceHours
from ...study.patterns import escape_pattern
from ...study.sources import SeriesSource
from ..plant_kinds import PlantKind
from ..typical_operation import OPERATION, TYPICAL_RESERVE
from ..typical_outages import OUTAGES
from .draft import Draft
from .stand_in import STAND_IN_FILE

WIDTH = 88
DOUBT_MARK = "CHECK"
UNSERVED_SHARE = "0.0001"
SAMPLES = 200
"""Of outages. A first study is to be quick, and a national network is slow to sample."""
_BESIDE_THEIR_KEYS = (
    "run", "equations", "zone", FLEXIBLE, "battery", "backstop", "slices", OPERATION, OUTAGES,
)  # fmt: skip
"""The kinds of guess that are written above a key of their own."""
STAND_IN_ADVICE = (
    "The weather is a STAND-IN: one generated year with the model's own means, which can show "
    "that a plan is fragile but not that it holds. For a real verdict, ask your grid's operator "
    "for its hourly load, download the weather from this address with your own latitude and "
    "longitude, and give both files to `init --profiles`: "
    "https://archive-api.open-meteo.com/v1/archive?latitude=-1.29&longitude=36.82"
    "&start_date=2015-01-01&end_date=2024-12-31&hourly=shortwave_radiation,diffuse_radiation,"
    "temperature_2m,wind_speed_10m,wind_speed_100m&format=csv"
)


def format_report_text(draft: Draft) -> str:
    """What was guessed, for the terminal."""
    alike: dict[tuple[str, str, str], list[Guess]] = {}
    for guess in draft.guesses:
        alike.setdefault((guess.kind, guess.reason, guess.doubt), []).append(guess)
    paragraphs = [_wrap(_format_sentence(*guesses), "", "    ") for guesses in alike.values()]
    if draft.stand_in is not None:
        paragraphs.append("\n" + _wrap(STAND_IN_ADVICE, "", ""))
    if any(guess.doubt for guess in draft.guesses):
        paragraphs.append(f"\nWhat is doubtful is marked {DOUBT_MARK}, here and in the study.")
    return "\n".join(paragraphs)


def format_study_text(draft: Draft, folder: Path) -> str:
    """The study, whose paths are relative to the folder that it will be in."""
    lines = [
        _format_comment(
            f"A first study of {draft.model.data.name}. It runs as it is, but it is made of "
            f"guesses: look at those marked {DOUBT_MARK}. docs/study.md lists every key."
        ),
        "",
        *_format_profiles(draft, folder),
        "",
        "model:",
        *_format_model(draft, folder),
        "",
        _format_comment(
            "Repair the plan until at most 0.01% of demand goes unserved in each year, in weather "
            "that it has not seen too. Without `reliability`, the plan is only replayed."
        ),
        f"reliability: {{max_unserved_share: {UNSERVED_SHARE}, unseen_weather: true}}",
        *_format_operation(draft),
        *_format_outages(draft),
    ]
    return "\n".join(lines) + "\n"


def _format_profiles(draft: Draft, folder: Path) -> Iterator[str]:
    if draft.stand_in is not None:
        yield _format_comment(STAND_IN_ADVICE)
        yield f"profiles: {{file: {STAND_IN_FILE}, stand_in: true}}"
    elif isinstance(draft.profiles, dict):
        yield "profiles:"
        for name, sources in draft.profiles.items():
            written = [_format_source(source, folder) for source in sources]
            if len(written) == 1:
                yield f"  {_quote_name(name)}: {written[0]}"
            else:
                yield from [f"  {_quote_name(name)}:", *(f"    - {one}" for one in written)]
    elif len(draft.profiles) == 1:
        yield f"profiles: {_format_path(draft.profiles[0], folder)}"
    else:
        yield "profiles:"
        yield from (f"  - {_format_path(path, folder)}" for path in draft.profiles)


def _format_model(draft: Draft, folder: Path) -> Iterator[str]:
    model = draft.model

    def comments(*kinds: str) -> Iterator[str]:
        yield from (
            _format_comment(_format_sentence(one), 2) for one in draft.guesses if one.kind in kinds
        )

    yield f"  data: {_format_path(model.data, folder)}"
    if model.config:
        yield f"  config: {_format_path(model.config, folder)}"
    yield from comments("run")
    if model.case_run:
        yield f"  case_run: {_quote_name(model.case_run)}"
    if model.model_file:
        yield from comments("equations")
        yield f"  model_file: {_format_path(model.model_file, folder)}"
    else:
        yield "  # If the model has equations of its own, name their file:"
        yield "  # model_file: osemosys.txt"
    yield from comments("zone")
    if model.electricity:
        yield from _format_list("electricity", model.electricity)

    for key in ("demand", "capacity_factor"):
        mapped = [g for g in draft.guesses if g.series and (g.kind == DEMAND) == (key == "demand")]
        yield from ["", f"  {key}:"] if mapped else []
        for guess in mapped:
            yield _format_comment(
                f"{guess.kind.capitalize()}: {guess.reason}.{_format_doubt(guess)}", 4
            )
            yield from (
                f"    {_quote_name(member)}: {_quote_name(guess.series)}"
                for member in guess.members
            )
    if others := [g for g in draft.guesses if not g.series and g.kind not in _BESIDE_THEIR_KEYS]:
        yield ""
        yield from (_format_comment(_format_sentence(guess), 2) for guess in others)
    for key, kind in (("flexible", FLEXIBLE), ("storage_hours", "battery")):
        if given := getattr(model, key):
            yield from ["", *comments(kind), f"  {key}:"]
            yield from (f"    {_quote_name(name)}: {value}" for name, value in given.items())
    if model.backstops:
        yield from ["", *comments("backstop"), *_format_list("backstops", model.backstops)]
    yield from ["", *comments("slices")]
    if model.slices:
        yield "  slices:"
        yield from (
            f"    {_quote_name(name)}: {_format_hours(own)}" for name, own in model.slices.items()
        )
    if not model.compare_original:
        yield ""
        yield "  # This model is slow on its own slices. `true` sets their plan beside the new one."
        yield "  compare_original: false"


def _format_sentence(first: Guess, *others: Guess) -> str:
    """What is said of guesses that differ only in their members and series."""
    members = "; ".join(
        listing(one.members, most=8) + (f" on {one.series}" if one.series else "")
        for one in (first, *others)
    )
    return f"{first.kind.capitalize()}: {members} ({first.reason}).{_format_doubt(first)}"


def _format_doubt(guess: Guess) -> str:
    return f" {DOUBT_MARK}: {guess.doubt}" if guess.doubt else ""


def _format_operation(draft: Draft) -> Iterator[str]:
    if not any(one.reserve_share and one.ramp for one in draft.limits.values()):
        return
    yield ""
    yield _format_comment(
        "An operator must hold reserve, and plant cannot switch freely. These are published values "
        "by kind of plant (docs/operation.md): the least output of what is online, the USD to "
        "start a MW, the ramp in an hour, the share that can be reserve, and the inertia in "
        "seconds. Correct them if you have your own."
    )
    yield from (_format_comment(_format_sentence(g)) for g in draft.guesses if g.kind == OPERATION)
    yield from ("operation:", f"  reserve: {_format_section(TYPICAL_RESERVE)}", "  plants:")
    yield from _format_plants(draft.limits)


def _format_plants(plants: Mapping[PlantKind, StudySection]) -> Iterator[str]:
    for one, values in plants.items():
        key = _quote_name(escape_pattern(one.name))
        yield f"    {key}: {_format_section(values)}  # {one.kind}"


def _format_section(section: StudySection) -> str:
    values = (
        f"{key}: "
        + (json.dumps(v) if isinstance(v, bool) else np.format_float_positional(v, trim="-"))
        for key, v in section.model_dump(exclude_unset=True).items()
    )
    return f"{{{', '.join(values)}}}"


def _format_outages(draft: Draft) -> Iterator[str]:
    if not draft.outages:
        return
    yield ""
    yield _format_comment(
        "Plant breaks down. These are published values by kind of plant (docs/outages.md): the "
        "share of hours that a unit is out, the hours of a repair, and the size of a unit in the "
        "model's unit of capacity. Correct them if you have your own."
    )
    yield from (_format_comment(_format_sentence(g)) for g in draft.guesses if g.kind == OUTAGES)
    yield from ("outages:", f"  samples: {SAMPLES}", "  technologies:")
    yield from _format_plants(draft.outages)


def _format_source(source: SeriesSource, folder: Path) -> str:
    size = f", capacity: {source.capacity:.10g}" if source.capacity else ""
    file, column = _format_path(source.file, folder), _quote_name(str(source.column))
    return f"{{file: {file}, column: {column}{size}}}"


def _format_hours(own: SliceHours) -> str:
    parts = []
    if len(own.months) < 12:
        parts.append(f"months: {own.months}")
    if own.hours != [0, 24]:
        parts.append(f"hours: {own.hours}")
    return f"{{{', '.join(parts)}}}"


def _format_list(key: str, names: list[str]) -> list[str]:
    return [f"  {key}:", *(f"    - {_quote_name(name)}" for name in names)]


def _format_path(path: Path, folder: Path) -> str:
    """A path as YAML. It is relative, so that a project can move, unless the two lie far apart."""
    target, start = path.resolve(), folder.resolve()
    is_near = any(start.is_relative_to(parent) for parent in list(target.parents)[:-1])
    return _quote_name(Path(os.path.relpath(target, start) if is_near else target).as_posix())


def _quote_name(name: str) -> str:
    """A name as YAML, in quotes unless it is plain."""
    is_plain = re.fullmatch(r"[A-Za-z./][\w./-]*", name, re.ASCII) and not re.fullmatch(
        r"(?i)y|n|yes|no|on|off|true|false|null|\.inf|\.nan", name
    )
    if is_plain:
        return name
    quoted = json.dumps(name, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in quoted)


def _format_comment(text: str, indent: int = 0) -> str:
    return _wrap(text, " " * indent + "# ", " " * indent + "# ")


def _wrap(text: str, first: str, later: str) -> str:
    return textwrap.fill(
        "".join(c if c.isprintable() else " " for c in text),
        WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )
