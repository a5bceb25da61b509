"""Scenarios, typed on their sheet."""

import pytest

from ecs_core.sheets.reading.study import read_study
from tests.support.studies import BOILER, bands, book

UNITS = [
    BOILER | {"Name": "Small", "Rating [MW]": 1, "Capital cost": 10, "Installed": 1},
    BOILER | {"Name": "Large", "Rating [MW]": 4, "Capital cost": 20},
    {"Name": "Pump", "Technology": "Heat pump", "COP": 3, "Capital cost": 500},
]


def read(*rows, scenario="S"):
    demand = bands({"Heat demand, MW": [[4, 2], [3, 1]]}, days={"Winter": 165, "Summer": 200})
    demand.rows.append(["Peak", None, 6.0])
    tariffs = [
        {"Name": "Day", "Tariff": "Import price", "Price [p/kWh]": 10},
        {"Name": "Night", "Tariff": "Import price", "Price [p/kWh]": 5, "Hours": "00:00-07:00"},
    ]
    header = ("Scenario", "Item", "Input", "Change", "Value")
    scenarios = [dict(zip(header, ("S", *row), strict=True)) for row in rows]
    stores = [{"Name": "Tank", "Capital cost": 5}]
    return read_study(book(demand, UNITS, stores=stores, tariffs=tariffs, scenarios=scenarios), scenario)


def each(table, name):
    return lambda case: [getattr(record, name) for record in getattr(case, table)]


def heat(case):
    return [*case.series["Heat demand"].values, case.peak_heat_mw]


@pytest.mark.parametrize(
    ("row", "look", "expected"),
    [
        ((None, "Network losses", None, 15), lambda case: case.settings.network_loss, 0.15),
        ((None, "Allow heat dumping", None, "yes"), lambda case: case.settings.dumping, True),
        (("Small", "Rating", None, 2), each("units", "rating"), [2, 4, None]),
        (("small", "Rating [kW]", "Add", 500), each("units", "rating"), [1.5, 4, None]),
        (("Large", "Rating", None, "blank"), each("units", "rating"), [1, None, None]),
        (("Boiler", "Capital cost", "Multiply by", 2), each("units", "capital_per_size"), [2e4, 4e4, 5e5]),
        (("All units", "Capital cost", "Multiply by", "50%"), each("units", "capital_per_size"), [5e3, 1e4, 2.5e5]),
        (("Large", "Installed", None, 2), each("units", "installed_count"), [1, 2, 0]),
        (("Tank", "Installed size", None, 3000), each("stores", "installed_sizes"), [(3,)]),
        (("Gas", "Price", "Add", -5), each("fuels", "price"), [15]),
        (("Gas", "Price", None, "3 p/kWh"), each("fuels", "price"), [30]),
        (("Night", "Price", None, 4), each("tariffs", "price"), [100, 40]),
        ((None, "Import price", "Multiply by", 2), each("tariffs", "price"), [200, 100]),
        (("Night", "Hours", None, "1-5"), lambda case: list(case.tariffs[1].hours.spans[0]), [1, 4]),
        ((None, "Heat demand", "Multiply by", 0.5), heat, [2, 1, 1.5, 0.5, 3]),
        (("Summer", "Heat demand", "Add", 1), heat, [4, 2, 4, 2, 6]),
        (("12:00-24:00", "Heat demand", None, 0), heat, [4, 0, 3, 0, 6]),
        (("Winter, 00:00-12:00", "Heat demand", None, 7), heat, [7, 2, 3, 1, 7]),
        ((None, "Peak", None, 8), heat, [4, 2, 3, 1, 8]),
        ((None, "Power demand [MW]", None, 2), lambda case: list(case.series["Power demand"].values), [2] * 4),
        (("Winter", "Days", "Add", 1), lambda case: list(case.timeline.occurrences), [166, 166, 200, 200]),
    ],
)
def test_a_scenario_can_change_any_input(row, look, expected):
    assert look(read(row).checked_case()) == expected
    assert heat(read(row, scenario=None).checked_case()) == [4, 2, 3, 1, 6]


def test_rows_apply_in_order():
    assert read(("Gas", "Price", "Add", 5), ("Gas", "Price", "Multiply by", 2)).checked_case().fuels[0].price == 50


def test_units_that_a_change_passes_over_are_named():
    [warning] = read(("All units", "Rating", "Multiply by", 2)).warnings
    assert str(warning.source) == "Scenarios!E2"
    assert "Pump" in warning.message


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        (("Smal", "Rating", None, 1), "B2", 'Did you mean "Small"'),
        (("Small", "Ratng", None, 1), "C2", 'Did you mean "Rating"'),
        ((None, "Rating", None, 1), "B2", "Name the item"),
        (("Small", None, None, 1), "C2", "which input"),
        (("Small", "Fuel", "Times", 2), "D2", "Multiply by"),
        (("Small", "Fuel", "Add", 1), "D2", "not a number"),
        (("Small", "Fuel", None, "Coal"), "E2", 'no fuel "Coal"'),
        (("Small", "Rating", None, None), "E2", "value is needed"),
        (("Small", "Rating", None, "lots"), "E2", "not a number"),
        (("Small", "Installed", None, 1.5), "E2", "whole number"),
        (("Pump", "Rating", "Multiply by", 2), "E2", "blank"),
        (("Tank", "Installed size", "Add", 2), "E2", "blank"),
        ((None, "Currency", None, "EUR"), "C2", "cannot change"),
        ((None, "Heat demand", "Add", -2), "E2", "0 or more"),
        (("Wintr", "Heat demand", "Add", 1), "B2", 'Did you mean "Winter"'),
        ((None, "Peak", None, 3), "E2", "cannot be lower"),
        (("Summer", "Days", None, 300), "E2", "at most 366"),
        (("Winter", "Days", None, 300), "E2", "at most 366"),
        ((None, "Power demand", None, 2), "E2", "unit"),
        (("Winter", "Export price", None, 40), "E2", "other bands"),
    ],
)
def test_a_mistake_stops_only_its_own_scenario(row, cell, words):
    unchosen = read(row, scenario=None)
    assert not unchosen.errors
    for [problem] in (read(row).errors, unchosen.every_error):
        assert str(problem.source) == f"Scenarios!{cell}"
        assert words in problem.message


def test_an_unknown_scenario():
    [problem] = read(("Gas", "Price", None, 30), scenario="T").errors
    assert 'no scenario "T"' in problem.message
