import re
import shlex
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from osemosys_intermittency.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []


def test_every_page_that_the_program_or_a_template_names_is_there():
    files = [*ROOT.glob("osemosys_intermittency/**/*.py"), *ROOT.glob("templates/*/*.yaml")]
    text = "".join(file.read_text(encoding="utf-8") for file in files)
    named = set(re.findall(r"docs/[\w-]+\.md", text))
    assert named and [page for page in named if not (ROOT / page).exists()] == []


def test_every_option_is_on_some_page():
    text = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md"))
    written = set(re.findall(r"--[\w-]+", text))
    context = click.Context(main)
    commands = [main, *(main.get_command(context, name) for name in main.list_commands(context))]
    options = [p for command in commands for p in command.params if isinstance(p, click.Option)]
    assert options and [option.opts for option in options if written.isdisjoint(option.opts)] == []


def test_the_pages_of_figures_give_the_command_of_each_benchmark():
    names = ["benchmarks.md", "validation.md"]
    page = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in names)
    helpers = {"hourly_lp.py", "measuring.py"}
    scripts = {script.name for script in ROOT.glob("benchmarks/*.py")} - helpers
    assert set(re.findall(r"python benchmarks/(\w+\.py)", page)) == scripts


def assert_quoted(quote, printed):
    """Words and years are as printed. Other figures have two digits, and the last may differ."""
    figure = r"\b(?!20\d\d\b)(\d+(?:\.\d+)?)"
    pieces = re.split(figure, quote)
    found = re.search(figure.join(map(re.escape, pieces[::2])), printed)
    assert found, f"{quote}\n{printed}"
    assert list(map(float, found.groups())) == pytest.approx(list(map(float, pieces[1::2])), 0.1)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "quotes"), [("tutorial.md", 4), ("validation.md", 0)])
def test_the_commands_of_a_page_run_and_print_what_it_quotes(name, quotes, tmp_path, monkeypatch):
    """A quotation is of the command before it. Commands on data from elsewhere are left out."""
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / name).read_text(encoding="utf-8")
    steps = re.findall(r"(?m)^otoole-intermittency (?!.*(?:shared|tests)/)(.*)|((?:^>.*\n)+)", text)
    assert sum(bool(quote) for _, quote in steps) == quotes <= len(steps) - 3
    for command, quote in steps:
        if command:
            result = CliRunner().invoke(main, shlex.split(command), catch_exceptions=False)
            assert result.exit_code == 0, result.output
        for part in re.sub(r"(?m)^>", "", quote).split("..."):
            assert_quoted(" ".join(part.split()), " ".join(result.output.split()))
