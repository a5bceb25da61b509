from tests.model.kit import WOOD, WOOD_BOILER, day, near, total
from tests.support.studies import BOILER, GAS, design


def test_least_carbon_takes_the_cheapest_of_the_ties_and_prints_nothing(capfd):
    units = [BOILER, {**WOOD_BOILER, "Name": "Poor", "Heat efficiency": 50}, WOOD_BOILER]
    result = design(day([1]), units, fuels=[GAS, WOOD], settings={"Objective": "Least carbon"})
    assert (result.objective, total(result)) == near((0, 72_000))  # The poor boiler is as clean, for 144,000.
    assert capfd.readouterr().err == ""
