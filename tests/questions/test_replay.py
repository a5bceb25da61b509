"""Replaying a measured schedule. See tests/model/kit.py for the plant."""

import random
import re

import pytest

import ecs_core
from tests.model.kit import ENGINE, GOOD_EXPORT, INSTALLED_BOILER, chp, near
from tests.support import studies
from tests.support.office import disagreements, needs_office, recalculated
from tests.support.studies import GAS

PLANT = [
    {**ENGINE, "Installed": 1, "Measured output": "Engine power"},
    {**INSTALLED_BOILER, "Measured output": "Boiler heat"},
]


def measured(heat, engine, boiler, units=PLANT, more=None, **others):
    """A day of 100, in bands of equal length. An engine's heat costs -10 a MWh, and the boiler's 20."""
    tables = {"Heat demand, MW": heat, "Engine power, MW": engine, "Boiler heat, MW": boiler, **(more or {})}
    others.setdefault("prices", GOOD_EXPORT)
    return studies.simulate(studies.bands(tables, None, {"Year": 100}), units, **others)


def replay(result):
    return result.to_dict()["replay"]


def test_an_engine_that_stood_idle_half_the_day():
    result = measured([1, 1], [1, 0], [0, 1])
    assert (replay(result)["saving"], replay(result)["error"]) == (near(30 * 1200), None)
    assert result.tables["Saving, by time of day"]["Saving [GBP/year]"].tolist() == near([0, 36_000])
    assert result.annual["total_cost"] == near(-24_000)


def test_the_error_is_the_model_less_the_meter():
    """The engine really burns 2.6 MW, and not 2.5: 120 MWh and 24 t more."""
    units = [{**PLANT[0], "Metered fuel": "Engine gas"}, PLANT[1]]
    result = measured(
        [1, 1],
        [1, 0],
        [0, 1],
        units,
        {"Engine gas, MW": [2.6, 0]},
        settings={"Carbon price": 10, "Carbon price is paid on": "Fuel burnt"},
    )
    assert replay(result)["error"] == near(-120 * 20 - 24 * 10)
    assert replay(result)["metered_cost"] - replay(result)["replayed_cost"] == near(2640)
    assert "not metered: Boiler" in " ".join(result.warnings)


def test_a_years_bill_serves_as_the_meter():
    assert replay(measured([1, 1], [1, 0], [0, 1], fuels=[{**GAS, "Metered use": 4300}]))["error"] == near(-100 * 20)


def test_a_broken_rule_and_a_balance_that_is_out_are_reported_and_not_refused():
    result = measured([1, 1], [0.3, 1], [0.5, 0.1])
    assert replay(result)["broken_rules"] == ["Heat balances in every step", "Engine: load within its limits"]
    assert (replay(result)["heat_short_mwh"], replay(result)["heat_over_mwh"]) == near((240, 120))
    assert "does not balance" in " ".join(result.warnings)


def test_the_months_of_a_series():
    """Of 59 days, the engine is idle on the first three of February."""
    engine = [0 if 31 <= day < 34 else 1 for day in range(59)]
    columns = {"Heat demand, MW": [1] * 59, "Engine power, MW": engine, "Boiler heat, MW": [1 - on for on in engine]}
    result = studies.simulate(studies.dated(columns, 1440, "2025-01-01"), PLANT, prices=GOOD_EXPORT)
    assert result.tables["Saving, by month"]["Saving [GBP/year]"].tolist() == near([0, 3 * 24 * 30 * 365 / 59])
    assert result.tables["The steps that lost most"]["Step"].tolist() == [32, 33, 34]


@pytest.mark.parametrize("seed", range(8))
def test_our_own_best_schedule_has_no_error_and_no_saving(seed):
    """Only the units' outputs are given: the number on, the tank and the trades in power are all inferred."""
    draw = random.Random(seed)
    steps = 12 if seed % 2 else 30
    columns = {
        "Heat demand, MW": [draw.uniform(0.5, 3) for _ in range(steps)],
        "Power demand, MW": [draw.uniform(0, 1) for _ in range(steps)],
        "Export price, GBP/MWh": [draw.uniform(10, 90) for _ in range(steps)],
    }
    engine = {**chp([2.5, 2.0, 1.45], [1000, 750, 500], [1100, 900, 680]), "Installed": 2, "Start cost": 15}
    pump = {"Name": "Pump", "Technology": "Heat pump", "COP": 3, "Rating": 500, "Installed": 1}
    tank = {"Name": "Tank", "Capacity": 3000, "Installed": 1, "Loss a day": draw.choice([0, 5])}
    others = {"stores": [tank], "prices": {"Import price": 100}, "settings": {"Peak import charge": 5}}
    sheet = studies.bands if seed % 2 else studies.dated
    best = studies.simulate(sheet(columns), [engine, pump, INSTALLED_BOILER], **others)
    for name, group, header in (
        ("Engine power", "Engine", "Power"),
        ("Engine gas", "Engine", "Fuel"),
        ("Pump heat", "Pump", "Heat"),
        ("Boiler heat", "Boiler", "Heat"),
    ):
        columns[f"{name}, MW"] = studies.column(best, group, f"{header} [MW]")
    units = [
        {**engine, "Measured output": "Engine power", "Metered fuel": "Engine gas"},
        {**pump, "Measured output": "Pump heat"},
        PLANT[1],
    ]
    found = replay(studies.simulate(sheet(columns), units, **others))
    assert (found["error"], found["saving"]) == pytest.approx((0, 0), abs=0.05)
    assert found["broken_rules"] == []


def test_one_type_in_two_sizes_and_a_measured_battery():
    """The battery moves 0.5 MW from the night's 30 to the day's 90, as it should. Its best would be 1 MW."""
    boilers = {**studies.BOILER, "Installed size": "400; 2000", "Minimum load": 50, "Measured output": "Boiler heat"}
    battery = {"Name": "Battery", "Holds": "Power", "Capacity": 12_000, "Installed": 1, "Measured output": "Battery"}
    more = {"Power demand, MW": [1, 1], "Import price, GBP/MWh": [30, 90], "Battery, MW": [-0.5, 0.5]}
    tables = {"Heat demand, MW": [0.3, 2.3], "Boiler heat, MW": [0.3, 2.3], **more}
    found = replay(studies.simulate(studies.bands(tables, None, {"Year": 100}), [boilers], stores=[battery]))
    assert (found["saving"], found["broken_rules"]) == (near(0.5 * 1200 * 60), [])


def test_a_unit_with_no_measurement_is_refused_at_its_cell():
    with pytest.raises(ecs_core.InputError, match=r'Supply library!\w3: .* Boiler needs a "Measured output"'):
        measured([1], [1], [0], [PLANT[0], INSTALLED_BOILER])


@needs_office
@pytest.mark.slow
def test_the_example_works_out_and_only_its_measured_scenario_has_the_sheet(tmp_path):
    result = ecs_core.simulate(ecs_core.load_example("existing-plant", scenario="measured"))
    assert (result.checks_passed, replay(result)["saving"] > 0, replay(result)["error"] < 0) == (True, True, True)
    result.save(tmp_path / "replay.xlsx")
    assert disagreements(tmp_path / "replay.xlsx", recalculated(tmp_path / "replay.xlsx", tmp_path)[0])[0] == []
    assert "replay" not in ecs_core.simulate(ecs_core.load_example("existing-plant")).to_dict()


@pytest.mark.parametrize(
    ("gas_mw", "words"),
    [
        ([2500, 0], "comes to 3,000,000 MWh a year, and the model to 3,000 MWh"),
        ([0, 2.5], "reads 3,000 MWh a year while the unit is off"),
        ([2.7, 0], None),
    ],
)
def test_a_meter_that_cannot_be_right_is_doubted_at_its_cell(gas_mw, words):
    units = [{**PLANT[0], "Metered fuel": "Engine gas"}, PLANT[1]]
    warnings = measured([1, 1], [1, 0], [0, 1], units, {"Engine gas, MW": gas_mw}).warnings
    doubts = [each for each in warnings if each.startswith("Supply library!")]
    assert [words in each for each in doubts] == ([True] if words else [])


def test_a_broken_rule_is_given_its_step_and_a_wild_imbalance_is_called_a_slip():
    result = measured([1, 1], [1, 0.3], [0, 7])
    assert re.search(r"Engine: load within its limits \(worst at Year, 12", " ".join(result.warnings))
    assert 'Check the unit of each "Measured output"' in " ".join(result.warnings)
