import re

import pandas as pd
import pytest

import osemosys_intermittency as oi
from osemosys_intermittency.report.words import amount, percent
from tests.browser import drawn
from tests.studies import GAS, SOLAR, WIND, study, weather


@pytest.mark.slow
def test_every_plot_is_drawn_and_names_stay_text(tmp_path):
    name = '</script><a href="x">wind</a><img src=x>'
    generators = {"solar": SOLAR, name: WIND, "gas": GAS}
    keys = study(tmp_path, generators=generators, reliability={"max_unserved_share": 0.001})
    oi.run(keys, tmp_path / "out")
    page = re.sub(r"(?s)<script.*?</script>", "", drawn(tmp_path / "out/report.html", tmp_path))

    assert re.search(
        r"<h1>This plan meets its target[^<]*: it leaves 0.1% of demand unserved", page
    )
    for title in (
        "reliability cost",
        "critical periods",
        "against target",
        "pattern",
        "worst week",
    ):
        assert re.search(f"<h2>[^<]*{title}", page), title
    assert page.count('class="plot-container') == page.count('class="figure') == 9
    visible = re.sub(r'data-unformatted="[^"]*"', "", page)
    assert "<img src" not in visible
    assert 'href="x"' not in visible.replace('&lt;a href="x"&gt;', "")
    assert visible.count('&lt;a href="x"&gt;wind') > 3


@pytest.mark.parametrize(
    ("still", "expected"),
    [
        (["2021-01-10 00:00", "2021-01-11 01:00", "2021-03-05 12:00"], "mostly on January nights"),
        (["2021-01-10 12:00", "2021-02-11 12:00", "2021-02-12 12:00"], "mostly in February"),
        ([], "serves all demand in every hour"),
    ],
)
def test_the_verdict_says_when(tmp_path, still, expected):
    table = weather(days=90, start="2021-01-01").assign(demand=1000.0, wind=1.0)
    table.loc[pd.to_datetime(still), "wind"] = 0
    generators = {name: {"profile": name, "capacity": 1.0} for name in ("wind", "solar")}
    generators["solar"]["capacity"] = 0.001
    assert expected in " ".join(str(oi.replay(study(tmp_path, table, generators, {}))).split())


def test_figures_are_written_for_people():
    assert [amount(x) for x in (116017.79, 2.5, 0.000123456, -0.0)] == [
        "116,018",
        "2.5",
        "0.0001235",
        "0",
    ]
    assert [percent(x) for x in (0.019685, 2e-5, 1)] == ["2%", "0.002%", "100%"]
