"""Input as people type it."""

import subprocess
import sys

import openpyxl
import pytest

from ecs_core.cells.files import read_workbook
from ecs_core.cells.grid import Book
from ecs_core.cells.numbers import UnreadableError, read_number
from ecs_core.importer.dates import read_moment
from ecs_core.sheets.reading.study import read_study
from tests.support.studies import BOILER, GAS, bands, book, grid

# 36 MJ is 10 kWh.
BY_VOLUME = {"Name": "Gas", "Fuel unit": "Nm3", "Heat value": 36, "CO2": 2}


def read(unit=None, **others):
    return read_study(book(bands({"Heat demand, MW": [1]}), [BOILER | (unit or {})], **others))


def cells(problems):
    return [str(each.source) for each in problems]


@pytest.mark.parametrize(
    ("header", "typed", "a_mwh"),
    [
        ("Price", "1 120", 1120),
        ("Price", "1\u00a0120,5", 1120.5),
        ("Price", "1,120.5", 1120.5),
        ("Price", "44,7", 44.7),
        ("Price", "£0.111", 0.111),
        ("Price", "(3.5)", -3.5),
        ("Price", "7 p/kWh", 70),
        ("Price (p/kWh)", 7, 70),
        ("Price (p/kWh)", "7p", 70),
        ("Price (p/kWh)", "£0.07", 70),
        ("Price, £/kWh", "£0.07", 70),
        ("Price, £/kWh", "7p", 70),
        ("PRICE £/MWh", 70, 70),
    ],
)
def test_prices(header, typed, a_mwh):
    case = read(tariffs=[{"Tariff": "Import price", header: typed}]).checked_case()
    assert case.tariffs[0].price == pytest.approx(a_mwh)


@pytest.mark.parametrize(("other", "rating_mw"), [("44.7", 1.12), ("44,7", 0.00112)])
def test_the_sheet_settles_a_lone_comma(other, rating_mw):
    assert read({"Rating": "1,120", "Capital cost": other}).checked_case().units[0].rating == pytest.approx(rating_mw)


def test_an_unsettled_comma_is_asked_about():
    [problem] = read({"Rating": "1,120"}).errors
    assert str(problem.source) == "Supply library!F2"
    assert "1120 or 1.12" in problem.message


@pytest.mark.parametrize(("typed", "share", "warned"), [(95, 0.95, False), ("95%", 0.95, False), (0.95, 0.0095, True)])
def test_shares(typed, share, warned):
    study = read({"Availability [%]": typed})
    assert study.checked_case().units[0].availability == pytest.approx(share)
    assert cells(study.warnings) == ["Supply library!F2"] * warned


@pytest.mark.parametrize(
    ("fuel", "price", "co2_t"),
    [
        (BY_VOLUME | {"Price [p/kWh]": 3}, 0.3, 0.002),
        (BY_VOLUME | {"Price [£/MWh]": 30}, 0.3, 0.002),
        (BY_VOLUME | {"Fuel unit": "m3", "Price [p/m³]": 30}, 0.3, 0.002),
        ({"Name": "Gas", "Fuel unit": "MWh", "Price [p/kWh]": 3, "CO2 [g/kWh]": 200}, 30, 0.2),
        ({"Name": "Gas", "Fuel unit": "kg", "Heat value [MJ/kg]": 36, "Price": 0.3, "CO2 [kg/kg]": 2}, 0.3, 0.002),
    ],
)
def test_units_of_a_fuel(fuel, price, co2_t):
    [found] = read(fuels=[fuel]).checked_case().fuels
    assert (found.price, found.co2) == pytest.approx((price, co2_t))


def test_fuel_burnt_may_be_given_in_kw():
    unit = {"Rating": 900, "Heat at 100% [MW]": 0.9, "Fuel at 100% [kW]": 1000}
    assert read(unit, fuels=[BY_VOLUME | {"Price": 0.3}]).checked_case().units[0].fuel_100 == pytest.approx(100)


def test_energy_is_no_unit_for_fuels_of_different_heat_values():
    gas = BY_VOLUME | {"Price [p/kWh]": 3}
    assert cells(read(fuels=[gas, gas | {"Name": "Biogas", "Heat value": 20}]).errors) == ["Fuels!E1"]


def test_two_currencies_are_refused():
    tariffs = [{"Tariff": "Import price", "Price [€/MWh]": 70}]
    assert cells(read(tariffs=tariffs).errors) == ["Tariffs!B1"]
    assert not read(tariffs=tariffs, settings={"Currency": "€"}).errors


def test_an_efficiency_above_120_percent():
    assert cells(read({"Heat efficiency": 121}).errors) == ["Supply library!D2"]


@pytest.mark.parametrize("name", ["=Boiler", "+1", "@x", "1-2"])
def test_odd_names_stay_as_they_are(name):
    assert read({"Name": name}).checked_case().units[0].name == name


def test_an_untidy_library():
    clean = book(bands({"Heat demand, MW": [1]}), [], fuels=[GAS])
    rows = [
        ["Our plant"],
        [],
        [None, "Notes", " FUEL ", "rating (MW)", "Téchnology", "name", "heat  efficiency", "CAPEX"],
        [],
        [None, "quoted in May", "gas", 2, "BOILER", "Old", 90, 50],
    ]
    grids = [*clean.grids, grid(" supply LIBRARY", rows)]
    study = read_study(Book("test", grids, [*(each.name for each in grids), "My sums"]))
    [unit] = study.checked_case().units
    assert (unit.name, unit.technology.name, unit.rating, unit.heat_efficiency) == ("Old", "Boiler", 2, 0.9)
    assert not study.warnings


def test_the_blank_template_filled_in(tmp_path):
    path = tmp_path / "mine.xlsx"
    subprocess.run([sys.executable, "-m", "ecs_core", "new", path], check=True, capture_output=True)
    workbook = openpyxl.load_workbook(path)

    def under(sheet, header):
        found = next(cell for row in workbook[sheet].rows for cell in row if str(cell.value).split(" [")[0] == header)
        return found.offset(row=1)

    boiler = {"Name": "B", "Technology": "Boiler", "Fuel": "Gas", "Rating": 9000, "Capital cost": 0}
    for sheet, values in {
        "Supply library": boiler | {"Fuel at 100%": 1000, "Heat at 100%": 9000},
        "Fuels": BY_VOLUME | {"Price": 0.3},
        "Tariffs": {"Price": 100},
    }.items():
        for cell, value in [(under(sheet, header), value) for header, value in values.items()]:
            cell.value = value
    under("Tariffs", "Price").offset(row=1).value = 50
    first = under("Demand", "Winter")
    for season, (demand_mw, days) in enumerate([(3, 90), (1, 122), (2, 153)]):
        for band in range(4):
            first.offset(band, season).value = demand_mw
        first.offset(6, season).value = days
    workbook.save(path)

    study = read_study(read_workbook(path))
    case = study.checked_case()
    assert not study.warnings
    assert case.series["Heat demand"].values @ case.timeline.hours_a_year == 24 * (270 + 122 + 306)


def test_what_the_fuzzer_found():
    with pytest.raises(UnreadableError, match="too large"):
        read_number("1e526", None)
    assert read_moment("2025-01-31T16:00+33:00") is None
    assert read_moment("2025-01-31 16:00 CE\u017fT").offset == 120
