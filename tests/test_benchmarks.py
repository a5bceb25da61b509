"""The comparisons with PyPSA are run seldom, so the half of each that reads our code and libraries is tested here."""

import pytest

import ecs_core
from tests.benchmarks import against_pypsa, city_against_pypsa, linear_against_pypsa
from tests.support import studies


def test_a_linear_case_is_handed_to_pypsa_as_it_was_typed(monkeypatch):
    boiler = {"Name": "Boiler", "Technology": "Boiler", "Fuel": "Gas", "Greatest size": 5000, "Heat efficiency": 80}
    tank = {"Name": "Tank", "Greatest size": 9000, "Capital cost": 4, "Loss an hour": 2}
    fuels = [{"Name": "Gas", "Fuel unit": "MWh", "Price": 20, "CO2": 200}]
    demand = studies.dated({"Heat demand [kW]": [1000] * 24})
    case = studies.case(demand, [boiler | {"Capital cost": 50}], fuels=fuels, stores=[tank])
    monkeypatch.setattr(ecs_core, "load", lambda path: case)

    study = linear_against_pypsa.plain_study("any.xlsx")

    unit, store = study["units"]["Boiler"], study["stores"]["Tank"]
    assert (unit["cost"], unit["most"], unit["running_cost"][0]) == pytest.approx((50_000, 5, 20 / 0.8))
    assert (store["cost"], store["most"], store["loss"]) == pytest.approx((4000, 9, 0.02))


def test_a_day_of_the_hourly_example_stands_for_its_year():
    study = against_pypsa.plain_study(hours=24)

    assert (len(study["heat"]), study["weight"]) == (24, pytest.approx(365))
    assert study["units"] and study["stores"]


def test_the_citys_stations_carry_their_maintenance_into_pypsa():
    nuclear = next(row for row in city_against_pypsa.rows_of("supply-library") if row["Name"] == "Nuclear")

    # It costs 4,659 a kW. The annuity of 30 years at 10% is 0.106079, and maintenance adds 21% to that.
    assert city_against_pypsa.sizing(nuclear)["capital_cost"] == pytest.approx(598_010, abs=1)
