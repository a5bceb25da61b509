"""The base case and the threshold price, which are reported beside a result and do not steer it."""

import pytest

from tests.model.kit import ENGINE, INSTALLED_BOILER, WOOD, day, near
from tests.support.studies import BOILER, GAS, column, design, simulate


def base_case(**settings):
    settings["Grid carbon factor"] = 0.485
    demand = day([2, 0], power_mw=[1, 0.5], buy=[100, 40])
    base = design(demand, [BOILER], fuels=[GAS, WOOD], settings=settings)._accounts.workings.own_boilers
    return float(base.fuel_mwh), float(base.cost), float(base.co2)


def test_base_case_has_its_own_boilers_and_no_network():
    # Fuel: 2,400 / 0.8. Power: 1,200 MWh at 100 and 600 at 40, each with 0.485 t. With losses, 3,300 MWh of fuel.
    found = base_case(**{"Network losses": 10, "Network capital cost": 1e6})
    assert found == near((3000, 60_000 + 144_000, 600 + 873))


def test_base_case_takes_the_fuel_and_efficiency_given():
    found = base_case(**{"Base case fuel": "Wood", "Base case boiler efficiency": 60})
    assert found == near((4000, 120_000 + 144_000, 873))


def thresholds(result):
    return list(result._accounts.thresholds.price.value)


def test_the_engine_starts_at_its_threshold_price():
    engine = {**ENGINE, "Installed": 1, "Heat efficiency": 50, "Variable maintenance": 0.008}
    boiler = {**INSTALLED_BOILER, "Heat efficiency": 80, "Variable maintenance": 0.002}
    result = simulate(day([2, 2], sell=[24.2, 24.3]), [engine, boiler])
    # 20 x (1 / 0.4 - 1.25 / 0.8) + 8 - 1.25 x 2
    assert thresholds(result) == near([24.25])
    assert column(result, "Engine", "Power [MW]") == near([0, 1])


def test_threshold_ratio_of_the_eti_report():
    """The plant of its Table 12, with the maintenance of the library's smallest engine and boiler."""
    gas = {"Name": "Gas", "Fuel unit": "Nm3", "Price": 0.111, "Heat value": 35.4, "CO2": 1.96}
    engine = {**ENGINE, "Rating": 1358, "Installed": 1, "Power efficiency": 34, "Heat efficiency": 34 * 1.23}
    boiler = {**INSTALLED_BOILER, "Heat efficiency": 93, "Variable maintenance": 0.001}
    result = simulate(
        day([2]), [{**engine, "Variable maintenance": 0.0085}, boiler], fuels=[gas], prices={"Export price": 30}
    )
    assert thresholds(result)[0] / (0.111 * 3600 / 35.4) == pytest.approx(2.26, abs=0.005)


def test_threshold_is_against_the_cheapest_boiler_installed():
    poor = {**INSTALLED_BOILER, "Name": "Poor", "Heat efficiency": 50}
    fair = {**INSTALLED_BOILER, "Name": "Fair", "Heat efficiency": 80}
    result = simulate(day([1]), [ENGINE, poor, fair, BOILER], prices={"Export price": 0})
    assert thresholds(result) == near([25])  # 50 - 25. The other two boilers would give 10 and 30.
