"""The manual's commands and Python run, its links lead somewhere, and it lists the whole public surface."""

import re
import shlex
from pathlib import Path

import pytest

import ecs_core
from ecs_core.cli import main
from tests.support.command import ecs, new_example

ROOT = Path(__file__).parent.parent
PAGES = {page: page.read_text(encoding="utf-8") for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
COMMANDS = re.compile(r"^    (?:python \.ci/launch\.py )?ecs (.+)$", re.MULTILINE)
# These need Excel or a cluster, so only their words are checked here. tests/excel and tests/studies run them.
NEEDS_MORE = {"setup", "--live", "--scheduler"}
SURFACE = PAGES[ROOT / "docs" / "commands.md"]


def write_series(name, header, value, year=2025):
    days = [f"{year}-{month:02}-{day:02}" for month in range(1, 13) for day in range(1, 32)]
    days = [day for day in days if day[5:] not in ("02-29", "02-30", "02-31", "04-31", "06-31", "09-31", "11-31")]
    lines = [f"Time,{header}", *(f"{day},{value + number % 7}" for number, day in enumerate(days))]
    Path(name).write_text("\n".join(lines), encoding="utf-8")


def write_the_readers_files():
    write_series("year.csv", "Heat demand [MW]", 3)
    write_series("prices.csv", "Price [GBP/MWh]", 80)
    write_series("weather.csv", "Temperature [°C]", 5, 2017)
    write_series("meter.csv", "heat", 3)
    Path("zones").mkdir()
    new_example(Path("zones", "north.xlsx"))
    new_example(Path("site.xlsx"), "hourly")


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if COMMANDS.search(text)], ids=lambda p: p.name)
def test_the_commands_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if re.search(r"\.csv| zones ", "\n".join(COMMANDS.findall(PAGES[page]))):
        write_the_readers_files()
    for words in map(shlex.split, COMMANDS.findall(PAGES[page])):
        if NEEDS_MORE & set(words):
            main.commands[words[0]].make_context(words[0], words[1:])
        else:
            run = ecs(*words)
            assert run.exit_code == 0, (words, run.stderr)


def test_the_python_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", SURFACE, re.DOTALL)[1], {})
    assert (tmp_path / "results.xlsx").exists()


def test_every_command_flag_and_name_is_listed():
    flags = {flag for each in main.commands.values() for option in each.params for flag in option.opts if "-" in flag}
    assert set(re.findall(r"(?<=[` ])--?[a-z][a-z-]*", SURFACE)) == flags
    assert set(re.findall(r"^\| `ecs (\w+)", SURFACE, re.MULTILINE)) == set(main.commands)
    members = [name for kind in (ecs_core.Result, ecs_core.Report) for name in vars(kind) if name[0] != "_"]
    assert [name for name in (*ecs_core.__all__, *members) if not re.search(rf"[`.]{name}[`(]", SURFACE)] == []


def test_every_link_leads_somewhere():
    def anchors(text):
        headings = re.findall(r"^#+ (.+)$", text, re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    for page, text in PAGES.items():
        for target in re.findall(r'(?:\]\(|src=")([^)"]+)', text):
            name, _, anchor = target.partition("#")
            linked = (page.parent / name).resolve() if name else page
            assert linked.exists(), (page.name, target)
            assert not anchor or anchor in anchors(PAGES[linked.resolve()]), (page.name, target)
