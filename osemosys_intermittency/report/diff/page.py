"""Runs side by side, and as differences from the first."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from ...errors import listing
from ...experiments.diff.job import Diff
from ...model.plant_kinds import name_plant
from ...model.results import accounts
from ...model.units import Units
from .. import plots
from ..page import Page, Section, Written
from ..plan.kinds import COLOURS, GRID, OTHER, STORAGE, UNSERVED
from ..plan.panels import draw_by_kind
from ..plan.totals import NEGLIGIBLE, NOTICEABLE
from ..plan.units import DisplayUnit, PageUnits, choose_unit, find_largest
from ..terminal import align_table, wrap_text
from ..words import percent, spans
from .overview import (
    INVESTMENT,
    MOST_EMISSIONS,
    SHARE,
    judge,
    list_cautions,
    write_verdict,
)

MOST_NAMED, MOST_KINDS, MOST_LISTED = 3, 12, 12
_COSTS = {"variable": "Fuel and variable", "emission_penalties": "Emission penalties"}


@dataclass(frozen=True)
class Measure:
    title: str
    text: str
    is_yearly: bool
    """Whether its years add up."""


MEASURES = {
    "investment": Measure(
        INVESTMENT, "What is spent on power plants, stores and lines, undiscounted.", True
    ),
    "capacity": Measure("Capacity", "The power plants and stores that stand in a year.", False),
    "storage": Measure("Storage", "The energy that stores can hold.", False),
    "generation": Measure(
        "Generation", "Stores have what they give back. No total has what is unserved.", True
    ),
    "emissions": Measure("Emissions", "Of the whole model.", True),
    "costs": Measure(
        "Costs", "Of the whole model, undiscounted, with nothing for backstops.", True
    ),
}


def lay_out_diff(diff: Diff, totals: pd.DataFrame) -> Page:
    verdicts = [
        f"{run.name}: {run.record.verdict}" if run.record else f"{run.name} {judge(run)}."
        for run in diff.runs
    ]
    text = f"Each difference is from {diff.names[0]}."
    sections = [
        Section("Side by side", text, [_tabulate_totals(totals)]),
        Section("The verdict of each run", points=verdicts),
        _show_inputs(diff),
        *(_show_measure(diff, *comparable) for comparable in _list_comparable(diff)),
    ]
    return Page(
        title=f"{listing(diff.names[1:])} against {diff.names[0]}",
        verdict=write_verdict(diff, totals),
        advice=" ".join(_describe_changes(diff)),
        lead=list(list_cautions(diff)),
        sections=sections,
        in_front=1,
    )


def write_diff_text(diff: Diff, page: Page) -> str:
    """What the command prints: the top of the page, and what differs between the inputs."""
    totals, _, inputs, *_ = page.sections
    changes = [
        f"- {key}: {'; '.join(f'{value} in {run}' for run, value in values.items())}"
        for key, values in diff.studies.iterrows()
    ]
    changes += [
        f"- {name} in {run}{f' ({where})' * bool(where)}: {change}"
        for run, name, where, change in diff.data.to_numpy()
    ]
    if len(changes) > MOST_LISTED:
        changes[MOST_LISTED:] = [f"... and {len(changes) - MOST_LISTED} more, on the page."]
    parts = [
        *(wrap_text([text]) for text in (page.verdict, page.advice)),
        align_table(totals.tables[0].map(str)),
        "\n".join([wrap_text([f"{inputs.title}.", inputs.text]), *changes]),
    ]
    return "\n\n".join(filter(None, parts))


def _choose_unit(name: str, figures: pd.DataFrame | pd.Series) -> DisplayUnit:
    """The unit to show figures in, which are given in the unit of this name."""
    usual = PageUnits.of(Units(1.0, currency=name.removeprefix("million ")))
    choices = {"GW": usual.power, "GWh": usual.energy, usual.money[-1].name: usual.money}
    return choose_unit(choices.get(name, [DisplayUnit(name, 1.0)]), figures)


def _write(unit: DisplayUnit, value: float, sign: bool = False) -> Written | str:
    if pd.isna(value):
        return ""
    is_nothing = abs(value) <= NEGLIGIBLE * unit.scale
    text = "0" if is_nothing else "+" * (sign and value > 0) + unit.write(value, 3 if sign else 4)
    return Written(value / unit.size, text)


def _write_share(value: float, sign: bool = False) -> Written | str:
    text = percent(round(value, 6 if sign else 8), 3)
    return text and Written(value, "+" * (sign and value > 0 and text != "0%") + text)


def _set_side_by_side(
    table: pd.DataFrame, write: Callable[..., Written | str], unit: str = ""
) -> pd.DataFrame:
    """A column for each run, and then one for each difference."""
    first, *others = table.columns
    changes = table[others].sub(table[first], axis=0).add_suffix(f" minus {first}")
    shown = pd.concat([table.map(write), changes.map(write, sign=True)], axis=1)
    return shown.add_suffix(f", {unit}" * bool(unit))


def _tabulate_totals(totals: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (figure, years, name), row in totals.iterrows():
        unit = _choose_unit(name, row)
        write = _write_share if name == SHARE else partial(_write, unit)
        title = f"{figure}, {years}" + f", {unit.name}" * (name != SHARE)
        rows.append(_set_side_by_side(row.to_frame(title).T, write))
    return pd.concat(rows).reset_index(names="Figure", allow_duplicates=True)


def _show_inputs(diff: Diff) -> Section:
    tables, sentences = [], []
    if len(diff.studies):
        tables.append(diff.studies.reset_index(names="Key", allow_duplicates=True))
    if len(diff.data):
        names = ["Run", "Data", "Where", f"Against {diff.names[0]}"]
        tables.append(diff.data.set_axis(names, axis=1))
        sentences.append("Data is in the model's own units.")
    if old := [run.name for run in diff.runs if not run.record]:
        sentences.append(
            f"An earlier release wrote {listing(old)}, with no record of the study or the weather. "
            "Only the data that was solved is compared, where a folder has it, and data by time "
            "slice only where the slices are the same."
        )
    elif not tables:
        sentences.append("The studies, their files and their data are the same.")
    return Section("What differs between the inputs", " ".join(sentences), tables)


def _list_comparable(diff: Diff) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each measure and unit that two runs or more share, with their figures by name and year.

    Different gases do not add up, so each of the largest emissions stands alone.
    """
    for measure in MEASURES:
        own = diff.figures[diff.figures.index.get_level_values("measure") == measure]
        for unit, rows in own.groupby("unit"):
            tables = [whole := rows.droplevel(["measure", "unit"])]
            if measure == "emissions":
                largest = whole.abs().groupby("name").sum().max(axis=1).nlargest(MOST_EMISSIONS)
                tables = [whole.loc[[name]] for name in largest.index]
            for table in (one.dropna(axis=1) for one in tables):
                if table.shape[1] > 1 and table.any(axis=None):
                    yield measure, unit, table


def _show_measure(diff: Diff, name: str, unit_name: str, table: pd.DataFrame) -> Section:
    measure, (first, *others) = MEASURES[name], table.columns
    kinds, years = _group(diff, name, table), diff.years
    unit = _choose_unit(unit_name, kinds.groupby("year").sum())
    stacks = {run: kinds[run].unstack(0).reindex(years).fillna(0.0) for run in kinds}
    changes = {f"{run} minus {first}": stacks[run] - stacks[first] for run in others}
    found = list(stacks[first].columns)
    colours = {kind: colour for kind, colour in COLOURS.items() if kind in found}
    colours |= plots.colours(kind for kind in found if kind not in colours)
    heading = measure.title + f" of {table.index[0][0]}" * (name == "emissions")
    title = unit.title + " a year" * measure.is_yearly
    figures = [draw_by_kind(stacks, colours, unit, title)]
    if find_largest(*changes.values()) > NEGLIGIBLE * unit.scale:
        drawn = draw_by_kind(changes, colours, unit, f"{title}, difference")
        figures.append(drawn | {"title": heading if others[1:] else f"{heading}: {min(changes)}"})

    def tabulate(rows: pd.DataFrame, heading: str, own: DisplayUnit = unit) -> pd.DataFrame:
        rows = rows[rows.abs().max(axis=1) > NEGLIGIBLE * own.scale]
        total = rows.drop([UNSERVED, accounts.UNSERVED], errors="ignore").sum().to_frame("Total")
        rows = pd.concat([rows, total.T]) if len(rows) != 1 else rows
        shown = _set_side_by_side(rows, partial(_write, own), own.name)
        return shown.reset_index(names=heading, allow_duplicates=True)

    def take(rows: pd.DataFrame, year: int) -> pd.DataFrame:
        return rows[rows.index.get_level_values("year") == year].droplevel("year")

    by_year = {year: Section("", tables=[tabulate(take(kinds, year), "Kind")]) for year in years}
    section = Section(heading, measure.text, figures=figures)
    whole, when = take(table, years[-1]), years[-1:]
    if len(years) == 1:
        section = replace(section, tables=by_year[years[0]].tables)
    else:
        section = replace(section, by_year=by_year)
    if measure.is_yearly and len(years) > 1:
        sums, when = kinds.groupby("name", sort=False).sum(), years
        unit, whole = _choose_unit(unit_name, sums.sum()), table.groupby("name").sum()
        section = replace(section, tables=[tabulate(sums, spans(years), unit)])
    if name in ("emissions", "costs") or set(found) >= set(whole.index):
        return section
    return replace(section, folded={f"By technology, {spans(when)}": tabulate(whole, "Name", unit)})


def _group(diff: Diff, measure: str, table: pd.DataFrame) -> pd.DataFrame:
    """By kind and year. A technology is of the same kind in every run: that of the first's page."""
    names = table.index.unique("name")
    kinds: Mapping[str, str] = {name: name for name in names}
    if measure == "costs":
        kinds = {name: _COSTS.get(name, name.capitalize()) for name in names}
    elif measure != "emissions":
        known = {accounts.UNSERVED: UNSERVED}
        known |= {name: GRID for run in diff.runs for name in run.lines}
        for run in reversed(diff.runs):
            known |= run.record.kinds if run.record else {}
        is_many = len(names) > MOST_KINDS
        kinds = {
            name: known.get(name) or (_guess_kind(name) if is_many else name) for name in names
        }
    grouped = table.rename(index=kinds, level="name").groupby(["name", "year"]).sum()
    largest = grouped.abs().max(axis=1).groupby("name").transform("max")
    return grouped[largest > NEGLIGIBLE * largest.max()]


def _guess_kind(name: str) -> str:
    return STORAGE if name.endswith("(store)") else name_plant(name) or OTHER


def _describe_changes(diff: Diff) -> Iterator[str]:
    """For each run, what it builds otherwise and what that does to investment."""
    first, year = diff.names[0], diff.years[-1]
    for run in diff.names[1:]:
        parts = []
        for measure, name, table in _list_comparable(diff):
            if not {first, run} <= set(table.columns):
                continue
            if measure == "investment":
                before, extra = table[first].sum(), table[run].sum() - table[first].sum()
                if abs(extra) > NOTICEABLE * before:
                    parts.append(f"invests {_write_change(extra, name)} in power")
            elif measure == "capacity":
                sizes = _group(diff, measure, table).xs(year, level="year")
                changes = (sizes[run] - sizes[first]).sort_values(key=abs, ascending=False)
                changes = changes[changes.abs() > NOTICEABLE * sizes[first].sum()]
                named = [
                    f"{_write_change(gw, name)} {kind.lower() if kind in COLOURS else kind}"
                    for kind, gw in changes.head(MOST_NAMED).items()
                ]
                chiefly = "chiefly " * (len(changes) > MOST_NAMED)
                what = " and ".join(filter(None, [listing(named[:-1]), *named[-1:]]))
                what = f"{chiefly}{what}" if named else "much the same capacity"
                parts.append(f"in {year} has {what}")
        if parts:
            yield f"{run} {', and '.join(parts)}."


def _write_change(change: float, unit_name: str) -> str:
    unit = _choose_unit(unit_name, pd.Series([change]))
    return f"{unit.write(abs(change))} {unit.name} {'more' if change > 0 else 'less'}"
