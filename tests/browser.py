"""A page as headless Chromium draws it."""

import os
import shutil
import subprocess

import pytest

FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--enable-logging=stderr",
    "--virtual-time-budget=20000", "--dump-dom",
]  # fmt: skip


def drawn(page, tmp_path):
    """The document after its scripts have run. Any message on the console fails the test."""
    names = ("chromium", "chromium-browser", "google-chrome")
    browser = next(filter(None, map(shutil.which, names)), None) or pytest.skip("no Chromium")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [browser, *FLAGS, *as_root, f"--user-data-dir={tmp_path / 'browser'}", page.as_uri()]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=120)
    assert [line for line in result.stderr.splitlines() if ":CONSOLE" in line] == []
    return result.stdout
