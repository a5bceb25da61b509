"""A combination that makes no sense is refused, asked about or noted, at the cell to change."""

import pytest
from openpyxl.utils import get_column_letter

from ecs_core.sheets.reading.study import read_study
from tests.model.kit import ENGINE, WOOD, chp, day, points, series
from tests.support.studies import BOILER, GAS, book

PRICES = {"Import price": 70, "Export price": 40}
FITTED = chp([2.5], [1000], [1000])
ORC = {"Name": "ORC", "Technology": "ORC module", "Attached to": "Engine", **points([2.5], [1100], [600])}
PUMP = {"Name": "Pump", "Technology": "Heat pump"}
TABLE = {**PUMP, "COP table": "R134a", "Source temperature": 10, "Sink temperature": 60}
CHILLER = {"Name": "Chiller", "Technology": "Electric chiller", "COP": 4}
TANK = {"Name": "Tank"}
REFUSED, ASKED, NOTED = "problem", "question", "note"


def found(units=(BOILER,), demand=None, **others):
    study = read_study(book(demand or day([1]), list(units), **{"prices": PRICES, **others}), None)
    problems = (*study.errors, *study.warnings)
    return [(each.kind, str(each.source), each.message) for each in problems]


def assert_found(problems, verdict, cell, words):
    assert any(each[:2] == (verdict, cell) and words in each[2] for each in problems), problems


def cell_of(sheet, records, label):
    """In the last record."""
    header = list(dict.fromkeys(each for record in records for each in record))
    return f"{sheet}!{get_column_letter(header.index(label) + 1)}{len(records) + 1}"


@pytest.mark.parametrize(
    ("units", "verdict", "label", "words"),
    [
        ([BOILER, ORC], REFUSED, "Attached to", "engine"),
        ([FITTED, ORC | {"Attached to": None}], REFUSED, "Attached to", "only with its engine"),
        ([ENGINE, ORC], REFUSED, "Attached to", "with load points"),
        ([FITTED, ORC | {"Installed": 1}], REFUSED, "Installed", "More ORC modules"),
        (
            [FITTED | {"Installed": 1}, ORC | {"Installed": 1}, ORC | {"Name": "Second", "Installed": 1}],
            *(REFUSED, "Installed", "More ORC modules"),
        ),
        ([FITTED | {"May be chosen": "No"}, ORC | {"May be chosen": "Yes"}], NOTED, "May be chosen", "cannot be"),
        ([FITTED, ORC | {"Start cost": 5}], ASKED, "Start cost", "from its engine"),
        ([BOILER | {"Attached to": "Engine"}], NOTED, "Attached to", "no effect"),
        ([TABLE | {"Sink temperature": 90}], REFUSED, "COP table", "no COP"),
        ([TABLE | {"Source temperature": -15}], REFUSED, "COP table", "no COP"),
        ([TABLE | {"Source temperature": None}], REFUSED, "Source temperature", "needs a value"),
        ([TABLE | {"COP": 3}], REFUSED, "COP table", "Keep one"),
        ([PUMP | {"COP": None}], REFUSED, "COP", "needs a COP"),
        ([PUMP | {"COP": "River"}], REFUSED, "COP", "River"),
        ([PUMP | {"COP": 3, "Sink temperature": 60}], NOTED, "Sink temperature", "no COP table"),
        ([PUMP | {"COP": 3, "Fuel": "Gas"}], NOTED, "Fuel", "burns none"),
        ([BOILER, TABLE | {"Technology": "Electric chiller"}], REFUSED, "COP table", "for heat pumps"),
        ([BOILER, CHILLER], NOTED, "Name", "no cooling demand"),
        (
            [BOILER, {"Name": "PV", "Technology": "PV", "Output profile": None}],
            REFUSED,
            "Output profile",
            "follows the weather",
        ),
        ([BOILER | {"COP": 3}], NOTED, "COP", "no effect"),
        ([BOILER | {"Price of its heat": 3}], ASKED, "Price of its heat", "no effect"),
        ([BOILER | {"Least size": 900, "Greatest size": 800}], REFUSED, "Least size", "above the greatest"),
        ([BOILER | {"Rating": 900, "Greatest size": 800}], NOTED, "Greatest size", "fixed rating"),
        ([BOILER | {"Installed": 3, "Installed size": "9; 8"}], REFUSED, "Installed size", "one for each"),
        ([BOILER | {"At most": 11}], REFUSED, "At most", "at most 10"),
        ([BOILER | {"Rated on": "Power"}], REFUSED, "Rated on", "neither makes nor takes"),
        ([BOILER | {"Minimum run": 4}], ASKED, "Minimum run", "no minimum load"),
        ([ENGINE | {"Least running hours": 3000}], ASKED, "Least running hours", "fewer hours"),
        ([ENGINE | {"Efficiency kept at minimum load": 40}], REFUSED, "Efficiency kept at minimum load", "burn more"),
        ([ENGINE | {"Heat efficiency": 90}], REFUSED, "Heat efficiency", "130% efficient"),
        ([ENGINE | {"Heat with firing": 2000}], REFUSED, "Heat with firing", "with load points"),
    ],
)
def test_units(units, verdict, label, words):
    assert_found(found(units), verdict, cell_of("Supply library", units, label), words)


@pytest.mark.parametrize(
    ("store", "verdict", "label", "words"),
    [
        ({"Loss an hour": 1, "Loss a day": 2}, REFUSED, "Loss a day", "not both"),
        ({"Loss an hour": 1, "Insulation thickness": 100}, NOTED, "Insulation thickness", "no effect"),
        ({"Holds": "Power", "Insulation thickness": 100}, REFUSED, "Insulation thickness", "Only a heat store"),
        ({"Insulation thickness": 100}, NOTED, "Insulation thickness", "depends on its size"),
        ({"Height over diameter": 2}, NOTED, "Height over diameter", "no effect"),
        ({"Starting level": 10, "Least charge": 20}, REFUSED, "Starting level", "below the least"),
        ({"Starting level": None, "Ends as it began": "No"}, REFUSED, "Starting level", "needs a Starting level"),
        ({"Starting level": 50, "Ends as it began": "No"}, ASKED, "Ends as it began", "is free"),
        ({"Holds": "Cooling"}, NOTED, "Holds", "no cooling demand"),
    ],
)
def test_stores(store, verdict, label, words):
    stores = [TANK | store]
    assert_found(found(demand=series([1, 2]), stores=stores), verdict, cell_of("Stores", stores, label), words)


def test_a_typical_day_cannot_be_open_ended():
    assert_found(
        found(stores=[TANK | {"Starting level": 0, "Ends as it began": "No"}]), REFUSED, "Stores!C2", "repeats"
    )


@pytest.mark.parametrize(
    ("settings", "verdict", "words"),
    [
        ({"Substation reverse limit": 50}, NOTED, "no Substation limit"),
        ({"Second market cap": 50}, NOTED, "no Second market price"),
        ({"Peak import charge": 50}, NOTED, "no power is ever bought"),
        ({"Weight on carbon": 2}, NOTED, "not Weighted sum"),
        ({"NOx cap": 2}, ASKED, "no unit gives"),
        ({"Floor area cap": 2}, ASKED, "nothing has a floor area"),
        ({"CHP capacity cap": 2}, NOTED, "no CHP"),
        ({"Base case chiller COP": 2}, NOTED, "no cooling"),
        ({"Time resolution": "Bands"}, NOTED, "only a dated series"),
        ({"Objective": "Least carbon", "Price of unserved heat": 3000}, ASKED, "all the heat unserved"),
        ({"Objective": "Most profit"}, REFUSED, "heat prices"),
        ({"Objective": "Least area"}, REFUSED, "floor area"),
        ({"Objective": "Weighted sum", "Weight on cost": 0}, REFUSED, "above 0"),
        ({"Return temperature": 95}, REFUSED, "cooler than the supply"),
        ({"Base case fuel": "Coal"}, REFUSED, "Coal"),
    ],
)
def test_settings(settings, verdict, words):
    # The last one given, below the header and the three that every study has.
    assert_found(found(settings=settings), verdict, f"Settings!B{4 + len(settings)}", words)


def test_a_tank_cannot_be_colder_than_its_air():
    settings = {"Temperature around stores": 50, "Supply temperature": 45, "Return temperature": 25}
    problems = found(stores=[TANK | {"Insulation thickness": 100}], settings=settings)
    assert_found(problems, REFUSED, "Settings!B5", "must be cooler")


def test_a_chp_method_needs_one_fuel():
    units = [ENGINE, ENGINE | {"Name": "Other", "Fuel": "Wood"}]
    problems = found(units, fuels=[GAS, WOOD], settings={"Carbon method": "Boiler displacement"})
    assert_found(problems, REFUSED, "Settings!B5", "Fuel behind exports")


@pytest.mark.parametrize("name", ["background_mw", "cop"])
def test_a_series_that_nothing_uses(name):
    problems = found(demand=series([1, 1], **{name: [2, 2]}))
    assert any(each[0] == NOTED and each[1].startswith("Series!C") and "no effect" in each[2] for each in problems)


def test_a_source_series_that_leaves_its_table_is_warned_of():
    units = [TABLE | {"Source temperature": "Air"}]
    assert_found(found(units, series([1, 1], air=[10, 25])), NOTED, "Supply library!C2", "4,380 hours a year")
