import pytest

from tests.model.kit import ENGINE, GOOD_EXPORT, INSTALLED_BOILER, WOOD, WOOD_BOILER, day, near, total
from tests.support.studies import BOILER, GAS, column, design, simulate

RUNNING = {**ENGINE, "Installed": 1, "Minimum load": 0}
# 1,200 t from fuel; 600 MWh bought at 0.3; 1,200 MWh sold at 0.4, or at the ratio x 0.2.
TRADING = day([1, 1], power_mw=[1.5, 0], grid_carbon=[0.3, 0.4], buy=[70, 70], sell=[40, 40])
BY_METHOD = {
    "Local": 1200,
    "No export credit": 1380,
    "Grid credit": 1380 - 480,
    "One third two thirds": 1380 - 240 * 1.531,
    "Boiler displacement": 1380 - 240 * 1.138,
    "Power station displacement": 1380 - 240 * 2.096,
}


def by_method(result):
    return {str(method): float(tonnes) for method, tonnes in result._accounts.totals.co2_by_method.items()}


@pytest.mark.parametrize("method", BY_METHOD)
def test_every_method_is_reported_and_the_chosen_one_is_minimised(method):
    result = simulate(TRADING, [RUNNING], settings={"Carbon method": method, "Objective": "Least carbon"})
    assert by_method(result) == near(BY_METHOD)
    assert (result.annual["co2_t"], result.objective) == near((BY_METHOD[method],) * 2)


def test_the_chp_methods_give_no_credit_for_pv():
    pv = {"Name": "PV", "Technology": "PV", "Output profile": "Supply", "Rating": 1000, "Installed": 1}
    settings = {"Carbon method": "Boiler displacement", "Objective": "Least carbon"}
    result = simulate(day([1], supply=[100]), [RUNNING, pv], prices=GOOD_EXPORT, settings=settings)
    assert (result.objective, by_method(result)["Grid credit"]) == near((1200 - 480 * 1.138, 1200 - 4800 * 0.131))


def test_no_credit_is_earned_by_selling_while_buying():
    settings = {"Carbon method": "Power station displacement", "Objective": "Least carbon", "Grid carbon factor": 0.1}
    result = simulate(day([1], power_mw=[1], buy=[70], sell=[40]), [RUNNING], settings=settings)
    assert result.objective == near(1200)


def test_hourly_carbon_cap_binds_in_each_step():
    result = design(day([1, 3]), [BOILER, WOOD_BOILER], fuels=[GAS, WOOD], settings={"Hourly carbon cap": 0.4})
    assert column(result, "Boiler", "Heat [MW]") == near([1, 2])  # The year's mean is 0.4 with no wood at all.


@pytest.mark.parametrize("what", ["NOx", "Particulates"])
def test_air_quality_caps(what):
    plant = [{**RUNNING, "Heat efficiency": 50, what: 1.5}, {**INSTALLED_BOILER, what: 0.2}]
    result = simulate(day([1]), plant, prices=GOOD_EXPORT, settings={f"{what} cap": 1480})
    # The boiler alone gives 480 kg, and each MWh of engine heat adds 0.8 x 1.5 - 0.2 = 1 kg.
    assert result.annual["power_mwh"] == near(800)


def test_a_fuels_share_is_of_fuel_and_not_of_heat():
    plant = [BOILER, {**WOOD_BOILER, "Heat efficiency": 50}]
    result = design(day([1]), plant, fuels=[{**GAS, "Greatest share": 50}, WOOD])
    assert total(result) == near(1600 * (20 + 30))  # 1,600 + 0.5 x 1,600 = 2,400
