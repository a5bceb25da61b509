import pytest

from ecs_core.case.problems import ImpossibleError
from tests.model.kit import ENGINE, GOOD_EXPORT, RATED_BOILER, costs, day, near, total
from tests.support.studies import BOILER, counts, design, simulate, sizes

PRICED_BOILER = {**RATED_BOILER, "Capital cost": 10}
KEEP = {"Keep installed plant": "Yes"}


def test_units_come_in_whole_numbers():
    result = design(day([2.5]), [PRICED_BOILER])
    # 3 x 10,000 + 2.5 x 2,400 x 20. Two and a half boilers would give 145,000.
    assert counts(result) == {"Boiler": 3}
    assert total(result) == near(150_000)


@pytest.mark.parametrize(("given", "engines"), [({"At most": 2}, 2), ({}, 5), ({"At most": 0}, 0)])
def test_at_most_holds_back_a_unit_that_pays(given, engines):
    result = design(day([8]), [{**ENGINE, "Capital cost": 10, **given}, BOILER], prices=GOOD_EXPORT)
    # Each engine saves 30 x 2,400 - 10,000 from 8 x 48,000. With no limit there would be 8.
    assert counts(result).get("Engine", 0) == engines
    assert total(result) == near(384_000 - 62_000 * engines)


def test_a_unit_that_may_not_be_chosen_is_not():
    result = design(day([1]), [{**ENGINE, "May be chosen": "No"}, BOILER], prices=GOOD_EXPORT)
    assert total(result) == near(48_000)  # The engine would give -24,000.


def test_too_few_units_is_impossible():
    with pytest.raises(ImpossibleError):
        design(day([2.5]), [{**RATED_BOILER, "At most": 2}])


def test_capital_is_on_the_nameplate_and_spread_over_the_life():
    engine = {"Name": "Engine", "Technology": "Gas engine", "Fuel": "Gas", "Rating": 1000, "Capital cost": 100}
    engine |= {"Fuel at 100%": 3, "Power at 100%": 1200, "Heat at 100%": 1000}
    result = design(day([1]), [engine], prices={"Export price": 0}, settings={"Equipment life": 10})
    assert costs(result)["Equipment"] == near(10_000)  # 1,000 x 100 / 10. On 1,200 kW it would be 12,000.


def test_annuity():
    settings = {"Equipment life": 15, "Capital charge": "Annuity", "Discount rate": 10}
    result = design(day([1]), [{**RATED_BOILER, "Capital cost": 2.5}], settings=settings)
    assert costs(result)["Equipment"] == pytest.approx(328.68, abs=0.005)  # 2,500 x 0.1 / (1 - 1.1^-15)


@pytest.mark.parametrize(
    ("housing", "expected"),
    [
        (10, {"Equipment": 60_000, "Housing": 6000, "Fuel": 120_000, "Power exports": -144_000}),
        (25, {"Fuel": 48_000}),
    ],
)
def test_housing_can_tip_the_choice(housing, expected):
    # The engine saves 72,000: more than 60,000 x 1.1, and less than 60,000 x 1.25.
    units = [{**ENGINE, "Capital cost": 60}, BOILER]
    assert costs(design(day([1]), units, prices=GOOD_EXPORT, settings={"Housing cost": housing})) == near(expected)


@pytest.mark.parametrize(("upkeep", "expected"), [(71_000, 47_000), (73_000, 48_000)])
def test_fixed_maintenance_can_tip_the_choice(upkeep, expected):
    # -24,000 + upkeep, against the boiler's 48,000.
    result = design(day([1]), [{**ENGINE, "Fixed maintenance": upkeep}, BOILER], prices=GOOD_EXPORT)
    assert total(result) == near(expected)


def test_cost_index_scales_capital_and_fixed_maintenance_only():
    result = design(day([1]), [{**PRICED_BOILER, "Fixed maintenance": 100}], settings={"Cost index ratio": 1.5})
    assert costs(result) == near({"Equipment": 15_000, "Fixed maintenance": 150, "Fuel": 48_000})


def test_network_is_paid_for_over_its_own_life_and_has_no_housing():
    settings = {"Network capital cost": 500_000, "Network running cost": 3000, "Housing cost": 25}
    result = design(day([1]), [BOILER], settings=settings)
    # 500,000 / 25. Over the equipment's life it would be 500,000.
    assert costs(result) == near({"Network capital": 20_000, "Network running": 3000, "Fuel": 48_000})
    assert result.objective == near(71_000)


OLD = {**RATED_BOILER, "Name": "Old", "Heat efficiency": 80, "Capital cost": 50, "Installed": 1}
NEW = {**RATED_BOILER, "Name": "New", "Capital cost": 15}


def test_design_ignores_installed_plant():
    result = design(day([1]), [OLD, NEW])
    assert counts(result) == {"New": 1}
    assert total(result) == near(63_000)  # 15,000 + 48,000


def test_kept_plant_is_already_paid_for():
    result = design(day([1]), [OLD, NEW], settings=KEEP)
    # Old burns 60,000, which beats New's 63,000 only because its own 50,000 is sunk.
    assert counts(result) == {"Old": 1}
    assert (result.objective, total(result)) == near((60_000, 110_000))


def test_kept_plant_is_added_to_and_cannot_be_sold():
    old = {**OLD, "Fixed maintenance": 1000}
    result = design(day([1]), [old, {**NEW, "Capital cost": 5}], settings=KEEP)
    # 5,000 + 48,000, and 1,000 for Old although it stands idle.
    assert counts(result) == {"Old": 1, "New": 1}
    assert result.objective == near(54_000)


def test_kept_plant_stays_although_no_more_may_be_chosen():
    old = {**OLD, "May be chosen": "No", "Capital cost": 1}
    result = design(day([2]), [old, NEW], settings=KEEP)
    assert counts(result) == {"Old": 1, "New": 1}  # A second Old, at 61,000, would beat New's 63,000.


def test_a_kept_size_is_not_enlarged():
    boiler = {**BOILER, "Installed size": 600, "At most": 2, "Capital cost": 10, "Capital cost each": 1000}
    result = design(day([1]), [boiler], settings=KEEP)
    # 1,000 + 400 x 10 + 48,000. Enlarging the old one would save the 1,000.
    assert sizes(result) == near({"Boiler (1)": 0.6, "Boiler (2)": 0.4})
    assert result.objective == near(53_000)


def test_simulate_buys_nothing():
    result = simulate(day([1]), [OLD, {**NEW, "Capital cost": 0}])
    assert counts(result) == {"Old": 1}
    assert (result.objective, total(result)) == near((60_000, 110_000))


def test_least_size():
    result = design(day([1]), [{**BOILER, "Capital cost": 10, "Least size": 1500}])
    assert total(result) == near(63_000)  # 15,000 + 48,000, not 10,000 + 48,000.


def test_greatest_size_calls_for_a_second_copy():
    boiler = {**BOILER, "Capital cost": 10, "Capital cost each": 1000, "Greatest size": 600, "At most": 3}
    assert total(design(day([1]), [boiler])) == near(60_000)  # 2 x 1,000 + 10,000 + 48,000
