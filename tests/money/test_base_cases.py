import openpyxl
import pytest

import ecs_core
from tests.money.kit import BOILER, BUY, GAS, PUMP, about, annuity, npv, paid_in, run, warns
from tests.support.studies import counts

KEEP = {"Keep installed plant": "Yes", "Discount rate": 8}
GOOD_BOILER = {**BOILER, "Heat efficiency": 95, "Installed": 1}
GAS_BILL = 8760 * 40 / 0.95
CHIPS = {"Name": "Chips", "Fuel unit": "MWh", "Price": 20, "CO2": 15}


def summary_text(result, folder):
    result.save(folder / "out.xlsx")
    sheet = openpyxl.load_workbook(folder / "out.xlsx", data_only=True)["Summary"]
    return " ".join(value for row in sheet.iter_rows(values_only=True) for value in row if isinstance(value, str))


def test_a_pump_that_loses_against_doing_nothing_is_not_bought():
    units = [GOOD_BOILER, {**PUMP, "Capital cost": 1200, "Life": 25}]
    new = run(units, KEEP, prices=BUY)
    assert (counts(new), npv(new), new.to_dict()["business_case"]["base_case"]) == ({"Boiler": 1}, 0, "Installed plant")
    # A straight line ignores interest, and so buys it.
    on_a_line = {**KEEP, "Capital charge": "Straight line"}
    against_own = run(units, {**on_a_line, "Base case": "Own boilers"}, prices=BUY)
    assert (npv(against_own), warns(against_own, "what that plant saves already")) == (about(358_517), True)
    assert npv(run(units, on_a_line, prices=BUY)) == about(-379_728)


@pytest.mark.parametrize("task", ["design", "plan"])
def test_what_a_pump_adds_to_the_installed_plant(task):
    units = [{**GOOD_BOILER, "Life": 25}, {**PUMP, "Capital cost": 500, "Life": 25}]
    found = run(units, {**KEEP, "Years of the plan": 25}, prices=BUY, task=task).to_dict()["business_case"]
    gain, tonnes = (GAS_BILL - 292_000) * annuity(0.08, 25) - 500_000, 25 * 8760 * (0.2 / 0.95 - 0.131 / 3)
    assert (found["npv"], found["cost_a_tonne_saved"]) == pytest.approx((gain, -gain / tonnes))


def test_retired_plant_is_bought_again_in_the_base_case():
    old = {**BOILER, "Installed": 1, "Age": 30, "Life": 25, "Capital cost": 500, "May be chosen": "No"}
    result = run(
        [old, {**BOILER, "Name": "New", "Capital cost": 50, "Life": 25}], {**KEEP, "Base case": "Installed plant"}
    )
    assert paid_in(result, "Saving [GBP]") == {0: 900_000}


def test_installed_plant_that_cannot_serve_is_no_base_case():
    result = run([{**GOOD_BOILER, "Rating": 600, "At most": 2}], KEEP)
    assert (npv(result), warns(result, "cannot meet the demand")) == (None, True)


def test_a_carbon_cap_against_the_installed_plant():
    """Doing nothing breaks the cap, and is the yardstick all the same."""
    units, settings = [GOOD_BOILER, {**PUMP, "Capital cost": 500}], {**KEEP, "Carbon cap against base case": 60}
    result = run(units, settings, prices={"Import price": 200})
    assert (result.annual["co2_t"], npv(result) < 0) == (about(0.6 * 8760 * 0.2 / 0.95), True)


@pytest.mark.parametrize("limit", [{"Carbon cap": 1000}, {"Least renewable share": 30}])
def test_doing_nothing_is_let_off_a_limit_that_it_cannot_keep(limit):
    result = run([GOOD_BOILER, {**PUMP, "Capital cost": 0}], {**KEEP, **limit}, prices=BUY)
    assert npv(result) == about((GAS_BILL - 292_000) * annuity(0.08, 25))
    assert warns(result, f"({next(iter(limit))}), so the base case is run without them")


def test_own_heat_pumps_have_their_capital_peak_charge_and_carbon(tmp_path):
    """They draw 0.4 MW, for 350,400 and a peak charge of 24,000, and are bought again in year 10."""
    settings = {"Base case": "Own heat pumps", "Base case heat pump COP": 2.5, "Base case heat pump capital cost": 900}
    settings |= {"Peak import charge": 60, "Discount rate": 5, "Project life": 20, "Grid carbon factor": 0.2}
    result = run([BOILER], settings, prices=BUY)
    assert npv(result) == about(900_000 * (1 + 1.05**-10) + (374_400 - 438_000) * annuity(0.05, 20))
    bases = result.tables["Each base case"]
    assert bases["Base case"].tolist() == ["Own heat pumps", "Own boilers"]
    assert bases["CO2 of heat, over the life [g/kWh]"].tolist() == pytest.approx([80, 250])
    assert bases["Cost of each tonne saved [GBP/t]"].tolist() == ["none saved"] * 2
    assert all(words in summary_text(result, tmp_path) for words in ("COP of 2.5", "also compared with a boiler"))


def test_a_plant_that_is_cheaper_to_buy_and_dearer_to_run_has_no_rate_of_return():
    settings = {"Base case boiler capital cost": 500, "Base case boiler efficiency": 100, "Project life": 10}
    assert run([BOILER], settings).tables["Against the base case"]["Internal rate of return"][0] == "not meaningful"


def test_with_no_fuel_there_is_no_base_case():
    result = run([{**PUMP, "Capital cost": 0}], fuels=(), prices=BUY)
    assert (npv(result), result.to_dict()["business_case"]["heat_cost"]) == (None, pytest.approx(100 / 3))
    assert warns(result, "There is no base case")


def test_a_guess_at_the_fuel_is_named(tmp_path):
    result = run([BOILER], fuels=[CHIPS, GAS])
    assert (warns(result, "taken to burn Gas"), "burning Gas" in summary_text(result, tmp_path)) == (
        True,
        True,
    )
    assert run([BOILER], {"Base case fuel": "Gas"}, fuels=[CHIPS, GAS]).warnings == ()


@pytest.mark.parametrize(
    ("base", "words"), [("Installed plant", "Nothing is installed"), ("Own heat pumps", "no sheet called .Tariffs")]
)
def test_a_base_case_that_lacks_its_inputs_is_refused(base, words):
    with pytest.raises(ecs_core.InputError, match=words):
        run([BOILER], {"Base case": base})


def test_doing_nothing_does_not_keep_to_a_cap_by_leaving_customers_cold():
    settings = {**KEEP, "Carbon cap": 1000, "Price of unserved heat": 1000}
    result = run([GOOD_BOILER, {**PUMP, "Capital cost": 0}], settings, prices=BUY)
    assert npv(result) == about((GAS_BILL - 292_000) * annuity(0.08, 25))
    assert (warns(result, "run without them"), warns(result, "unserved")) == (True, False)


@pytest.mark.parametrize("limit", [{}, {"Carbon cap": 5000}])
def test_an_npv_that_rests_on_the_price_of_unserved_heat_says_so(limit):
    result = run([{**GOOD_BOILER, "Rating": 600, "At most": 2}], {**KEEP, "Price of unserved heat": 1000, **limit})
    assert (warns(result, "leaves 40% of the heat unserved"), warns(result, "run without them")) == (True, False)


def test_doing_nothing_dumps_the_heat_that_a_minimum_load_forces_on_it():
    """The old boiler cannot go below 1.2 MW."""
    result = run([{**GOOD_BOILER, "Minimum load": 60}, {**PUMP, "Capital cost": 0}], KEEP, prices=BUY)
    assert npv(result) == about((1.2 * GAS_BILL - 292_000) * annuity(0.08, 25))
    assert warns(result, "Settings: The installed plant cannot turn down")
