import pytest

from tests.model.kit import WOOD, WOOD_BOILER, day, near, total
from tests.support.studies import BOILER, GAS, design


def test_least_carbon_takes_the_cheapest_of_the_ties_and_prints_nothing(capfd):
    units = [BOILER, {**WOOD_BOILER, "Name": "Poor", "Heat efficiency": 50}, WOOD_BOILER]
    result = design(day([1]), units, fuels=[GAS, WOOD], settings={"Objective": "Least carbon"})
    assert (result.objective, total(result)) == near((0, 72_000))  # The poor boiler is as clean, for 144,000.
    assert capfd.readouterr().err == ""


SMALL = {**BOILER, "Name": "Small", "Heat efficiency": 50, "Floor area": 0.01}
LARGE = {**BOILER, "Name": "Large", "Floor area": 0.03}


def test_least_area_takes_the_cheapest_of_the_ties():
    units = [{**SMALL, "Name": "Poor", "Heat efficiency": 40}, SMALL, LARGE]
    result = design(day([1]), units, settings={"Objective": "Least area"})
    assert (result.objective, total(result)) == pytest.approx((10, 96_000), rel=1e-5)


def test_area_cap():
    result = design(day([1]), [SMALL, LARGE], settings={"Floor area cap": 15})
    assert total(result) == near(0.75 * 96_000 + 0.25 * 48_000)  # 7.5 + 7.5 m2


def test_area_counts_footprints_and_stores():
    boiler = {**BOILER, "Rating": 500, "At most": 2, "Footprint length": 3, "Footprint width": 2, "Floor area each": 1}
    store = {"Name": "Tank", "Floor area": 0.001, "Floor area each": 4}
    result = design(day([0, 2]), [boiler], stores=[store], settings={"Objective": "Least area"})
    assert result.objective == near(2 * 7 + 4 + 12)


@pytest.mark.parametrize(
    ("on_carbon", "on_area", "expected"),
    [(90, 0, 96_000 + 90 * 480), (110, 0, 144_000), (110, 500, 96_000 + 110 * 480)],
)
def test_weighted_sum(on_carbon, on_area, expected):
    # Gas: 48,000 and 480 t. Wood: 72,000 and 10 m2.
    weights = {"Weight on cost": 2, "Weight on carbon": on_carbon, "Weight on area": on_area}
    units = [BOILER, {**WOOD_BOILER, "Floor area each": 10}]
    result = design(day([1]), units, fuels=[GAS, WOOD], settings={"Objective": "Weighted sum", **weights})
    assert result.objective == near(expected)


def test_least_carbon_is_proven_where_there_are_only_credits():
    pv = {"Name": "PV", "Technology": "PV", "Output profile": "Supply", "Greatest size": 4000, "Capital cost": 100}
    settings, prices = {"Objective": "Least carbon"}, {"Export price": 0}
    result = design(day([1], supply=[100]), [WOOD_BOILER, pv], fuels=[WOOD], settings=settings, prices=prices)
    assert (result.objective, result.status) == (near(-9600 * 0.131), "optimal")
