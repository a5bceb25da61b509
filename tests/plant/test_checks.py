"""Each rule of today's plant has a check that can fail, and a spreadsheet works out the same figures."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import ecs_core
from ecs_core.accounts.accounts import Accounts
from ecs_core.preprocess.period import Task
from ecs_core.runs.kinds import run_of
from ecs_core.workings.decisions import Decided
from ecs_core.workings.workings import Workings
from tests.model.kit import ENGINE, points
from tests.plant.kit import AIR_PUMP, case
from tests.support.office import disagreements, needs_office, recalculated
from tests.support.studies import BOILER, GAS, dated

ON, LOAD, COUNT, CHARGE, DISCHARGE = Decided.ON, Decided.LOAD, Decided.COUNT, Decided.CHARGE, Decided.DISCHARGE
# The numbers of the items. The first three are also those of their modes.
PUMP, GAS_BOILER, CHP, SCREW, TANK, PIT = range(6)
FORMS = ("As given", "Typical days")


@cache
def sound(resolution):
    """Three days of four steps."""
    series = {"Heat demand, MW": [2, 3, 2, 1] + [1, 2, 1, 1] * 2, "Air temperature, °C": [-8, 0, 4, 2] * 3}
    series |= {"Spot, GBP/MWh": [20, 90, 60, 10] * 3, "Gas price, GBP/MWh": [20] * 6 + [25] * 6}
    series |= {"Efficiency, %": [40, 38, 36, 40] * 3}
    pump = {**AIR_PUMP, "Source temperature": "Air temperature", "Rating": 1000, "At least": 1, "At most": 2}
    pump |= {"Source heat limit": 900, "Price of source heat": 1, "Highest supply temperature": 75}
    pump |= {"Least source temperature": -5, "Output lost for each °C": 1, "Auxiliary power": 1}
    boiler = {**BOILER, "Rating": 2000, "At least": 1, "Capital cost": 1, "Minimum load": 10, "Ramp limit": 10}
    boiler |= {"Most starts a day": 1, "Maintenance for each running hour": 1, "Efficiency is on": "Gross"}
    engine = {**ENGINE, "Power efficiency": "Efficiency", "At least": 1, "At most": 1, "Out of service": "8 Jan"}
    screw = {"Name": "Screw", "Technology": "Heat pump", "Rating": 200, "At least": 1, "At most": 1}
    stores = [
        {"Name": "Tank", "Capacity": 4000, "At least": 1, "Loss a day": 1, "Variable maintenance": 0.001},
        {"Name": "Pit", "Capacity": 9000, "At least": 1, "Round-trip efficiency": 90},
    ]
    settings = {
        "Time resolution": resolution,
        "Cover the peak without the largest unit": "Yes",
        "Substation limit": 900,
    }
    settings |= {"Supply temperature": 85, "Return temperature": 45, "Supply temperature in mild weather": 70}
    settings |= {"Least renewable share": 10, "Monthly peak import charge": 1, "Constant network losses": 50}
    tariffs = [{"Tariff": name, "Price": "Spot"} for name in ("Import price", "Export price")]
    tariffs += [{"Tariff": name, "Price": 3, "Added on top": "Yes"} for name in ("Import price", "Gas")]
    units = [pump, boiler, engine, {**screw, **points([], [80, 50, 25], [200, 150, 100])}]
    fuels = [{**GAS, "Price": "Gas price", "Gross over net": 1.1}]
    return ecs_core.design(
        case(dated(series, 360), units, settings, stores=stores, tariffs=tariffs, fuels=fuels), confirm=True
    )


def failed(resolution, changes):
    result = sound(resolution)
    decisions = dict(result._accounts.solution.decisions)
    for key, values in changes.items():
        decisions[key] = np.resize(np.array(values, dtype=float), decisions[key].shape)
    workings = Workings(run_of(result._answer.loaded.case, Task.DESIGN).prepared()[0])
    return Accounts(workings, replace(result._accounts.solution, decisions=decisions)).checks.failed


TAMPERING = [
    ("Pump: source heat limit", {(LOAD, PUMP): 2}),
    ("Pump: no hotter than it can be", {(LOAD, PUMP): 900}),
    ("Pump: off when out of service", {(ON, PUMP): 1}),
    ("Engine: off when out of service", {(ON, CHP): 1}),
    ("Boiler: ramp limit", {(ON, GAS_BOILER): 1, (LOAD, GAS_BOILER): [0.2, 2, 1, 0.2]}),
    ("Boiler: ramp limit", {(ON, GAS_BOILER): 1, (LOAD, GAS_BOILER): [0.2, 1, 2, 0.2]}),
    ("Boiler: most starts a day", {(COUNT, GAS_BOILER): 1, (ON, GAS_BOILER): [1, 0]}),
    ("Units: at least as many as must be there", {(COUNT, CHP): 0}),
    ("Cover the peak without the largest unit", {(COUNT, GAS_BOILER): 1}),
    ("Least renewable share", {(LOAD, GAS_BOILER): 5}),
    (
        "Tank and Pit: one way in a day",
        {(CHARGE, TANK): [1, 0], (DISCHARGE, PIT): [1, 0], (CHARGE, PIT): [0, 1], (DISCHARGE, TANK): [0, 1]},
    ),
]
OF_THE_CALENDAR = [
    ("Pit: no day is emptier than its typical day", {(Decided.FIRST_OPENING, PIT): -1}),
    ("Pit: the fullest day is within its limit", {(Decided.FIRST_OPENING, PIT): 20}),
    ("Pit: ends as it began", {(CHARGE, PIT): 0.01, (DISCHARGE, PIT): 0}),
]


@pytest.mark.parametrize(
    ("resolution", "rule", "changes"),
    [(form, *each) for form in FORMS for each in TAMPERING] + [(FORMS[1], *each) for each in OF_THE_CALENDAR],
)
def test_a_check_fails_when_its_rule_is_broken(resolution, rule, changes):
    assert (failed(resolution, {}), rule in failed(resolution, changes)) == ([], True)


@needs_office
@pytest.mark.parametrize("resolution", FORMS)
def test_every_formula_works_out_to_its_cached_value(resolution, tmp_path):
    sound(resolution).save(path := tmp_path / "out.xlsx")
    wrong, formulas = disagreements(path, recalculated(path, tmp_path)[0])
    assert (wrong[:5], formulas > 1000) == ([], True)
