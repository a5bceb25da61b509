"""Fees, fuel tariffs, monthly peaks, maintenance and calorific values."""

import pytest

import ecs_core
from tests.model.kit import ENGINE, RATED_BOILER, WOOD, WOOD_BOILER, costs, near, total
from tests.plant.kit import POWER_AT_40, PUMP, case, day, heat, run, warnings_of
from tests.support.studies import BOILER, GAS, dated

FEE = {"Name": "Network fee", "Tariff": "Import price", "Hours": "12:00-24:00", "Price": 60, "Added on top": "Yes"}
LEVY = {"Name": "Levy", "Tariff": "Import price", "Price": 4, "Added on top": "Yes"}


def money(result):
    return {figure.label: float(figure) for figure in result._accounts.totals.money.figures}


def test_fees_add_to_a_series_move_the_schedule_and_have_their_own_lines():
    result = run(day([1, 1], {"Import price, GBP/MWh": [40, 40]}), [PUMP, BOILER], tariffs=[FEE, LEVY])
    assert heat(result, "Pump") == near([1, 0])
    lines = money(result)
    assert lines["Power imports"] == near(300 * 44)
    assert (lines["Of which Import price: Levy"], lines["Of which Import price: Network fee"]) == near((1200, 0))


def test_one_spot_series_serves_both_ways_and_a_scenario_leaves_the_fees_alone():
    tariffs = [{"Tariff": "Import price", "Price": "Spot"}, {"Tariff": "Export price", "Price": "Spot"}, LEVY]
    rows = [{"Scenario": "S", "Input": "Import price", "Change": "Add", "Value": 10}]
    result = run(day([1, 1], {"Spot, GBP/MWh": [20, 60]}), [PUMP], tariffs=tariffs, scenarios=rows, scenario="S")
    assert total(result) == near(300 * 34 + 300 * 74)


def test_a_fee_needs_a_price_to_be_added_to():
    with pytest.raises(ecs_core.InputError, match="There is no Import price for this to be added to"):
        ecs_core.design(case(day([1]), [BOILER], tariffs=[LEVY]), confirm=True)


def test_tariffs_price_a_fuel_and_the_fuels_sheet_fills_the_rest():
    tariffs = [{"Tariff": "Gas price", "Hours": "12:00-24:00", "Price": 30}, {**LEVY, "Tariff": "Gas"}]
    result = run(day([1, 2]), [BOILER], tariffs=tariffs)
    assert (total(result), money(result)["Of which Gas: Levy"]) == near((1200 * 24 + 2400 * 34, 3600 * 4))


def test_a_fuel_needs_a_price_from_somewhere():
    unpriced = {**GAS, "Price": None}
    assert total(run(day([1]), [BOILER], fuels=[unpriced], tariffs=[{"Tariff": "Gas", "Price": 30}])) == near(72_000)
    with pytest.raises(ecs_core.InputError, match='Fuels!C2: "Price" is needed here'):
        ecs_core.design(case(day([1]), [BOILER], fuels=[unpriced]), confirm=True)


@pytest.mark.parametrize("resolution", ["As given", "Typical days"])
def test_each_month_pays_for_its_own_peak(resolution):
    demand = dated({"Heat demand, MW": [8] + [4] * 364}, 1440, "2025-01-01")
    settings = {"Peak import charge [GBP/kW/month]": 3, "Time resolution": resolution}
    result = run(demand, [PUMP], settings, prices=POWER_AT_40)
    assert costs(result)["Peak import charge"] == near(3000 * (2 + 11))
    # For 3,000 a month, the boiler takes January's one cold day: it costs only 960 more.
    assert costs(run(demand, [PUMP, BOILER], settings, prices=POWER_AT_40))["Peak import charge"] == near(3000 * 12)


def test_maintenance_for_each_kw_and_auxiliary_power():
    boiler = {**BOILER, "Fixed maintenance [GBP/kW/year]": 5, "Auxiliary power": 2}
    expected = {"Fuel": 72_000, "Fixed maintenance": 10_000, "Power imports": 3600 * 0.02 * 40}
    assert costs(run(day([1, 2]), [boiler], prices=POWER_AT_40)) == near(expected)


def test_maintenance_for_running_hours_makes_a_store_worth_using():
    boiler = {**RATED_BOILER, "At most": 1, "Maintenance for each running hour": 10}
    tank = {"Name": "Tank", "Variable maintenance": 0.001}
    # On for half the day, and 600 MWh through the tank at 1 a MWh.
    assert costs(run(day([0.5, 0.5]), [boiler], stores=[tank]))["Variable maintenance"] == near(12_000 + 600)


@pytest.mark.parametrize(
    ("fuel", "unit", "factor"), [("Gross", "Net", 1.1), ("Net", "Gross", 1 / 1.1), ("Net", "Net", 1)]
)
def test_calorific_values(fuel, unit, factor):
    gas = {**GAS, "Calorific value": fuel, "Gross over net": 1.1}
    result = run(day([1]), [{**BOILER, "Heat efficiency": 80, "Efficiency is on": unit}], fuels=[gas])
    assert (total(result), float(result._accounts.totals.co2)) == near((60_000 * factor, 600 * factor))


def test_an_efficiency_may_be_120_percent_of_the_net_value_and_never_over_the_gross():
    assert total(run(day([1.2]), [{**BOILER, "Heat efficiency": 120}])) == near(48_000)
    gross = {**GAS, "Calorific value": "Gross"}
    with pytest.raises(ecs_core.InputError, match="no unit is over 100% efficient"):
        ecs_core.design(case(day([1]), [{**BOILER, "Heat efficiency": 104}], fuels=[gross]), confirm=True)
    assert "taken to be gross" in warnings_of(run(day([1]), [BOILER], fuels=[gross]))


def test_a_least_renewable_share_cannot_be_met_by_dumping():
    """Free waste heat in summer, when there is no demand, is no help."""
    waste = {"Name": "Waste", "Technology": "Waste heat", "Greatest size": 9000, "Output profile": "Summer"}
    settings, fuels = {"Least renewable share": 25, "Allow heat dumping": "Yes"}, [GAS, {**WOOD, "Renewable": "Yes"}]
    result = run(day([2, 0], {"Summer, %": [0, 100]}), [BOILER, WOOD_BOILER, waste], settings, fuels=fuels)
    assert total(result) == near(1800 * 20 + 600 * 30)


def test_a_heat_pumps_source_is_renewable_and_its_power_as_far_as_is_given():
    settings = {"Least renewable share": 40, "Renewable share of power": 20}
    result = run(day([1]), [BOILER, PUMP], settings, prices={"Import price": 120})
    assert heat(result, "Pump") == near([0.4 / (0.75 + 0.25 * 0.2)])


def test_at_least():
    units = [BOILER, {**ENGINE, "Capital cost": 100, "At least": 2}]
    assert costs(run(day([1]), units, prices={"Export price": 0}))["Equipment"] == near(200_000)
    with pytest.raises(ecs_core.InputError, match="Least size"):
        ecs_core.design(case(day([1]), [{**BOILER, "At least": 1}]), confirm=True)
