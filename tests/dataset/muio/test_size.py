"""A case is limited by what takes memory, and one past the limit is never parsed."""

import json
import zipfile

import pytest

from osemosys_intermittency import InputError
from osemosys_intermittency.dataset.formats.convert import read_dataset
from osemosys_intermittency.dataset.formats.muio.archive import read_case_files
from tests.dataset.muio.cases import as_zip, case_files


@pytest.mark.slow
@pytest.mark.parametrize("unpacked", [False, True])
@pytest.mark.parametrize(
    ("item", "count", "words"),
    [("{},", 1_500_000, "rows.* 3,000,000"), ("0,", 15_000_000, "values.* 30,000,000")],
)
def test_values_and_rows_are_counted_over_all_files(tmp_path, item, count, words, unpacked):
    case = as_zip(tmp_path / "case.zip", prefix="")
    with zipfile.ZipFile(case, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in ("x.json", "y.json"):
            archive.writestr(name, item * count)
        if unpacked:
            archive.extractall(case := tmp_path / "case")
    with pytest.raises(InputError, match=rf"y\.json: with this file the case has .*{words}\."):
        read_dataset("muio", case, case_run="Base")


def test_every_file_is_kept_as_it_came(tmp_path):
    found = read_case_files(as_zip(tmp_path / "case.zip")).contents
    assert dict(found) == {name: json.dumps(one).encode() for name, one in case_files().items()}
