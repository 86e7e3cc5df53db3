"""What users stored with a release must open in every later one. These files never change."""

import shutil
from pathlib import Path

import pytest

import osemosys_intermittency as oi

VERSION_1 = Path(__file__).with_name("version_1")


def test_a_study_with_its_day_map():
    # The two poorer days share a slice at 0.25, so 1 GW of demand takes 4 GW of wind.
    summary = oi.run(VERSION_1 / "study.yaml").summary
    assert (summary["slices"], summary["objective"]) == (3, pytest.approx(400))


def test_a_result_folder_is_replayed_and_known_as_ours(tmp_path):
    earlier = shutil.copytree(VERSION_1, tmp_path / "earlier", ignore=lambda *_: ["day_map.json"])
    summary = oi.replay(VERSION_1 / "study.yaml", results=earlier).summary
    assert summary["unserved_share"] == pytest.approx(0.2 / 3)
    oi.slice(VERSION_1 / "study.yaml", earlier)
    assert not (earlier / "results" / "TotalCapacityAnnual.csv").exists()
