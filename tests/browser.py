"""A page as headless Chromium draws it."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--enable-logging=stderr",
    "--virtual-time-budget=20000", "--window-size=1366,768", "--dump-dom",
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


def measured(page, tmp_path, script):
    """What the body of an async JavaScript function returns, when it is run on the drawn page."""
    copy = tmp_path / "measured.html"
    probe = f"""<script>setTimeout(async () => {{
        document.body.dataset.measured = JSON.stringify(await (async () => {{ {script} }})());
    }}, 1000)</script>"""
    copy.write_text(page.read_text(encoding="utf-8") + probe, encoding="utf-8")
    return json.loads(html.unescape(re.search('data-measured="([^"]*)"', drawn(copy, tmp_path))[1]))
