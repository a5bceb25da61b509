import pytest

from tests.model.kit import ENGINE, INSTALLED_BOILER, WOOD, WOOD_BOILER, chp, costs, day, near, total
from tests.support.studies import BOILER, GAS, column, design, simulate, sizes

SIZED_CHP = {**ENGINE, "Rating": None, "Efficiency kept at minimum load": 90}


def test_no_load_cost_of_a_sized_chp():
    # At 80 for each further MWh, no load costs 80 x 0.5 x (1 - 0.9) / (0.9 - 0.5) = 10 a MW and hour: 36 / 0.4 in all.
    plant = [{**SIZED_CHP, "Installed size": 2000}]
    result = simulate(day([2, 1.5, 1, 0]), plant, fuels=[{**GAS, "Price": 36}], prices={"Export price": 0})
    hourly = [36 * fuel for fuel in column(result, "Engine", "Fuel [MW]")]
    assert hourly == near([20 + 160, 20 + 120, 20 + 80, 0])


def test_no_load_cost_keeps_a_chp_small():
    # At 1 MW it earns 10 an hour all day. At 2 MW it earns 20 for 2 h, and 60 - 50 / 0.9 = 4.44 for 22 h.
    boiler = {**INSTALLED_BOILER, "At most": 1}
    result = design(day([2, 1], hours=[2, 22]), [SIZED_CHP, boiler], prices={"Export price": 60})
    assert (sizes(result)["Engine"], total(result)) == near((1, 100 * (24 * -10 + 2 * 20)))


@pytest.mark.parametrize(("basis", "size"), [("Power", 0.8), ("Heat", 1)])
def test_a_chp_is_sized_on_power_or_on_heat(basis, size):
    engine = {**ENGINE, "Rating": None, "Heat efficiency": 50, "Capital cost": 10, "Rated on": basis}
    result = design(day([1]), [engine], prices={"Export price": 0})
    assert costs(result) == near({"Equipment": 10_000 * size, "Fuel": 96_000})


@pytest.mark.parametrize(("peak_mw", "chosen", "capital"), [(1, "Small", 30_000), (3, "Large", 60_000)])
def test_fixed_and_per_kw_costs_decide_between_boilers(peak_mw, chosen, capital):
    small = {**BOILER, "Name": "Small", "Capital cost": 30}
    large = {**BOILER, "Name": "Large", "Capital cost": 10, "Capital cost each": 30_000}
    result = design(day([peak_mw]), [small, large])
    assert (sizes(result), costs(result)["Equipment"]) == (near({chosen: peak_mw}), near(capital))


def test_copies_take_different_sizes_to_follow_a_low_load():
    boiler = {**BOILER, "Minimum load": 70, "At most": 3, "Capital cost": 10, "Capital cost each": 100}
    result = design(day([3, 0.7, 0.7]), [boiler])
    # One of 3 MW could not go below 2.1 MW. Two are enough: one of 0.7 to 1 MW, and the rest.
    assert costs(result)["Equipment"] == near(30_200)
    assert 0.7 - 1e-6 <= sizes(result)["Boiler (2)"] <= 1 + 1e-6


def test_greatest_size_as_a_share_of_the_peak():
    cheap = {**BOILER, "Name": "Cheap", "Capital cost": 1, "Greatest size against peak": 40}
    assert sizes(design(day([5, 1]), [cheap, {**BOILER, "Capital cost": 10}])) == near({"Cheap": 2, "Boiler": 3})


def test_biomass_takes_the_base_load_and_gas_the_peak():
    wood = {**WOOD_BOILER, "Heat efficiency": 80, "Capital cost": 20}
    result = design(day([3, 1], hours=[6, 18]), [{**BOILER, "Capital cost": 5}, wood], fuels=[GAS, WOOD | {"Price": 8}])
    # Wood heat costs 10, so a MW must run for 15,000 / (20 - 10) = 1,500 h.
    assert sizes(result) == near({"Boiler": 2, "Wood boiler": 1})
    assert total(result) == near(30_000 + 2400 * 10 + 1200 * 20)


def test_an_electric_boiler_runs_when_power_is_cheap():
    electric = {"Name": "Rod", "Technology": "Electric boiler", "Heat efficiency": 80, "Installed size": 5000}
    result = simulate(day([1, 1, 1], buy=[15, 17, -10]), [electric, INSTALLED_BOILER])
    assert total(result) == near(800 * (15 / 0.8 + 20 - 10 / 0.8))


def test_a_chp_at_no_heat_earns_no_incentive():
    engine = {**chp([2.5, 2], [1000, 800], [1000, 750]), "Minimum load": 0, "Installed": 1, "Incentive": 5}
    result = simulate(day([0], sell=[100]), [engine])
    # Its lines give 0.2 MW of power from 0.5 MW of fuel at no heat.
    assert costs(result) == near({"Fuel": 24_000, "Power exports": -48_000})
