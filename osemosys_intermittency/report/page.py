"""One HTML page that opens offline, made of text, tables and plots."""

import html
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import jinja2
import pandas as pd

from ..files.bundled import find_package_file
from .plots import Figure

Tone = Literal["good", "bad", "plain"]
_PLOTLY_TAG = b'<script src="plotly.min.js"></script>'


@dataclass(frozen=True)
class Written:
    """A figure in a table. The page shows its text, and the workbook keeps all its digits."""

    value: float
    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Section:
    """A part of a page. To let the reader pick the year, give it a variant for each:

        weeks = {year: Section(f"The worst week of {year}", figures=[...]) for year in years}
        Section("The hours", "Text for all years.", by_year=weeks, year=worst_year)

    A variant stands under what the section itself holds, with its title, if any, as a subheading.
    A year that is picked in one section is shown in every section that has it.
    """

    title: str
    text: str = ""
    tables: Sequence[pd.DataFrame] = ()
    """Their cells are shown as they are, and their index is not."""
    figures: Sequence[Figure] = ()
    points: Sequence[str] = ()
    folded: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """Long tables by their titles. They open at a click, and are printed only if they are open."""
    by_year: Mapping[int, "Section"] = field(default_factory=dict)
    """A variant's plots are drawn only when it is picked."""
    year: int | None = None
    """The variant that is shown at first, if not the last."""

    @property
    def first_shown(self) -> int | None:
        return self.year if self.year in self.by_year else max(self.by_year, default=None)


@dataclass(frozen=True)
class Page:
    title: str
    verdict: str
    sections: Sequence[Section]
    lead: Sequence[str] = ()
    tone: Tone = "plain"
    key_figures: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[str] = ()
    advice: str = ""
    """What to do about the verdict. It stands right under it."""
    date: str = ""
    """It stands beside the title, above the verdict."""
    in_front: int = 0
    """How many of the sections stand before the list of contents."""


def write_page(page: Page, path: Path) -> None:
    source = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    plotly = find_package_file("plotly", "package_data", "plotly.min.js").read_bytes()
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["code"] = _mark_code
    template = environment.from_string(source, {"find_word_columns": find_word_columns})
    # The library's megabytes go in as they are. No user's text can hold the tag, as it is escaped.
    before, after = template.render(page=page).encode().split(_PLOTLY_TAG, 1)
    path.write_bytes(b"".join([before, b"<script>", plotly, b"</script>", after]))


def _mark_code(text: str) -> str:
    """Text as HTML, with the keys and commands that stand in backticks set as code."""
    return re.sub(r"`([\w.: -]+)`", r"<code>\1</code>", html.escape(text, quote=False))


def find_word_columns(table: pd.DataFrame) -> list[bool]:
    """The columns in which no cell begins as a figure does. They are set to the left."""
    return [not any(re.match(r"[-+<]?\d", str(cell)) for cell in own) for own in table.to_numpy().T]
