"""The main figures of each run, and what is to be said of them."""

from collections.abc import Iterator, Mapping

import pandas as pd

from ...errors import listing
from ...experiments.diff.job import Diff
from ...experiments.diff.runs import FinishedRun
from ...model.results.accounts import UNSERVED
from ..plan.totals import NOTICEABLE
from ..words import amount, percent, spans

COST, OBJECTIVE = "Discounted cost as replayed", "Discounted cost on the time slices"
INVESTMENT, SHARE = "Investment in power", "share"
_TOTALS = {"capacity": "Capacity", "storage": "Storage", "generation": "Generation and discharge"}
"""Those of the last year."""
MOST_EMISSIONS = 4
_ORDER = ("Demand unserved", COST, OBJECTIVE, INVESTMENT, *_TOTALS.values(), "Emissions")
_STATUS = {"target_met": "meets its target on its own weather", "not_shown": "is not shown to hold"}


def add_up(diff: Diff) -> pd.DataFrame:
    """By figure, years and unit, with a column for each run. Only what is alike shares a row."""
    columns = {run.name: dict(_list_figures(diff, run)) for run in diff.runs}
    found = dict.fromkeys(key for own in columns.values() for key in own)
    keys = sorted(found, key=lambda key: list(map(key[0].startswith, _ORDER)).index(True))
    index = pd.MultiIndex.from_tuples(keys, names=["figure", "years", "unit"])
    rows = [[own.get(key) for own in columns.values()] for key in keys]
    return pd.DataFrame(rows, index, list(columns), dtype=float)


def _list_figures(diff: Diff, run: FinishedRun) -> Iterator[tuple[tuple[str, str, str], float]]:
    summary, (money, factor) = run.summary, diff.convert(run, "money")
    if run.cost is not None:
        yield (COST, spans(run.years), money), factor * run.cost
    if "objective" in summary and any(one.cost is None for one in diff.runs):
        yield (OBJECTIVE, spans(run.years), money), factor * summary["objective"]
    own, years, last = diff.figures[run.name].dropna(), spans(diff.years), diff.years[-1]
    for (measure, unit), rows in own.groupby(["measure", "unit"]):
        if measure == "investment":
            yield (INVESTMENT, years, unit), rows.sum()
        elif measure in _TOTALS and diff.figures.loc[(measure, unit)].any(axis=None):
            served = rows.xs(last, level="year").drop(UNSERVED, level="name", errors="ignore")
            yield (_TOTALS[measure], str(last), unit), served.sum()
        elif measure == "emissions":
            totals = diff.figures.loc[(measure, unit)].groupby("name").sum(min_count=1)
            for name in totals.max(axis=1).nlargest(MOST_EMISSIONS).index:
                yield (f"Emissions of {name}", years, unit), totals.loc[name, run.name]
    replayed = [year for year in diff.years if year in run.hourly_years]
    if replayed:
        worst = max(summary["years"][str(year)]["unserved_share"] for year in replayed)
        title = "Demand unserved" + " in the worst year" * (len(replayed) > 1)
        yield (title, spans(replayed), SHARE), worst


def judge(run: FinishedRun) -> str:
    """A run's verdict in a few words, which follow its name."""
    summary = run.summary
    if "unserved_share" not in summary:
        return "was not replayed"
    if (status := summary.get("status")) is None:
        found = f"leaves {percent(summary['unserved_share'])} of demand unserved"
        found += " in its worst year" * (len(run.years) > 1)
        return f"is not shown to hold, and {found}" if summary.get("violations") else found
    if status == "target_missed":
        missed = summary.get("years_missed", [])
        return "misses its target" + f" in {spans(missed)}" * bool(missed)
    is_partial = status in _STATUS and 0 < len(run.hourly_years) < len(run.years)
    when = f" in {spans(run.hourly_years)}" * is_partial
    return _STATUS.get(status, "was stopped unfinished") + when


def write_verdict(diff: Diff, totals: pd.DataFrame) -> str:
    """Whether each run holds, and what it costs against the first."""
    first, *others = diff.runs
    costs = [_compare_cost(totals, first, run) for run in others]
    verdicts: dict[str, list[str]] = {}
    for run in diff.runs:
        verdicts.setdefault(judge(run), []).append(run.name)
    said = [f"{name} {words}" for words, names in verdicts.items() for name in names]
    if len(verdicts) == 1:
        said = [f"Each run {words}" for words in verdicts]
    return " ".join([f"{'; '.join(said)}.", *costs])


def _compare_cost(totals: pd.DataFrame, first: FinishedRun, run: FinishedRun) -> str:
    both = totals[[first.name, run.name]].dropna()
    costs = both[both.index.isin([COST, OBJECTIVE], "figure")]
    cannot = f"The cost of {run.name} cannot be set against that of {first.name}"
    if costs.empty:
        return f"{cannot}."
    before, after = costs.iloc[0]
    against = first.name + " on the time slices" * (costs.index[0][0] == OBJECTIVE)
    if costs.index[0][0] == COST and first.hourly_years != run.hourly_years:
        return f"{cannot}, as they were not replayed in the same years."
    gap = max(NOTICEABLE, *(one.summary.get("gap", 0.0) for one in (first, run)))
    if abs(after - before) <= gap * abs(before):
        return f"{run.name} costs the same as {against}, to within {percent(gap)}."
    how = f"{amount(abs(after - before), 3, 0)} {costs.index[0][2]}"
    how = percent(abs(after - before) / before) if before > 0 else how
    return f"{run.name} costs {how} {'more' if after > before else 'less'} than {against}."


def list_cautions(diff: Diff) -> Iterator[str]:
    """What is not alike, and what has been done about it."""
    if any(run.years != diff.years for run in diff.runs):
        yield (
            f"The runs cover different years, so only {spans(diff.years)} is compared. A plan "
            "builds otherwise as its last year nears."
        )
    yield from _explain_units(diff)
    emissions = diff.figures[diff.figures.index.isin(["emissions"], "measure")]
    if len(lone := emissions[emissions.isna().any(axis=1)].index.unique("name")):
        yield (
            f"Not every run has {listing(lone, 4)} in the same unit. An emission is compared only "
            "between runs that do."
        )
    if "DiscountRate" in set(diff.data["name"]) or "system.discount_rate" in diff.studies.index:
        yield "The discount rates differ, and that alone moves the discounted costs."
    shares = [run.summary.get("unserved_share", 0.0) for run in diff.runs]
    if max(shares) - min(shares) > NOTICEABLE:
        yield "A plan pays and emits nothing for the demand that it leaves unserved."
    if sliced := [run.name for run in diff.runs if len(run.figures) and not run.is_replayed]:
        yield (
            f"The generation, running costs and emissions of {listing(sliced)} are those of the "
            "time slices, which may be far from those of the hours. Replay it to have those."
        )
    for run in diff.runs:
        if run.hourly_years and (aside := sorted({*diff.years} - {*run.hourly_years})):
            yield (
                f"{run.name} was not replayed in {spans(aside)}. Its figures there are those of "
                "the time slices, which may be far from those of the hours."
            )
        known = {name for name, own in _list_measures(diff).items() if run.name in own}
        lacking = [one for one in ("investment", "capacity", "generation") if one not in known]
        if lacking:
            yield (
                f"An earlier release wrote {run.name}, with no figures of {listing(lacking)}. Run "
                "or replay it again to have them."
            )


def _list_measures(diff: Diff) -> Mapping[str, list[str]]:
    known = diff.figures.notna().groupby("measure").any()
    return {measure: list(row.index[row]) for measure, row in known.iterrows()}


def _explain_units(diff: Diff) -> Iterator[str]:
    keys = {"money": "`model.usd_per_unit`", "energy": "`model.gwh_per_unit`"}
    for quantity, key in keys.items():
        units = {run.name: diff.convert(run, quantity)[0] for run in diff.runs}
        what = "money" if quantity == "money" else "power and energy"
        if len(set(units.values())) > 1:
            each = "; ".join(f"{name} in {unit}" for name, unit in units.items())
            yield (
                f"Figures of {what} are compared only where they are in one unit: {each}. To "
                f"compare them all, state {key} in each study, and run or replay it again."
            )
        elif f"{quantity} units" in units.values():
            yield f"No run states its units of {what}. They are taken to be the same."
