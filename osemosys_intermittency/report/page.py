"""One HTML page that opens offline, made of text, tables and plots."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import jinja2
import pandas as pd

from ..files.bundled import package_file
from ..files.text import write_text
from .plots import Figure


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""
    tables: Sequence[pd.DataFrame] = ()
    """Their cells are shown as they are, and their index is not."""
    figures: Sequence[Figure] = ()
    points: Sequence[str] = ()


@dataclass(frozen=True)
class Page:
    title: str
    verdict: str
    sections: Sequence[Section]
    lead: Sequence[str] = ()
    tone: Literal["good", "bad", "plain"] = "plain"
    key_figures: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[str] = ()


def write_page(page: Page, path: Path) -> None:
    source = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    plotly = package_file("plotly", "package_data", "plotly.min.js").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    write_text(path, environment.from_string(source).render(page=page, plotly=plotly))
