import pytest

from tests.model.kit import ENGINE, INSTALLED_BOILER, RATED_BOILER, WOOD, WOOD_BOILER, costs, day, near, series, total
from tests.support.studies import BOILER, GAS, column, counts, design, simulate

CUSTOMERS = [
    {"Name": "Homes", "Share of heat": 75, "Heat price": 60},
    {"Name": "Shops", "Share of heat": 25, "Heat price": 20},
]


def test_annuity_over_a_units_own_life_with_its_maintenance_share():
    boiler = {**RATED_BOILER, "Capital cost each": 2500, "Life": 15, "Maintenance on capital charge": 50}
    found = costs(design(day([1]), [boiler], settings={"Capital charge": "Annuity", "Discount rate": 10}))
    assert (found["Equipment"], found["Fixed maintenance"]) == pytest.approx((328.68, 164.34), abs=0.005)


@pytest.mark.parametrize(("share", "chosen"), [(19, "Cheap"), (21, "Boiler")])
def test_maintenance_share_can_tip_the_choice(share, chosen):
    cheap = {**RATED_BOILER, "Name": "Cheap", "Capital cost": 10, "Maintenance share": share}
    assert counts(design(day([1]), [cheap, {**RATED_BOILER, "Capital cost": 12}])) == {chosen: 1}


def test_heat_is_sold_by_class_and_losses_earn_nothing():
    settings = {"Objective": "Most profit", "Network losses": 10}
    result = design(day([1]), [BOILER], customers=CUSTOMERS, settings=settings)
    assert result.objective == near(2400 * (50 - 22))


@pytest.mark.parametrize(("objective", "heat_mwh"), [("Least cost", 0), ("Most profit", 2400)])
def test_unserved_heat_is_not_sold(objective, heat_mwh):
    settings = {"Objective": objective, "Price of unserved heat": 5}
    assert design(day([1]), [BOILER], customers=CUSTOMERS, settings=settings).annual["heat_mwh"] == near(heat_mwh)


def test_unserved_heat_has_no_network_loss():
    settings = {"Price of unserved heat": 100, "Network losses": 25}
    result = simulate(series([2, 0.4]), [{**RATED_BOILER, "Installed": 1}], settings=settings)
    assert column(result, "Balances", "Heat unserved [MW]") == near([1.2, 0])  # 1 MW sent out serves 0.8.


@pytest.mark.parametrize(
    ("incentive", "expected"), [(9, {"Fuel": 48_000}), (11, {"Fuel": 72_000, "Incentives": -26_400})]
)
def test_an_incentive_can_tip_the_choice(incentive, expected):
    result = design(day([1]), [BOILER, {**WOOD_BOILER, "Incentive": incentive}], fuels=[GAS, WOOD])
    assert costs(result) == near(expected)


def test_a_chp_earns_its_incentive_on_heat():
    engine = {**ENGINE, "Installed": 1, "Heat efficiency": 50, "Incentive": 10}
    assert costs(simulate(day([1]), [engine], prices={"Export price": 0}))["Incentives"] == near(-24_000)


@pytest.mark.parametrize(
    ("price", "expected"), [(45, {"Fuel": 48_000, "Carbon price": 21_600}), (55, {"Fuel": 72_000})]
)
def test_a_carbon_price_can_tip_the_choice(price, expected):
    # Wood costs 10 more a MWh and saves 0.2 t.
    result = design(day([1]), [BOILER, WOOD_BOILER], fuels=[GAS, WOOD], settings={"Carbon price": price})
    assert costs(result) == near(expected)


def test_a_carbon_price_follows_the_method():
    settings = {"Carbon price": 10, "Carbon price is paid on": "Carbon method", "Grid carbon factor": 0.6}
    result = simulate(day([1]), [{**ENGINE, "Installed": 1}], prices={"Export price": 0}, settings=settings)
    assert total(result) == near(2400 * (50 + 10 * (0.5 - 0.6)))


@pytest.mark.parametrize("timeline", [day, series])
def test_marginal_cost_of_heat_is_that_of_the_unit_with_room(timeline):
    plant = [{**ENGINE, "Installed": 1}, INSTALLED_BOILER]
    result = simulate(timeline([0.75, 3], sell=[45, 45]), plant)
    assert column(result, "From the solver", "Marginal cost of heat [GBP/MWh]") == near([5, 20])
    assert float(result._accounts.totals.marginal_heat_cost) == near((0.75 * 5 + 3 * 20) / 3.75)


def test_marginal_cost_of_heat_passes_through_a_store():
    pump = {"Name": "Pump", "Technology": "Heat pump", "COP": 4, "Rating": 9000, "Installed": 1}
    tank = {"Name": "Tank", "Capacity": 100_000, "Installed": 1, "Round-trip efficiency": 80}
    result = simulate(day([1, 1], buy=[40, 400]), [pump], stores=[tank])
    assert column(result, "From the solver", "Marginal cost of heat [GBP/MWh]") == near([10, 12.5])
