"""An engine at full load costs 50 an hour. Its module turns 0.4 MW of its 1 MW of heat into 0.1 MW more power."""

import pytest

from tests.model.kit import INSTALLED_BOILER, chp, costs, day, near, points, total
from tests.support.studies import column, counts, design, simulate

ENGINE = {**chp([2.5], [1000], [1000]), "Minimum load": 100, "At most": 1}
ORC = {"Name": "ORC", "Technology": "ORC module", "Attached to": "Engine", **points([2.5], [1100], [600])}
BOILER = {**INSTALLED_BOILER, "At most": 1}


def test_a_module_is_run_or_bypassed_step_by_step():
    result = simulate(day([1, 1], sell=[100, 60]), [{**ENGINE, "Installed": 1}, {**ORC, "Installed": 1}, BOILER])
    # The lost heat costs 8 an hour, and the power earns 10 and then 6.
    assert column(result, "Engine", "Power [MW]") == near([1.1, 1])
    assert total(result) == near(1200 * (50 + 8 - 110) + 1200 * (50 - 60))


@pytest.mark.parametrize(("price", "modules", "cost"), [(4700, 1, -120_100), (4900, 0, -120_000)])
def test_a_module_is_bought_only_if_it_pays(price, modules, cost):
    # It gains 2 an hour, or 4,800, on the engine's 2,400 x (50 - 100).
    result = design(day([1]), [ENGINE, {**ORC, "Capital cost each": price}, BOILER], prices={"Export price": 100})
    assert (counts(result).get("ORC", 0), total(result)) == near((modules, cost))


def test_one_module_serves_one_engine():
    plant = [{**ENGINE, "Installed": 2}, {**ORC, "Installed": 1}, BOILER]
    assert column(simulate(day([2], sell=[100]), plant), "Engine", "Power [MW]") == near([2.1])


def test_a_module_does_not_run_without_its_engine():
    result = design(day([1], sell=[100]), [{**ENGINE, "Capital cost": 1000}, ORC, BOILER])
    assert (counts(result), costs(result)) == ({"Boiler": 1}, near({"Fuel": 48_000}))


def test_no_module_is_bought_for_an_engine_that_cannot_be():
    module = {**ORC, "At most": 3}
    assert counts(design(day([1], sell=[100]), [{**ENGINE, "At most": 0}, module, BOILER])) == {"Boiler": 1}


def test_switching_the_module_in_is_not_a_start():
    plant = [{**ENGINE, "Installed": 1, "Start cost": 1000}, {**ORC, "Installed": 1}, BOILER]
    assert total(simulate(day([1, 1], sell=[100, 60]), plant)) == near(-74_400)


def test_an_engine_takes_one_module_of_whatever_type():
    # At 200 the smaller would be the better in the first step: 220 against 230 - 0.5 x 40.
    larger = {**ORC, "Name": "Larger", **points([2.5], [1150], [100])}
    result = design(day([0.6, 0.1], sell=[200, 200]), [ENGINE, ORC, larger, {**BOILER, "Heat efficiency": 50}])
    assert counts(result)["Larger"] == 1
    assert total(result) == near(1200 * (2 * (50 - 230) + 0.5 * 40))
