"""What we write keeps to the Open XML standard, which Excel holds to more strictly than LibreOffice does."""

import zipfile
from pathlib import Path

import pytest
from openxml_audit import OpenXmlValidator

import ecs_core
from tests.model.kit import ENGINE, GOOD_EXPORT, INSTALLED_BOILER, RATED_BOILER, day
from tests.support.command import new_example
from tests.support.studies import case

WORKBOOK = Path(__file__).parents[3] / "ECS_Tool.xlsm"
STATION = {"Name": "Station", "Technology": "Power station", "Fuel": "Gas", "Power efficiency": 50}
HEAT_PUMP = {"Name": "Heat pump", "Technology": "Heat pump", "In homes with": "Electric", "COP": 2.7}


def findings(path):
    return [str(error) for error in OpenXmlValidator().validate(path).errors]


def small_case(settings=None):
    units = [{**RATED_BOILER, "Capital cost": 9}, {**ENGINE, "Capital cost": 30, "At most": 2}]
    stores = [{"Name": "Store", "Capital cost": 1}]
    return case(day([1, 2.5]), units, prices=GOOD_EXPORT, stores=stores, settings=settings)


def design(path):
    ecs_core.design(small_case(), confirm=True).save(path)


def simulate(path):
    ecs_core.simulate(case(day([1, 2.5]), [INSTALLED_BOILER]), confirm=True).save(path)


def plan(path):
    ecs_core.plan(small_case({"Years of the plan": 2}), confirm=True).save(path)


def system(path):
    others = {"settings": {"Households": 1000}, "prices": {"Import price": 1000, "Export price": 0}}
    city = case(day([3, 1], power_mw=[10, 8]), [STATION, HEAT_PUMP], heating=[{"Name": "Electric"}], **others)
    ecs_core.system(city, confirm=True).save(path)


def study(path):
    """A sensitivity study, for its tornado chart."""
    ecs_core.study(small_case(), "sensitivity", confirm=True).save(path)


def batch(path):
    zones = path.parent / "zones"
    zones.mkdir()
    new_example(zones / "north.xlsx")
    assert ecs_core.batch(zones, path, confirm=True).status == "complete"


def test_the_workbook_passes():
    assert findings(WORKBOOK) == []


@pytest.mark.parametrize("write", [design, simulate, plan, system, study, batch])
def test_a_result_passes(write, tmp_path):
    write(tmp_path / "result.xlsx")
    assert findings(tmp_path / "result.xlsx") == []


@pytest.mark.parametrize(
    ("part", "sound", "damaged"),
    [
        ("xl/worksheets/sheet1.xml", b"<sheetData>", b"<stray/><sheetData>"),
        ("xl/charts/chart1.xml", b"<c:plotArea>", b"<c:plotArea><c:stray/>"),
    ],
    ids=["sheet", "chart"],
)
def test_a_damaged_result_fails(part, sound, damaged, tmp_path):
    design(tmp_path / "sound.xlsx")
    with zipfile.ZipFile(tmp_path / "sound.xlsx") as source, zipfile.ZipFile(tmp_path / "damaged.xlsx", "w") as copy:
        assert sound in source.read(part)
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(sound, damaged) if name == part else source.read(name))
    assert "stray" in " ".join(findings(tmp_path / "damaged.xlsx"))
