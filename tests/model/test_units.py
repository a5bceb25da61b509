import pytest

from ecs_core.case.problems import ImpossibleError
from tests.model.kit import (
    ENGINE,
    GOOD_EXPORT,
    INSTALLED_BOILER,
    RATED_BOILER,
    WASTE_HEAT,
    chp,
    costs,
    day,
    near,
    points,
    total,
)
from tests.support.studies import BOILER, column, counts, design, simulate, sizes

# Fuel = 0.5 + 2 x heat and power = -0.2 + 1.2 x heat, in MW.
SLOPING = chp([2.5, 2, 1.5], [1000, 700, 400], [1000, 750, 500])
# Each MW of heat above 1 MW takes (3.6 - 2.5) / (2 - 1) = 1.1 MW of fuel.
FIRED = {**SLOPING, "Technology": "Gas turbine", "Fuel with firing": 3.6, "Heat with firing": 2000}


def test_lines_are_fitted_by_least_squares():
    engine = chp([2.5, 2.1, 1.4], [1000, 760, 400], [1000, 750, 500])
    result = simulate(day([1, 0.75, 0.5]), [{**engine, "Installed": 1}], prices=GOOD_EXPORT)
    # Evenly spaced points: the line has their means (2 and 0.72) at 0.75, and the slope of the ends (2.2 and 1.2).
    assert column(result, "Engine", "Fuel [MW]") == near([2.55, 2, 1.45])
    assert column(result, "Engine", "Power [MW]") == near([1.02, 0.72, 0.42])


def test_two_load_points_give_the_line_through_them():
    engine = {**chp([2.5, 2], [1000, 700], [1000, 750]), "Installed": 1}
    result = simulate(day([0.5]), [engine], prices=GOOD_EXPORT)
    assert column(result, "Engine", "Fuel [MW]") == near([1.5])  # A blank read as 0 would bend the line.


def test_each_unit_on_bears_the_intercept():
    result = simulate(day([1.5, 1]), [{**SLOPING, "Installed": 3}], prices=GOOD_EXPORT)
    # 2 x 0.5 + 2 x 1.5, then 0.5 + 2. One intercept for all would give 3.5 in the first band.
    assert column(result, "Engine", "Fuel [MW]") == near([4, 2.5])
    assert column(result, "Engine", "Power [MW]") == near([1.4, 1])


def test_fuel_is_converted_by_its_heat_value():
    gas = {"Name": "Gas", "Fuel unit": "Nm3", "Price": 0.2, "Heat value": 36, "CO2": 2}
    boiler = {"Name": "Boiler", "Technology": "Boiler", "Fuel": "Gas", "Rating": 1000, **points([125], [], [1000])}
    annual = design(day([1]), [boiler], fuels=[gas]).annual
    # 125 x 2,400 = 300,000 Nm3, each of 10 kWh.
    assert (annual["fuel_mwh"], annual["total_cost"], annual["co2_t"]) == near((3000, 60_000, 600))


def test_firing_adds_heat_and_fuel_but_no_power():
    result = simulate(day([0.75, 1, 1.5, 2]), [{**FIRED, "Installed": 1}], prices=GOOD_EXPORT)
    assert column(result, "Engine", "Fuel [MW]") == near([2, 2.5, 3.05, 3.6])
    assert column(result, "Engine", "Power [MW]") == near([0.7, 1, 1, 1])


def test_firing_needs_the_turbine_at_full_load():
    result = simulate(day([1]), [{**FIRED, "Installed": 1}], prices={"Export price": 0})
    # Power is worthless, so half load and 0.5 MW of firing would be cheaper: 1.5 + 0.55.
    assert column(result, "Engine", "Fuel [MW]") == near([2.5])


def test_one_turbine_cannot_be_both_fired_and_unfired():
    with pytest.raises(ImpossibleError):
        simulate(day([2.5]), [{**FIRED, "Installed": 1}], prices=GOOD_EXPORT)


def test_firing_can_save_a_second_turbine():
    result = design(day([2]), [{**FIRED, "Capital cost": 100}], prices=GOOD_EXPORT)
    # 100,000 + 2,400 x (72 - 60). Two unfired: 200,000 + 2,400 x (100 - 120) = 152,000.
    assert counts(result) == {"Engine": 1}
    assert total(result) == near(128_800)


def test_fuel_cell_has_its_maintenance_on_power():
    cell = {**ENGINE, "Technology": "Fuel cell", "Power efficiency": 50, "Heat efficiency": 25}
    result = design(day([0.5]), [{**cell, "Capital cost": 1, "Variable maintenance": 0.01}, BOILER], prices=GOOD_EXPORT)
    # 2 MW of fuel and 1 MW of power. On heat, the maintenance would be 12,000.
    expected = {"Equipment": 1000, "Fuel": 96_000, "Variable maintenance": 24_000, "Power exports": -144_000}
    assert costs(result) == near(expected)


def test_boiler_is_chosen_on_fuel_and_maintenance_together():
    efficient = {**BOILER, "Name": "Efficient", "Variable maintenance": 0.007}
    plain = {**BOILER, "Heat efficiency": 80, "Variable maintenance": 0.001}
    # 20 / 0.8 + 1 = 26 a MWh, against 20 + 7.
    assert costs(design(day([1]), [efficient, plain])) == near({"Fuel": 60_000, "Variable maintenance": 2400})


@pytest.mark.parametrize("performance", [{"COP": 4}, points([], [250], [1000])])
def test_heat_pump_pays_for_its_power(performance):
    pump = {"Name": "Pump", "Technology": "Heat pump", "Rating": 1000, **performance}
    result = design(day([1, 1], buy=[60, 100]), [pump, BOILER])
    # Its heat costs 15 and then 25, against the boiler's 20. With free power it would run all day.
    assert costs(result) == near({"Power imports": 18_000, "Fuel": 24_000})


def test_heat_pump_can_use_the_engines_power():
    pump = {"Name": "Pump", "Technology": "Heat pump", "Rating": 4000, "COP": 4}
    result = design(day([5]), [pump, ENGINE, BOILER], prices={"Import price": 200, "Export price": 0})
    assert costs(result) == near({"Fuel": 120_000})  # 1 MW of heat from the engine and 4 from its power, at 50 an hour.


SOLAR = {"Name": "Solar", "Technology": "Solar heater", "Output profile": "Supply", "Capital cost": 10}


def test_solar_heater_follows_its_profile():
    result = design(day([1, 1], supply=[50, 0]), [SOLAR, BOILER])
    # 2 MW meets the day's 1 MW, and the night burns 24,000. Without the profile, 1 MW would do for 10,000.
    assert sizes(result)["Solar"] == near(2)
    assert total(result) == near(44_000)


def test_surplus_sun_need_not_be_taken():
    result = simulate(day([1, 0.2], supply=[100, 100]), [{**SOLAR, "Rating": 1000, "Installed": 1}])
    assert column(result, "Solar", "Heat [MW]") == near([1, 0.2])


@pytest.mark.parametrize(("price", "expected"), [(5, {"Heat bought": 9000, "Fuel": 60_000}), (25, {"Fuel": 96_000})])
def test_waste_heat_is_limited_and_paid_for(price, expected):
    waste = {**WASTE_HEAT, "Output profile": "Supply", "Price of its heat": price}
    # It offers 1,200 + 600 of the 4,800 MWh.
    assert costs(design(day([2, 2], supply=[100, 50]), [waste, BOILER])) == near(expected)


@pytest.mark.parametrize("technology", ["Gas engine", "Gas turbine", "Fuel cell"])
def test_a_chp_stops_below_half_load(technology):
    units = [{**ENGINE, "Technology": technology, "Installed": 1}, INSTALLED_BOILER]
    result = simulate(day([0.49, 0.5]), units, prices=GOOD_EXPORT)
    assert column(result, "Engine", "Heat [MW]") == near([0, 0.5])


def test_minimum_load_is_for_each_unit_on():
    units = [{**ENGINE, "Installed": 2, "Minimum load": 80}, INSTALLED_BOILER]
    result = simulate(day([0.9, 1.5, 1.6]), units, prices=GOOD_EXPORT)
    # One gives 0.8 to 1, and two give 1.6 to 2.
    assert column(result, "Engine", "Heat [MW]") == near([0.9, 1, 1.6])


def test_a_boiler_stops_below_a_twentieth():
    boiler = {**RATED_BOILER, "Minimum load": None, "Installed": 1}
    assert total(simulate(day([0.05]), [boiler])) == near(2400)
    with pytest.raises(ImpossibleError):
        simulate(day([0.049]), [boiler])


def test_minimum_load_of_a_sized_unit_follows_its_size():
    result = design(day([4, 1], hours=[4, 20]), [{**ENGINE, "Rating": None}, BOILER], prices=GOOD_EXPORT)
    # 2 MW runs all day and makes 8 + 20 MWh; 4 MW only 16. Each saves 30 from 72,000. With no minimum: all 36.
    assert sizes(result)["Engine"] == near(2)
    assert total(result) == near(72_000 - 84_000)


def test_a_fitted_line_never_gives_negative_power():
    units = [{**SLOPING, "Installed": 1, "Minimum load": 0}, INSTALLED_BOILER]
    result = simulate(day([0.1, 0.2], power_mw=[1, 1]), units, prices={"Import price": -500, "Export price": -500})
    # Being paid to import, it would run with no heat and "make" -0.2 MW.
    assert column(result, "Boiler", "Heat [MW]") == near([0.1, 0.2])
    assert result.annual["power_mwh"] == near(0)


def test_a_fitted_line_makes_no_energy_from_nothing(tmp_path):
    engine = {**chp([3, 2, 1], [800, 600, 400], [1000, 750, 500]), "Installed": 1, "Minimum load": 10}
    result = simulate(day([0.2, 1]), [engine, INSTALLED_BOILER], prices=GOOD_EXPORT)
    # Fuel = -1 + 4 x heat, so it would earn for burning -0.2 MW. It is 110% efficient where 1.8 x heat = 1.1 x fuel.
    assert column(result, "Engine", "Heat [MW]") == near([0, 1.1 / 2.6])
    result.save(tmp_path / "result.xlsx")
