"""The five rules of docs/money.md, each on a case that is worked out on paper."""

import pytest

import ecs_core
from tests.money.kit import (
    AT_50,
    BOILER,
    BUY,
    DEAR_BOILER,
    ENGINE,
    GAS,
    PUMP,
    SELL,
    about,
    annuity,
    npv,
    paid_in,
    run,
    study,
    warns,
)
from tests.support.studies import counts

STRAIGHT = {"Capital charge": "Straight line"}
CHOICE = [BOILER, {**PUMP, "Capital cost": 2500, "Life": 20}]


@pytest.mark.parametrize("task", ["design", "plan"])
def test_one_rate_chooses_the_plant_and_discounts_it(task):
    """The pump saves 146,000 a year. On a straight line it is charged 125,000, and at 8% 254,631."""
    settings = {"Discount rate": 8, "Project life": 20, "Years of the plan": 20}
    at_8, line = (run(CHOICE, {**settings, **each}, task=task, prices=BUY) for each in ({}, STRAIGHT))
    assert (counts(at_8), npv(at_8), at_8.warnings) == ({"Boiler": 1}, about(0), ())
    assert ("Pump" in counts(line), npv(line)) == (True, about(-1_066_550))


def test_what_is_left_is_worth_its_remaining_charges():
    result = run([DEAR_BOILER], {"Discount rate": 8, "Project life": 5})
    assert paid_in(result, "Boiler: residual value [GBP]") == {5: round(-1.2e6 * annuity(0.08, 15) / annuity(0.08, 20))}
    assert npv(result) == about((438_000 - result.annual["total_cost"]) * annuity(0.08, 5))


@pytest.mark.parametrize(
    ("settings", "tables"),
    [
        ({}, {"Customer power demand, MW": [1, 1], "Customer power price, GBP/MWh": [100, 170]}),
        ({"Peak import charge": 60}, {"Power demand, MW": [1, 2]}),
        ({"Carbon price": 80, "Power network losses": 7}, {"Power demand, MW": [1, 2]}),
    ],
)
def test_the_base_cases_own_plant_saves_nothing(settings, tables):
    assert npv(run([BOILER], settings, tables=tables, prices=BUY)) == about(0)


def test_plant_that_was_there_has_no_residual_value():
    boiler = {**BOILER, "Installed": 1, "Capital cost": 500, "Life": 30}
    settings = {"Keep installed plant": "Yes", "Project life": 10, "Base case": "Own boilers"}
    assert npv(run([boiler], settings)) == about(0)


@pytest.mark.parametrize("task", ["design", "simulate"])
def test_an_engine_is_replaced_as_often_as_need_be(task):
    """25 years of 8,760 h take four engines of 60,000 h."""
    engine = {**ENGINE, "Lifespan": 60_000, "Life": 25, "Installed": 1}
    result = run([engine, BOILER], {"Capital charge": "Straight line"}, prices=SELL, task=task)
    assert result.annual["total_cost"] == about(4 * 40_000 - 438_000)


def test_under_an_annuity_each_hour_beyond_the_lifespans_share_has_its_price():
    result = run([{**ENGINE, "Lifespan": 60_000, "Life": 25}], {"Discount rate": 8}, prices=SELL)
    assert result.annual["total_cost"] == about(1e6 / annuity(0.08, 25) + (8760 - 2400) * 1e6 / 60_000 - 438_000)


@pytest.mark.parametrize(("price", "mwh"), [(66, 2190), (68, 8760)])
def test_an_engine_wears_only_where_that_pays(price, mwh):
    """An hour earns the price less 50, and beyond the first 2,190 a year it costs 1,000,000 / 60,000, or 16.67."""
    engine = {**ENGINE, "Lifespan": 60_000, "Life": 60_000 / 2190, "Installed": 1}
    tables = {"Heat demand, MW": [1] * 4}
    result = run([engine, BOILER], {"Keep installed plant": "Yes"}, prices={"Export price": price}, tables=tables)
    assert result.annual["power_mwh"] == about(mwh)


@pytest.mark.parametrize("task", ["design", "plan"])
def test_both_clocks_start_again_at_a_renewal(task):
    """80,000 h last 9.13 years, so engines are paid for in years 0, 10 and 19, and 81% of the last is left."""
    engine = {**ENGINE, "Lifespan": 80_000, "Life": 10}
    result = run([engine], {"Project life": 20, "Years of the plan": 20, **STRAIGHT}, prices=SELL, task=task)
    table = "Cash flow" if task == "design" else "Cash flow from year 0"
    assert paid_in(result, "Engine: worn out [GBP]", table) == {10: 1e6, 19: 1e6}
    assert paid_in(result, "Engine: renewal [GBP]", table) == {}
    assert paid_in(result, "Engine: residual value [GBP]", table) == {20: -810_000}
    assert npv(result) == about(10_628_069)


def test_housing_is_renewed_with_the_life_and_not_with_the_hours():
    engine = {**ENGINE, "Lifespan": 43_800, "Life": 12}
    result = run([engine], {"Project life": 14, "Housing cost": 25}, prices=SELL)
    assert paid_in(result, "Engine: worn out [GBP]") == {5: 1e6, 10: 1e6}
    assert paid_in(result, "Engine: renewal [GBP]") == {12: 250_000}


def test_plant_that_has_retired_is_not_kept():
    old = {**BOILER, "Installed": 1, "Age": 25, "Life": 20, "Capital cost": 1000, "May be chosen": "No"}
    result = run([old, {**BOILER, "Name": "New", "Capital cost": 50}], {"Keep installed plant": "Yes"})
    assert (counts(result), result.annual["investment"]) == ({"New": 1}, about(100_000))
    assert warns(result, "end of its life")


def test_age_brings_the_first_renewal_forward():
    old = {**BOILER, "Installed": 1, "Age": 17, "Life": 20, "Capital cost": 50}
    result = run([old], {"Keep installed plant": "Yes", "Capital charge": "Straight line"})
    assert paid_in(result, "Boiler, installed: renewal [GBP]") == {3: 100_000, 23: 100_000}
    assert paid_in(result, "Boiler, installed: residual value [GBP]") == {25: -90_000}


@pytest.mark.parametrize("charge", ["Straight line", "Annuity"])
def test_a_plans_npv_is_its_cash_flow_discounted(charge):
    settings = {"Years of the plan": 20, "Discount rate": 8, "Capital charge": charge}
    result = run([DEAR_BOILER], settings, task="plan", customers=AT_50)
    assert (npv(result, "plan"), npv(result, "project")) == (about(-339_930), about(-339_930))


def test_prices_grow_in_a_plan():
    settings = {"Years of the plan": 20, "Discount rate": 8, "Fuel price growth": 5}
    result = run([DEAR_BOILER], settings, task="plan", customers=AT_50)
    gas = 350_400 * (1 - (1.05 / 1.08) ** 20) / 0.03
    assert npv(result, "plan") == about(438_000 * annuity(0.08, 20) - gas - 1.2e6)


def test_a_plan_buys_when_growth_makes_it_pay():
    """The pump's heat costs 292,000 + 200,000. Gas costs 438,000, 481,800 and then 529,980."""
    settings = {"Years of the plan": 4, "Discount rate": 0, "Fuel price growth": 10}
    result = run([BOILER, {**PUMP, "Capital cost": 2000}], settings, task="plan", prices=BUY)
    assert [each["year"] for each in result.to_dict()["plan"]["purchases"] if each["name"] == "Pump"] == [3]


def test_the_two_questions_have_their_own_answers():
    fair, ruinous = (run([DEAR_BOILER], customers=[{**AT_50[0], "Heat price": price}]).to_dict() for price in (60, 20))
    assert fair["business_case"] == ruinous["business_case"]
    assert (fair["project"]["irr"] > 0.1, ruinous["project"]["irr"]) == (True, None)
    assert run([DEAR_BOILER]).to_dict()["project"] is None


def test_a_carbon_price_is_paid_on_fuel_burnt():
    """The engine burns 21,900 MWh, for 4,380 t. At 0.485 its exports would be credited with 4,248.6 t."""
    units, settings = [{**ENGINE, "Installed": 1}], {"Carbon price": 80, "Grid carbon factor": 0.485}
    burnt, by_method = (
        run(units, {**settings, "Carbon price is paid on": each}, task="simulate", prices=SELL)
        for each in (None, "Carbon method")
    )
    paid = [each.costs.set_index("account")["cost"]["Carbon price"] for each in (burnt, by_method)]
    assert paid == [about(350_400), about(350_400 - 339_888)]
    # Gas then costs 56, so the engine's 140 an hour stand against 70 for the base case's heat.
    assert burnt._accounts.thresholds.price.value == pytest.approx([70])
    assert by_method._accounts.thresholds.price.value == pytest.approx([70 - 80 * 0.485])


def test_least_carbon_rests_on_todays_grid():
    units, prices = [BOILER, {**PUMP, "Capital cost": 600}, ENGINE], {**BUY, "Export price": 50}
    today, of_2010 = (
        run(units, {"Objective": "Least carbon", "Grid carbon factor": each}, prices=prices) for each in (None, 0.485)
    )
    assert (today.annual["fuel_mwh"], today.annual["heat_co2_g_a_kwh"]) == pytest.approx((0, 131 / 3), abs=1e-3)
    assert of_2010.annual["power_mwh"] == about(8760)


@pytest.mark.parametrize(("label", "amount"), [("Maintenance share", 20_000), ("Maintenance on capital charge", 1000)])
def test_maintenance_share(label, amount):
    boiler = {**DEAR_BOILER, "Capital cost": 1000, label: 1}
    double = {"Scenario": "s", "Item": "Boiler", "Input": label, "Change": "Multiply by", "Value": 2}
    result = run([boiler], {"Capital charge": "Straight line"}, scenarios=[double], scenario="s")
    assert result.costs.set_index("account")["cost"]["Fixed maintenance"] == about(amount)


def test_unserved_heat_is_no_saving_of_carbon():
    result = run([{**BOILER, "Rating": 500}], {"Price of unserved heat": 100})
    assert (result.annual["unserved_mwh"], result.annual["heat_co2_g_a_kwh"]) == (about(4380), pytest.approx(250))
    assert result.tables["Each base case"]["CO2 saved on the heat served [t]"][0] == about(0)
    assert warns(result, "50.0% of the demand")


@pytest.mark.parametrize(("kg", "is_doubted"), [(0.2, True), (200_000, True), (13, False), (0, False)])
def test_a_slip_in_the_unit_of_co2(kg, is_doubted):
    assert warns(run([BOILER], fuels=[{**GAS, "CO2": kg}]), "kg of CO2 a MWh") == is_doubted


def test_blank_in_a_scenario_gives_the_default():
    clear = {"Scenario": "s", "Input": "Grid carbon factor", "Value": "blank"}
    result = run([PUMP], {"Grid carbon factor": 0.3}, prices=BUY, scenarios=[clear], scenario="s")
    assert result.annual["co2_t"] == about(2920 * 0.131)


def test_a_study_that_keeps_the_plant_still_pays_for_it():
    vary = [{"Item": "Gas", "Input": "Price", "Change": "Multiply by", "Low": 1, "High": 2}]
    case = study([DEAR_BOILER], {"Discount rate": 8, "Project life": 20}, sensitivities=vary, customers=AT_50)
    runs = ecs_core.study(case, "sensitivity", fixed_plant=True, confirm=True).tables["Each run"]
    saving = 87_600 * annuity(0.08, 20)
    assert runs["NPV against the base case [GBP]"].tolist() == about([saving - 1.2e6] * 2 + [2 * saving - 1.2e6])
    assert runs["NPV for the owner [GBP]"][1] == about(-339_930)
