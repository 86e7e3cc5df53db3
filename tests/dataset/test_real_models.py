"""Nine public data sets, as they are."""

import re
import subprocess

import pytest

from osemosys_intermittency.dataset.formats.convert import convert, detect_format, read_dataset
from tests.dataset.models import REAL_MODELS, TARGETS, assert_same


@pytest.mark.slow
@pytest.mark.parametrize("name", REAL_MODELS)
def test_each_goes_through_every_format_and_back(name, shared, tmp_path):
    path = shared / "data" / "models" / REAL_MODELS[name]
    format = detect_format(path)
    original = read_dataset(format, path)
    for next_format, target in TARGETS.items():
        convert(format, next_format, path, tmp_path / target)
        format, path = next_format, tmp_path / target
    assert_same(read_dataset(format, path), original)


def test_utopia_keeps_its_own_defaults_and_so_its_objective(shared, upstream, glpsol, tmp_path):
    path = shared / "data" / "models" / REAL_MODELS["utopia"]
    convert(detect_format(path), "datafile", path, tmp_path / "data.txt")
    (tmp_path / "results").mkdir()
    command = [glpsol, "-m", upstream / "osemosys_fast.txt", "-d", "data.txt", "-o", "report.txt"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    found = re.search(r"cost = (\S+)", (tmp_path / "report.txt").read_text(encoding="utf-8"))
    assert float(found[1]) == pytest.approx(29446.862694, rel=1e-6)
