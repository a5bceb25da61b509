"""The library dea and the example town, against the Danish Energy Agency's figures and paper."""

import math

import openpyxl
import pytest

from ecs_core.case.case import named
from ecs_core.sheets.adding.library import plant_of, read_library
from ecs_core.sheets.adding.rows import row_in_library
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.templates import example_book, library_names
from tests.sheets.reading.series_support import hours, lines, write
from tests.support.command import ecs, ecs_json, find, new_example

DEA = read_library("dea")


def log_mean_k(high_c, low_c):
    return (high_c - low_c) / math.log((high_c + 273.15) / (low_c + 273.15))


@pytest.mark.parametrize(
    ("name", "network_c", "source_c", "cop"),
    [
        ("Air-source heat pump 1 MW", (70, 35), -1, 2.6),
        ("Air-source heat pump 3 MW", (70, 35), -1, 2.6),
        ("Sea-water heat pump 20 MW", (80, 40), 4, 3.4),
        ("Sea-water heat pump 65 MW", (80, 40), 4, 3.2),
        ("Waste-heat pump 1 MW", (70, 35), 25, 3.1),
        ("Waste-heat pump 3 MW", (70, 35), 25, 3.6),
        ("Waste-heat pump 10 MW", (70, 35), 25, 4.7),
    ],
)
def test_a_lorenz_efficiency_gives_back_the_published_cop(name, network_c, source_c, cop):
    unit = named(DEA.units, name)
    sink, source = log_mean_k(*network_c), log_mean_k(source_c, source_c - unit.source_cooling_k)
    assert unit.lorenz_efficiency * sink / (sink - source) == pytest.approx(cop, abs=0.01)


def test_auxiliary_power_is_counted_once():
    """The Agency's 2.892 EUR/MWh includes 1.627 for that power. A geothermal plant's COP includes its pumps."""
    boiler = named(DEA.units, "Wood-chip boiler 7 MW")
    assert (boiler.variable_maintenance, boiler.auxiliary_power) == pytest.approx((2.892 - 1.627, 0.02216))
    assert not any(unit.auxiliary_power for unit in DEA.units if unit.name.startswith("Geothermal"))


def test_each_row_names_its_sheet_and_price_year_and_holds_no_subsidy():
    for record in plant_of(DEA):
        values, notes = row_in_library(record, DEA)
        assert 'sheet "' in notes
        assert "in euros of 202" in notes
        assert ("Off: it needs" in notes) != record.available
        assert not [name for name in values if "incentive" in name or "grant" in name]
    assert not any("price" in fuel.model_fields_set for fuel in DEA.fuels)


@pytest.mark.parametrize("name", library_names())
def test_every_library_states_its_subsidies(name):
    library = read_library(name)
    said = "closed" if any(unit.incentive for unit in library.units) else "no subsidy"
    assert said in library.settings.library_note


def test_start_says_once_how_old_the_library_is_in_a_new_workbook_and_in_its_results(tmp_path):
    path = new_example(tmp_path / "a.xlsx")
    results = ecs_json("simulate", path, "--scenario", "2a")["output"]
    for book, sheet in ((path, "Start"), (results, "Start"), (results, "Summary")):
        rows = openpyxl.load_workbook(book)[sheet].values
        assert " ".join(str(cell) for row in rows for cell in row if cell).count("pounds of 2009/2010") == 1


@pytest.mark.parametrize("peak_mw", [8, 100])
def test_a_small_town_and_a_large_one_can_lose_their_largest_unit(tmp_path, peak_mw):
    """Those are the peaks of about 25 and 300 GWh a year."""
    day = hours("2025-01-01", 24)
    series = {"Heat demand [MW]": [peak_mw] + [peak_mw / 3] * 23, "Air temperature [°C]": [0] * 24}
    series["Import price [EUR/MWh]"] = [70] * 24
    files = [write(tmp_path / f"{name[0]}.csv", lines(day, values, f"Time,{name}")) for name, values in series.items()]
    path = tmp_path / "a.xlsx"
    assert ecs("new", path, "--library", "dea", *(word for file in files for word in ("--series", file))).exit_code == 0
    book = openpyxl.load_workbook(path)
    book["Fuels"]["C5"], book["Fuels"]["C6"], book["Tariffs"]["F6"] = 50, 30, 15
    find(book["Settings"], "Cover the peak without the largest unit").offset(0, 1).value = "Yes"
    book.save(path)
    result = ecs_json("design", path, "--gap", "1%", "--confirm")
    sizes = [each["size"] for each in result["plant"] if each["size_unit"] == "MW" for _ in range(each["count"])]
    assert result["checks_passed"]
    assert sum(sizes) - max(sizes) >= peak_mw


def test_the_town_says_that_it_is_made_up_and_has_nothing_to_warn_of():
    book = example_book("town")
    study = read_study(book)
    assert "made up" in book.about
    assert (study.errors, study.warnings) == ((), ())
    assert study.case.series["Heat demand"].values.sum() == pytest.approx(40_000, rel=1e-4)
