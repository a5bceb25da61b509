"""Data sheets as the ETI report prints them, with their sections in the first column."""

import pytest

from ecs_core.cells.grid import Book
from ecs_core.sheets.reading.study import read_study
from tests.support.studies import BOILER, bands, book, grid

ENGINE = [
    ["Table 1 Example of DE system model"],
    ["General", "Model", "G3516B LE 1MWe gas engine"],
    [None, "Total energy output (kWe, kWth)", "1,120"],
    [None, "Fuel type", "Natural Gas"],
    [None, "Fuel heat value, MJ/Nm3", 35.4],
    [None, "Cost of energy input, £/Nm3", 0.111],
    [None, "Fuel CO2 generation, kg/Nm3", 1.96],
    ["Capital Costs", "Capex (Installed Cost), £/kW", 1000],
    [None, "Expected lifespan, h (average )", 70000],
    [None, "Footprint (Package), m x m", 4.8, 1.8],
    [None, "Availability of technology , %", 95],
    ["Operating Costs", "Fixed maintenance cost, £/yr", 500],
    [None, "Variable maintenance cost, £/kWh", "0.01"],
    ["Performance", "CO2 manufacture, g/kW", 59387],
    [None, "Load, %*", "Fuel\nconsumption,\nNm3/h", "Electrical output, kWe", "Thermal output, kWth"],
    [None, 100, 306, 1120, 1250],
    [None, 75, 240, 840, 938],
    [None, 50, 169, 560, 625],
]
REX = [
    ["Boilers:"],
    [],
    ["Table F.12 Model for Boiler 3 MWth"],
    ["General", "Model", "REX 350"],
    [None, "Total kWth", 3500],
    [None, "Fuel Type", "Natural gas"],
    [None, "Cost of energy input, £/Nm³", 0.111],
    [None, "Availability of the Technology , %", 95],
    [None, "Capex, £/kW", 0],
    [None, "Load, %", "Fuel consumption, Nm3/h", "Electrical output, kWe", "Thermal output at 99 deg C, kWth"],
    [None, 100, 385.6, 0, 3500],
    [None, 75, 289.2, 0, 2625],
    [None, 50, 192.8, 0, 1750],
]
SOLAR = [
    ["Model", "DF100(30)"],
    ["Total kW", 100.56],
    ["Fuel Type", "Solar Heating"],
    ["Availability , % of the year", 98],
    ["Capex, £/kW", 0],
    ["Heat output with season and time of day, kW", "Winter", "Summer", "Transition"],
    ["Morning 05.00-09.00", 0.31, 26.75, 10.22],
    ["Afternoon 09.00-16.00", 24.02, 91.23, 59.03],
]


def read(rows, sheet="Data sheets", series=None, **typed):
    rows = [[*row, *[None] * (6 - len(row))] for row in rows]
    for cell, value in typed.items():
        rows[int(cell[1:]) - 1][ord(cell[0]) - ord("A")] = value
    demand = bands({"Heat demand, MW": [1], **(series or {})})
    grids = [*book(demand, [], fuels=[], prices={"Export price": 40}).grids, grid(sheet, rows)]
    return read_study(Book("test", grids, [each.name for each in grids]))


def cells(problems):
    return [each.source.cell for each in problems]


@pytest.mark.parametrize("sheet", ["Supply library", "Data sheets"])
def test_every_figure_is_read(sheet):
    study = read([*ENGINE, *REX], sheet)
    (engine, boiler), [gas] = study.checked_case().units, study.case.fuels
    assert not study.warnings
    assert (engine.technology.name, boiler.technology.name) == ("Gas engine", "Boiler")
    expected = {
        **{"rating": 1.12, "capital_per_size": 1e6, "life_hours": 70000, "length_m": 4.8, "width_m": 1.8},
        **{"availability": 0.95, "fixed_maintenance": 500, "variable_maintenance": 10, "manufacture_co2": 59.387},
        **{"fuel_100": 306, "power_75": 0.84, "heat_50": 0.625},
    }
    assert {name: getattr(engine, name) for name in expected} == pytest.approx(expected)
    assert (boiler.rating, boiler.fuel_75, boiler.heat_50) == (3.5, 289.2, 1.75)
    assert (gas.price, gas.mwh_each, gas.co2) == pytest.approx((0.111, 35.4 / 3600, 0.00196))


@pytest.mark.parametrize("first", [0, 1])
def test_straight_under_the_table(first):
    table = [list(BOILER), list((BOILER | {"Fuel": "Natural Gas"}).values())]
    study = read([*table, *ENGINE[first:], *REX], "Supply library")
    assert [unit.name for unit in study.checked_case().units] == ["Boiler", "G3516B LE 1MWe gas engine", "REX 350"]


@pytest.mark.parametrize(
    ("typed", "refused", "warned"),
    [
        ({"C25": 0.016}, [], ["C25"]),
        ({"C2": "G3516B"}, [], ["B2"]),
        ({"B17": 80}, [], ["B17"]),
        ({"D8": 900}, [], ["D8"]),
        ({"D10": None, "E10": 1.8}, [], []),
        ({"D10": None}, ["C10"], []),
        ({"B10": "Footprint, ft x ft"}, ["B10"], []),
        ({"E15": "Thermal output, BTU"}, ["E15"], []),
        ({"B9": "Expected lifspan, h"}, ["B9"], []),
        ({"B9": "Capex, £/kW"}, ["C9"], []),
        ({"C16": "n/a"}, ["C16"], []),
    ],
)
def test_nothing_is_passed_over_in_silence(typed, refused, warned):
    study = read([*ENGINE, *REX], **typed)
    assert (cells(study.errors), cells(study.warnings)) == (refused, warned)


def test_a_solar_heaters_table_is_said_to_be_unread():
    study = read(SOLAR)
    assert cells(study.warnings) == ["A6"]
    [problem] = study.errors
    assert "needs an Output profile" in problem.message


def test_a_solar_heater_with_a_profile():
    [unit] = read([*SOLAR[:4], ["Output profile", "Sun"], *SOLAR[4:]], series={"Sun, %": [20]}).checked_case().units
    assert (unit.technology.name, unit.rating, unit.availability, unit.fuel) == ("Solar heater", 0.10056, 0.98, None)


def test_an_empty_sheet_is_no_library():
    assert "empty" in read([]).errors[0].message
