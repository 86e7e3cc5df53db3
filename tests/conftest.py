"""Settings and fixtures shared by all tests."""

import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and studies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the real data in ../shared is absent")
    return folder


@pytest.fixture(scope="session")
def upstream():
    """The folder with osemosys.txt and osemosys_fast.txt of OSeMOSYS/OSeMOSYS_GNU_MathProg."""
    folder = os.environ.get("OSEMOSYS_UPSTREAM")
    if not folder:
        pytest.skip("OSEMOSYS_UPSTREAM does not name the folder of upstream's model files")
    return Path(folder)


@pytest.fixture(scope="session")
def glpsol():
    return shutil.which("glpsol") or pytest.skip("glpsol is not installed")
