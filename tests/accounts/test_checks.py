"""Each kind of check can fail: a sound solution is tampered with, and its accounts are drawn up again."""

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
from tests.model.kit import WOOD, WOOD_BOILER, chp, day, points, series
from tests.support.studies import BOILER, GAS, case

ON, LOAD, COUNT, SIZE = Decided.ON, Decided.LOAD, Decided.COUNT, Decided.SIZE
CHARGE, DISCHARGE, OPENING = Decided.CHARGE, Decided.DISCHARGE, Decided.OPENING
# The numbers of the items, and of their modes.
ENGINE, ORC, GAS_BOILER, WOOD_FIRED, CHILLER, TANK = range(6)
UNITS = [
    {
        **chp([2.5], [1000], [1000]),
        **{"Installed": 1, "At most": 2, "Lifespan": 9000, "Availability": 90, "Least running hours": 100},
        **{"Minimum run": 7, "Minimum rest": 7, "NOx": 1, "Particulates": 1, "Capital cost": 1, "Floor area each": 1},
    },
    {
        "Name": "ORC",
        "Technology": "ORC module",
        "Attached to": "Engine",
        "Installed": 1,
        **points([2.5], [1100], [600]),
    },
    {**BOILER, "Installed size": 5000},
    {**WOOD_BOILER, "Least size": 500, "Greatest size": 2000, "Capital cost": 1, "May not run": "00:00-06:00"},
    {"Name": "Chiller", "Technology": "Electric chiller", "COP": 4, "Rating": 1000, "Installed": 1},
]
STORE = {"Name": "Tank", "Capacity": 4000, "Installed": 1, "Power limit": 500, "Duration": 4, "Starting level": 50}
SETTINGS = {
    **{"Keep installed plant": "Yes", "Allow heat dumping": "Yes", "Price of unserved heat": 500},
    **{"Boilers cover the peak": "Yes", "Second market cap": 200, "Substation limit": 5000, "Hourly carbon cap": 2},
    **{"Carbon cap": 10_000, "NOx cap": 20_000, "Particulates cap": 20_000, "CHP capacity cap": 2000},
    **{"Capital cap": 50_000, "Floor area cap": 5},
}


@cache
def sound(form):
    tables = {"heat_mw": [2] * 4, "cooling_mw": [0.5] * 4}
    return ecs_core.design(
        case(
            day(**tables) if form == "bands" else series(step_minutes=360, **tables),
            UNITS,
            stores=[STORE],
            settings=SETTINGS,
            fuels=[{**GAS, "Most use": 60_000, "Greatest share": 90}, WOOD],
            prices={"Import price": 70, "Export price": 20, "Second market price": 25},
            limits=[{"Technology": "Gas engine", "At most": 2}],
        ),
        confirm=True,
    )


def accounts_with(form, changes):
    result = sound(form)
    decisions = dict(result._accounts.solution.decisions)
    for key, values in changes.items():
        key = key if isinstance(key, tuple) else (key, 0)
        decisions[key] = np.broadcast_to(np.array(values, dtype=float), decisions[key].shape)
    workings = Workings(run_of(result._answer.loaded.case, Task.DESIGN).prepared()[0])
    return Accounts(workings, replace(result._accounts.solution, decisions=decisions))


def engines(*on):
    return {(ON, ENGINE): on, (ON, ORC): 0}


TAMPERING = [
    ("The accounts add up to the objective", {(LOAD, GAS_BOILER): 5}),
    ("Heat balances in every step", {Decided.DUMPED: 9}),
    ("Power balances in every step", {Decided.IMPORT: 4}),
    ("Cooling balances in every step", {(LOAD, CHILLER): 0.4}),
    ("Engine: load within its limits", {**engines(1), (LOAD, ENGINE): 0.4}),
    ("Boiler: load within its limits", {(LOAD, GAS_BOILER): 5.1}),
    ("Engine: whole units on", engines(0.5)),
    ("Engine: whole units on", engines(-1)),
    ("Engine with ORC: no more on than there are modules", {(COUNT, ORC): 1, (ON, ORC): 2}),
    ("Engine: no more on than there are", engines(3)),
    ("Engine: no more modules than engines", {(COUNT, ORC): 3}),
    ("Wood boiler: off when it may not run", {(ON, WOOD_FIRED): 1}),
    ("Engine: minimum run", engines(0, 1, 0, 0)),
    ("Engine: minimum rest", {(COUNT, ENGINE): 1, **engines(1, 1, 0, 1)}),
    ("Engine: least running hours", engines(0)),
    ("Engine: availability", {(COUNT, ENGINE): 1, **engines(1)}),
    ("Engine: no start too late to finish its run", engines(0, 0, 0, 1)),
    ("Tank: level within its limits", {(CHARGE, TANK): 0.5, (DISCHARGE, TANK): 0}),
    ("Tank: level within its limits", {(CHARGE, TANK): 0, (DISCHARGE, TANK): 0.5}),
    ("Tank: flows are not negative", {(CHARGE, TANK): -0.1}),
    ("Tank: power limit", {(CHARGE, TANK): 0.6}),
    ("Tank: duration", {(CHARGE, TANK): 1.1}),
    ("Tank: starting level", {(OPENING, TANK): 1}),
    ("Tank: ends as it began", {(CHARGE, TANK): 0.01, (DISCHARGE, TANK): 0}),
    ("Tank: never charges and discharges at once", {(CHARGE, TANK): 0.1, (DISCHARGE, TANK): 0.1}),
    ("Trades are not negative", {Decided.EXPORT: -1}),
    ("Power is never bought and sold at once", {Decided.IMPORT: 1, Decided.EXPORT: 1}),
    ("Second market takes own generation only", {Decided.SECOND_MARKET: 3}),
    ("Second market cap", {Decided.SECOND_MARKET: 0.3}),
    ("Substation limit", {Decided.IMPORT: 8}),
    ("Substation limit", {Decided.EXPORT: 8}),
    ("Heat dumped is not negative", {Decided.DUMPED: -1}),
    ("Heat unserved is between none and all", {Decided.UNSERVED: 2.1}),
    ("Hourly carbon cap", {(LOAD, GAS_BOILER): [20, 0, 0, 0]}),
    ("Units: whole numbers", {(COUNT, ENGINE): 1.5}),
    ("Units: no fewer than are kept", {(COUNT, CHILLER): 0}),
    ("Stores: no more than are allowed", {(COUNT, TANK): 2}),
    ("Boiler: the size installed", {(SIZE, GAS_BOILER): 6}),
    ("Wood boiler: size within its limits", {(SIZE, WOOD_FIRED): 0.4}),
    ("Wood boiler: size within its limits", {(SIZE, WOOD_FIRED): 2.1}),
    ("Carbon cap", {(LOAD, GAS_BOILER): 50}),
    ("NOx cap", {(LOAD, ENGINE): 10}),
    ("Particulates cap", {(LOAD, ENGINE): 10}),
    ("Gas: most use", {(LOAD, GAS_BOILER): 50}),
    ("Gas: greatest share", {(LOAD, WOOD_FIRED): 0}),
    ("Boilers cover the peak", {(SIZE, GAS_BOILER): 0.5, (SIZE, WOOD_FIRED): 0.5}),
    ("CHP capacity cap", {(COUNT, ENGINE): 3}),
    ("Most units of the kind Gas engine", {(COUNT, ENGINE): 3}),
    ("Capital cap", {(SIZE, WOOD_FIRED): 60}),
    ("Floor area cap", {(COUNT, ENGINE): 6}),
]
# The bands stand for 100 days, which leaves time for repairs, and a typical day has no end.
ONLY_DATED = {"Engine: availability", "Engine: no start too late to finish its run"}


@pytest.mark.parametrize("form", ["bands", "dated"])
def test_the_untouched_solution_passes(form):
    assert accounts_with(form, {}).checks.failed == []


@pytest.mark.parametrize(
    ("form", "rule", "changes"),
    [
        (form, *each)
        for each in TAMPERING
        for form in ("bands", "dated")
        if form == "dated" or each[0] not in ONLY_DATED
    ],
)
def test_a_check_fails_when_its_rule_is_broken(form, rule, changes):
    assert rule in accounts_with(form, changes).checks.failed


def test_no_kind_of_check_is_left_out():
    def kind(rule):
        return rule.split(": ")[-1]

    listed = set(map(kind, accounts_with("dated", {}).checks.rules.value))
    # Only an edit to the saved workbook can break the seal.
    assert listed - {kind(rule) for rule, _ in TAMPERING} == {"No decision has been overtyped"}
