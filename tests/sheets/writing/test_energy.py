"""The sheet Energy, on a year that can be worked out on paper.

The demand is 3 MW in January and 1 MW after it. A 1 MW heat pump with a COP of 4 always runs, on power at 40, and a
boiler that is 80% efficient makes the rest, on gas at 20.
"""

import re
import zipfile

import openpyxl
import pytest

from tests.support import studies
from tests.support.command import find
from tests.support.office import disagreements, needs_office, recalculated

JANUARY_H, FEBRUARY_H, YEAR_H = 744, 672, 8760
BOILER_MWH = 2 * JANUARY_H


@pytest.fixture(scope="module")
def result():
    demand = studies.dated({"Heat demand, MW": [3] * JANUARY_H + [1] * (YEAR_H - JANUARY_H)}, start="2025-01-01")
    pump = {"Name": "Pump", "Technology": "Heat pump", "COP": 4, "Rating": 1000, "Installed": 1}
    boiler = {**studies.BOILER, "Heat efficiency": 80, "Rating": 2000, "Installed": 1}
    return studies.simulate(demand, [pump, boiler], prices={"Import price": 40})


@pytest.fixture(scope="module")
def saved(result, tmp_path_factory):
    result.save(path := tmp_path_factory.mktemp("energy") / "results.xlsx")
    return path


@pytest.fixture(scope="module")
def book(saved):
    return openpyxl.load_workbook(saved, data_only=True)


def columns_under(sheet, title):
    """The table under a title, by its headers."""
    corner = find(sheet, title).offset(1, 0)
    corner = corner if corner.offset(0, 1).value else corner.offset(1, 0)
    columns = {}
    for column in sheet.iter_cols(corner.column, corner.column + 15, corner.row, corner.row + 200, values_only=True):
        if column[0] is None:
            break
        columns[column[0]] = list(column[1 : column.index(None)])
    return columns


def test_the_json_has_each_share_of_the_heat_and_the_seasonal_cop(result):
    pump, boiler = result.to_dict()["plant"]
    assert (pump["heat_share"], pump["seasonal_cop"]) == pytest.approx((YEAR_H / (YEAR_H + BOILER_MWH), 4))
    assert (boiler["heat_share"], boiler["seasonal_cop"]) == (pytest.approx(BOILER_MWH / (YEAR_H + BOILER_MWH)), None)


def test_the_months(book):
    heat, money = (columns_under(book["Energy"], f"{title}, by month") for title in ("Heat made", "Cost and carbon"))
    assert heat["Month"][:2] == ["Jan 2025", "Feb 2025"]
    assert heat["Pump [MWh]"][:2] == pytest.approx([JANUARY_H, FEBRUARY_H])
    assert heat["Boiler [MWh]"] == pytest.approx([BOILER_MWH, *[0] * 11])
    assert money["Cost of fuel [GBP]"][0] == pytest.approx(BOILER_MWH / 0.8 * 20)
    assert money["Cost of power bought [GBP]"][1] == pytest.approx(FEBRUARY_H / 4 * 40)
    assert money["CO2 of fuel [t]"][0] == pytest.approx(BOILER_MWH / 0.8 * 0.2)


def test_what_comes_in_and_goes_out(book):
    sheet, served = book["Energy"], YEAR_H + BOILER_MWH
    flows = dict(zip(*columns_under(sheet, "Energy in and out").values(), strict=True))
    assert flows == pytest.approx(
        {
            "Gas": BOILER_MWH / 0.8,
            "Power bought": YEAR_H / 4,
            "Source of Pump": YEAR_H * 3 / 4,
            "Heat served": -served,
            "Lost or rejected in plant and stores": -BOILER_MWH / 4,
        }
    )
    assert find(sheet, "Overall efficiency").offset(0, 1).value == pytest.approx(
        served / (BOILER_MWH / 0.8 + YEAR_H / 4)
    )
    assert find(sheet, "Renewable share").offset(0, 1).value == pytest.approx(YEAR_H * 3 / 4 / served)


def test_the_heat_that_a_chiller_recovers_comes_in_once_and_the_cooling_is_drawn(tmp_path):
    """1 MW of cooling takes 0.25 MW of power, and the two together are the 1.25 MW of heat. So nothing is lost."""
    demand = studies.bands({"Heat demand, MW": [1.25], "Cooling demand, MW": [1]})
    chiller = {"Name": "Chiller", "Technology": "Heat-recovery chiller", "COP": 4, "Capital cost": 0}
    studies.design(demand, [chiller], prices={"Import price": 40}).save(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)
    flows = dict(zip(*columns_under(book["Energy"], "Energy in and out").values(), strict=True))
    assert flows["Heat taken out by cooling"] == pytest.approx(YEAR_H)
    assert flows["Lost or rejected in plant and stores"] == pytest.approx(0, abs=1e-6)
    assert columns_under(book["Chart data"], "Cooling")["Chiller"] == pytest.approx([1])


def test_summary_draws_a_store_in_the_week_in_which_it_works(tmp_path):
    """The boiler runs flat out in the winter week. In the summer week it can only cycle, through the tank."""
    demand = studies.dated({"Heat demand, MW": [1] * 168 + [0.6] * 168 + [0.25] * 168})
    boiler = {**studies.BOILER, "Rating": 1000, "Installed": 1, "Minimum load": 50}
    tank = {"Name": "Tank", "Capacity": 1000, "Installed": 1, "Round-trip efficiency": 90}
    studies.simulate(demand, [boiler], stores=[tank], settings={"Target gap": 5}).save(tmp_path / "out.xlsx")
    data = openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)["Chart data"]
    assert max(columns_under(data, "Store level at the end of each step, summer week")["Tank"]) > 0.2


def test_the_duration_curve_keeps_each_sources_energy(book):
    curve, slice_h = columns_under(book["Chart data"], "Load duration by source"), YEAR_H / 30
    assert curve["Pump"] == pytest.approx([1] * 30)
    assert curve["Boiler"] == pytest.approx([2, 2, 2 * (JANUARY_H - 2 * slice_h) / slice_h, *[0] * 27])


@needs_office
@pytest.mark.slow
def test_any_week_can_be_typed_and_a_month_left_short_fails_the_check(saved, book, tmp_path):
    week = find(book["Energy"], "Week").offset(0, 1).coordinate
    end_of_january = find(book["Chart data"], "The steps of each month").offset(2, 2).coordinate
    same, edited = recalculated(saved, tmp_path, {}, {("Energy", week): 5, ("Chart data", end_of_january): 700})
    assert disagreements(saved, same)[0] == []
    drawn = columns_under(edited["Chart data"], "Heat, in that week")
    assert drawn["Time"][0] == "2025-01-29 00:00"
    assert drawn["Demand"] == pytest.approx([3] * 72 + [1] * 96)
    assert edited["Summary"]["A3"].value.startswith("FAILED")


def test_a_unit_has_one_colour_and_the_demand_is_a_line(saved):
    with zipfile.ZipFile(saved) as package:
        charts = [package.read(part).decode() for part in package.namelist() if "charts/chart" in part]
    series = [
        each for chart in charts for each in re.findall(r"<c:ser>.*?<c:v>(.*?)</c:v>.*?srgbClr val=\"(\w+)", chart)
    ]
    of_units = [each for each in series if each[0] in ("Pump", "Boiler")]
    assert len(of_units) > 6
    assert len(set(of_units)) == len({colour for _, colour in of_units}) == 2
    assert sum("<c:barChart>" in chart and "<c:lineChart>" in chart for chart in charts) == 3


def test_many_stores_are_drawn_as_one(tmp_path):
    """The boiler gives 1 MW all day, so four tanks must move 0.5 MW between the two halves of it."""
    tanks = [{"Name": f"Tank {number}", "Capacity": 1500, "Installed": 1} for number in range(4)]
    boiler = {**studies.BOILER, "Rating": 1000, "Installed": 1}
    studies.simulate(studies.bands({"Heat demand, MW": [0.5, 1.5]}), [boiler], stores=tanks).save(tmp_path / "out.xlsx")
    drawn = columns_under(openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)["Chart data"], "Heat by unit")
    assert (drawn["To all stores"], drawn["From all stores"]) == (pytest.approx([-0.5, 0]), pytest.approx([0, 0.5]))
