import re
from pathlib import Path

import pytest

import osemosys_intermittency as oi

PAGE = (Path(__file__).parents[2] / "docs" / "workflows.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_tutorial_runs_and_shows_what_it_says(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE, re.S)), names)
    assert names["plain"].summary["unserved_share"] > 0.01
    assert names["repaired"].summary["unserved_share"] <= 0.0001
    assert names["unseen"].summary["capacity"] == pytest.approx(
        names["repaired"].summary["capacity"]
    )
    assert list(names["compared"].studies.index) == ["reliability.max_unserved_share"]
    assert names["swept"].table["objective"].is_monotonic_increasing
    assert "Did you mean 'time'" in names["problems"][0]
    assert (tmp_path / "out" / "report.html").exists()


def test_the_public_names_are_listed():
    listed = re.findall(r"^\| `(\w+)[(`]", PAGE.partition("## The public interface")[2], re.M)
    assert set(listed) == set(oi.__all__)
