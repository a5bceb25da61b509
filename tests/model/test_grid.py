import pytest

from ecs_core.case.problems import ImpossibleError
from tests.model.kit import ENGINE, INSTALLED_BOILER, costs, day, near
from tests.support.studies import column, simulate

PLANT = [{**ENGINE, "Installed": 1, "Minimum load": 0}, INSTALLED_BOILER]
PUMP = {"Name": "Pump", "Technology": "Heat pump", "COP": 4, "Rating": 4000, "Installed": 1}


def test_customers_are_supplied_even_at_a_loss():
    prices = {"Import price": 100, "Export price": 0, "Customer power price": 90}
    result = simulate(day([1], customers_mw=[1.5], power_mw=[0.25]), PLANT, prices=prices)
    assert costs(result) == near({"Fuel": 120_000, "Power imports": 180_000, "Customers' power": -324_000})


def test_a_negative_export_price_is_paid():
    result = simulate(day([1]), PLANT[:1], prices={"Export price": -10})
    assert costs(result) == near({"Fuel": 120_000, "Power exports": 24_000})


def test_the_second_market_takes_up_to_its_cap():
    prices = {"Export price": 40, "Second market price": 67}
    result = simulate(day([1]), PLANT, prices=prices, settings={"Second market cap": 300})
    assert costs(result) == near({"Fuel": 120_000, "Power exports": -1680 * 40, "Second market": -720 * 67})


def test_the_second_market_takes_no_bought_power():
    prices = {"Import price": 50, "Export price": 0, "Second market price": 67}
    result = simulate(day([1], power_mw=[0.4]), PLANT, prices=prices)
    assert costs(result) == near({"Fuel": 120_000, "Second market": -1440 * 67})


def test_the_second_market_takes_nothing_from_a_battery():
    battery = {"Name": "Battery", "Holds": "Power", "Capacity": 6000, "Installed": 1}
    prices = {"Import price": 10, "Export price": 0, "Second market price": 67}
    assert costs(simulate(day([0, 0]), PLANT, stores=[battery], prices=prices)) == {}


@pytest.mark.parametrize(("charge", "peak_mw"), [(5, 2), (7, 1)])
def test_the_engine_shaves_a_dear_peak(charge, peak_mw):
    # Running it through the 600 h of the peak loses 600 x (30 - 20) for a MW.
    demand = day([1, 1], hours=[6, 18], power_mw=[2, 1], buy=[20, 20], sell=[0, 0])
    result = simulate(demand, PLANT, settings={"Peak import charge": charge})
    assert costs(result)["Peak import charge"] == near(1000 * charge * peak_mw)


def test_the_substation_holds_back_a_heat_pump():
    demand = day([4, 4], background_mw=[1, 1.75], buy=[40, 40])
    result = simulate(demand, [PUMP, INSTALLED_BOILER], settings={"Substation limit": 2000})
    assert column(result, "Pump", "Heat [MW]") == near([4, 1])


def test_the_substation_carries_less_in_reverse():
    settings = {"Substation limit": 2000, "Substation reverse limit": 25}
    result = simulate(day([1, 1], background_mw=[0, 0.3], sell=[60, 60]), PLANT, settings=settings)
    assert column(result, "Grid", "Export [MW]") == near([0.5, 0.8])


def test_a_background_load_over_the_limit_needs_generation():
    demand, settings = day([1], background_mw=[2.4], sell=[0]), {"Substation limit": 2000}
    assert column(simulate(demand, PLANT, settings=settings), "Grid", "Export [MW]") == near([0.4])
    with pytest.raises(ImpossibleError):
        simulate(demand, [INSTALLED_BOILER], settings=settings)
