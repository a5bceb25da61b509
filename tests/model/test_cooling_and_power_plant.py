import pytest

from tests.model.kit import ENGINE, INSTALLED_BOILER, costs, day, near, total
from tests.support.studies import BOILER, column, design, simulate, sizes

CHILLER = {"Name": "Chiller", "Technology": "Electric chiller", "COP": 4}
ABSORBER = {"Name": "Absorber", "Technology": "Absorption chiller", "COP": 0.8}
ONE_MW = {"Rating": 1000, "Installed": 1}
PV = {"Name": "PV", "Technology": "PV", "Output profile": "Supply"}
BATTERY = {"Name": "Battery", "Holds": "Power", "Capacity": 6000, "Installed": 1, "Round-trip efficiency": 80}


def test_the_cheaper_chiller_runs_in_each_step():
    plant = [CHILLER | ONE_MW, ABSORBER | ONE_MW, INSTALLED_BOILER]
    result = simulate(day([1, 1], cooling_mw=[1, 1], buy=[80, 120]), plant)
    # Cooling from heat costs 25; from power, 20 and then 30.
    assert costs(result) == near({"Power imports": 24_000, "Fuel": 48_000 + 30_000})


def test_the_boiler_is_sized_for_the_absorption_chiller_too():
    result = design(day([1], cooling_mw=[2]), [{**ABSORBER, "Capital cost": 1}, {**BOILER, "Capital cost": 1}])
    assert sizes(result) == near({"Absorber": 2, "Boiler": 3.5})


def test_a_chiller_is_no_heat_dump():
    plant = [ENGINE | {"Installed": 1, "Minimum load": 0}, ABSORBER | ONE_MW]
    result = simulate(day([0.25], cooling_mw=[0.2], sell=[100]), plant)
    assert result.annual["power_mwh"] == near(2400 * 0.5)


def test_a_cold_store_halves_the_chiller():
    store = {"Name": "Ice", "Holds": "Cooling", "Capital cost": 1}
    plant = [{**CHILLER, "Capital cost": 100}, {**BOILER, "Capital cost": 1}]
    result = design(day([1, 1], cooling_mw=[0, 2]), plant, stores=[store], prices={"Import price": 40})
    assert sizes(result) == near({"Chiller": 1, "Boiler": 1, "Ice": 12})


def test_pv_is_sized_to_the_sites_own_demand():
    demand = day([1, 1], power_mw=[1, 1], supply=[0, 50], buy=[100, 100], sell=[10, 10])
    result = design(demand, [{**PV, "Capital cost": 30}, BOILER])
    # A MW makes 600 MWh for 30,000: worth 60,000 on site and 6,000 exported.
    assert (sizes(result)["PV"], total(result)) == near((2, 60_000 + 120_000 + 48_000))


def test_pv_is_curtailed_at_a_negative_price_and_earns_its_incentive_on_power():
    plant = [PV | ONE_MW | {"Incentive": 5}, INSTALLED_BOILER]
    result = simulate(day([1, 1], supply=[80, 80], sell=[-4, -6]), plant)
    assert costs(result) == near({"Fuel": 48_000, "Power exports": 960 * 4, "Incentives": -960 * 5})


@pytest.mark.parametrize(("dear", "gain"), [(100, 6 * 100 - 7.5 * 40), (49, 0)])
def test_a_battery_trades_only_where_the_spread_covers_its_loss(dear, gain):
    result = simulate(day([0, 0], buy=[40, 200], sell=[0, dear]), [INSTALLED_BOILER], stores=[BATTERY])
    assert total(result) == near(-100 * gain)


def test_a_battery_burns_no_power_at_a_negative_price():
    result = simulate(day([0], power_mw=[1], buy=[-50], sell=[-60]), [INSTALLED_BOILER], stores=[BATTERY])
    assert column(result, "Grid", "Import [MW]") == near([1])
