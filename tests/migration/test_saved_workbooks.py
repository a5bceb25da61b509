"""Workbooks as each release wrote them. Never write these files again: later releases must open them as they are."""

import zipfile
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest
from pyopenvba import ExcelFile

import ecs_core
from ecs_core.sheets.templates import shipped
from tests.support.command import ecs_json, find

SAVED = Path(__file__).parents[1] / "saved"
# In MWh a year, from each example's source; the harrogate figure is its bands times their hours and days.
HEAT = {
    "harrogate": 147_736,
    "existing-plant": 4566,
    "typical-days": 4888,
    "hourly": 25_000,
    "expansion": 69502,
    "city": 8_500_000,
    "town": 40_000,
}
# The large examples are run in their quickest scenario.
RUNS = {"hourly": ("design", "no-chp"), "expansion": ("plan", "leading"), "city": ("system", "1.1-bands")}
# The decomposition of these may end at any plant within its gap.
LARGE = ("hourly", "expansion", "town")


class Answer(NamedTuple):
    cost: float
    npv: float | None
    owners_npv: float | None = None


# Release 0.2.0 gave these for the workbooks of formats 1 and 2.
OLD = {
    "harrogate": Answer(1_948_655, 49_556_521),
    "existing-plant": Answer(65_339, -49_305),
    "typical-days": Answer(128_005, 880_871),
    "hourly": Answer(562_230, 665_545),
    "expansion": Answer(2_427_206, -2_167_781, 2_301_245),
    "city": Answer(1_729_427_578, None),
}
# It gave these for the same workbooks with the defaults of format 3, which are today's. docs/changelog.md says why.
WITH_TODAYS_DEFAULTS = {
    "harrogate": Answer(2_161_617, 49_435_793),
    "existing-plant": Answer(67_273, -46_878),
    "typical-days": Answer(129_870, 880_871),
    "hourly": Answer(562_230, 684_007),
    "expansion": Answer(2_427_206, None, 2_908_056),
    "city": Answer(1_721_209_415, None),
}
# It gave these for the workbooks of format 3, none of which changes.
FORMAT_3 = {
    **{name: OLD[name] for name in ("harrogate", "existing-plant", "typical-days")},
    **{name: WITH_TODAYS_DEFAULTS[name] for name in ("hourly", "expansion")},
    "city": Answer(1_721_237_257, None),
    "town": Answer(3_585_000, -727_189, 16_556_792),
}
OLD_DEFAULTS = {
    "Capital charge": "Straight line",
    "Carbon price is paid on": "Carbon method",
    "Boilers cover losses too": "No",
    "Plant meets a stated peak": "No",
    "Load points of boilers and heat pumps": "One efficiency",
    "Link typical days": "No",
}


def each_saved(pattern="*/*.xls?", slow=()):
    return pytest.mark.parametrize(
        "path",
        [
            pytest.param(path, id=f"{path.parent.name}-{path.stem}", marks=[pytest.mark.slow] * (path.stem in slow))
            for path in sorted(SAVED.glob(pattern))
        ],
    )


def assert_gives(path, name, recorded):
    task, scenario = RUNS.get(name, ("design", None))
    found = getattr(ecs_core, task)(ecs_core.load(path, scenario=scenario), confirm=True).to_dict()
    cost, *npvs = (
        found["annual"]["total_cost"],
        *((found.get(k) or {}).get("npv") for k in ("business_case", "project")),
    )
    # A yearly cost that is off by a share of itself moves an NPV by some ten years of that.
    allowed = recorded.cost * (2e-3 if name in LARGE else 1e-5) + 1
    assert (found["checks_passed"], cost) == (True, pytest.approx(recorded.cost, abs=allowed))
    assert npvs == [None if each is None else pytest.approx(each, abs=10 * allowed) for each in recorded[1:]]


def upgraded(path, folder):
    return ecs_json("upgrade", path, "-o", folder / path.name)["output"]


@each_saved()
def test_it_opens_whole(path):
    understood = ecs_json("check", path)
    assert understood["problems"] == []
    assert [each for each in understood["warnings"] if "not read" in each["message"]] == []
    assert understood["heat_demand_mwh"] == pytest.approx(HEAT[path.stem], rel=2e-4)
    assert bool(understood["scenarios"]) == (path.stem != "town")


@each_saved(slow=(*LARGE, "city"))
def test_it_gives_its_recorded_answer_before_and_after_an_upgrade(path, tmp_path):
    recorded = (FORMAT_3 if path.parent.name == "format-3" else WITH_TODAYS_DEFAULTS)[path.stem]
    assert_gives(path, path.stem, recorded)
    assert_gives(upgraded(path, tmp_path), path.stem, recorded)


@pytest.mark.parametrize("name", ["harrogate.xlsm", "existing-plant.xlsx", "typical-days.xlsx", "city.xlsx"])
def test_the_old_defaults_when_typed_give_the_old_answer(name, tmp_path):
    book = openpyxl.load_workbook(SAVED / "format-2" / name)
    rows = {row[0].value: row[1] for row in book["Settings"].iter_rows()}
    for label, value in OLD_DEFAULTS.items():
        if label not in rows:
            book["Settings"].append([label, value])
    book.save(tmp_path / "typed.xlsx")
    assert_gives(tmp_path / "typed.xlsx", Path(name).stem, OLD[Path(name).stem])


def test_harrogate_of_format_3_still_gives_the_independent_figure():
    result = ecs_core.design(ecs_core.load(SAVED / "format-3" / "harrogate.xlsm", scenario="2b"))
    assert result.annual["total_cost"] == pytest.approx(11.411e6, rel=0.003)


@each_saved("*/*.xlsm")
def test_an_upgrade_renews_our_buttons_and_keeps_the_users_macros(path, tmp_path):
    with ExcelFile(path) as file:
        file.vba_project().add_module("Mine", "Sub Hello()\r\nEnd Sub\r\n")
        file.save(tmp_path / "mine.xlsm")
    copy = ecs_json("upgrade", tmp_path / "mine.xlsm")["output"]
    with ExcelFile(copy) as file:
        assert "Sub Hello()" in file.get_module("Mine")
        for source in shipped("addin").glob("*.bas"):
            assert file.get_module(source.stem).splitlines()[-20:] == source.read_text().splitlines()[-20:]
    with zipfile.ZipFile(copy) as package:
        assert package.read("customUI/customUI14.xml") == (shipped("addin") / "ribbon.xml").read_bytes()
    book = openpyxl.load_workbook(copy)
    assert find(book["Settings"], "Format version").offset(0, 1).value == 4
    assert "NPV discount rate" not in [row[0] for row in book["Start"].values]


def test_every_example_is_saved_in_the_format_of_the_last_release():
    examples = {path.name for path in (SAVED.parents[1] / "templates" / "examples").iterdir()}
    assert {path.stem for path in max(SAVED.iterdir()).iterdir()} == examples
