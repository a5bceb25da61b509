"""Faults that users of similar tools have reported, each in a case where it would pay."""

import pytest

from tests.model.kit import ENGINE, GOOD_EXPORT, INSTALLED_BOILER, WASTE_HEAT, chp, costs, day, near, total
from tests.support.studies import BOILER, bands, column, design, simulate, sizes


def test_loss_is_compounded_over_a_long_step():
    waste = {**WASTE_HEAT, "Installed": 1, "Output profile": "Supply"}
    store = {"Name": "Store", "Capacity": 1000, "Installed": 1, "Loss an hour": 2, "Starting level": 100}
    result = simulate(day([0, 0.1], hours=[7, 17], supply=[0, 100]), [waste], stores=[store])
    # 1,000 x 0.98^7. Simple loss gives 860, and one loss a step 980.
    assert column(result, "Store", "Level at end [MWh]")[0] == pytest.approx(0.8681, abs=5e-5)


@pytest.mark.parametrize("names", ["A", "AB"])
@pytest.mark.parametrize("steps", [1, 2])
def test_stores_burn_no_heat(names, steps):
    # With two steps the stores have no room, so that only passing heat straight through could lose any.
    room = {"Least charge": 100} if steps > 1 else {}
    stores = [{"Name": name, "Capacity": 50_000, "Installed": 1, "Round-trip efficiency": 90, **room} for name in names]
    engine = {**ENGINE, "Installed": 1, "Minimum load": 0}
    result = simulate(day([0.1] * steps), [engine], prices=GOOD_EXPORT, stores=stores)
    # Each MWh burnt would earn 10.
    assert column(result, "Engine", "Heat [MW]") == near([0.1] * steps)
    for name in names:
        assert column(result, name, "Charge [MW]") + column(result, name, "Discharge [MW]") == near([0] * 2 * steps)


def test_one_store_does_not_feed_another_to_lose_heat():
    stores = [{"Name": name, "Capacity": 50_000, "Installed": 1, "Round-trip efficiency": 90} for name in "AB"]
    engine = {**ENGINE, "Installed": 1, "Minimum load": 0}
    result = simulate(day([0.1, 0.1]), [engine], prices=GOOD_EXPORT, stores=stores)
    # At most, one band's demand passes once through a store: 120 + 120 / 0.9. Swapping would lose far more.
    assert result.annual["heat_mwh"] == near(120 + 120 / 0.9)


DEAR_EXPORT = {"Export price": 80, "Import price": 60}


def test_nothing_is_bought_to_be_sold():
    result = design(day([1], power_mw=[1]), [BOILER], prices=DEAR_EXPORT)
    assert costs(result) == near({"Fuel": 48_000, "Power imports": 144_000})


def test_an_engine_does_not_sell_while_the_site_buys():
    result = simulate(day([1], power_mw=[0.6]), [{**ENGINE, "Installed": 1}], prices=DEAR_EXPORT)
    # 0.4 x 2,400 x 80. Selling all and buying 0.6 MW back would gain 28,800.
    assert costs(result) == near({"Fuel": 120_000, "Power exports": -76_800})


def one_good_step(steps, good, price):
    """At a price of 0, a running engine loses 30 an hour against the boiler."""
    engine = {**ENGINE, "Installed": 1, "Minimum load": 100, "Minimum run": 4}
    prices = [price if step == good else 0 for step in range(steps)]
    result = simulate(day([1] * steps, sell=prices), [engine, INSTALLED_BOILER])
    return {step for step, heat in enumerate(column(result, "Engine", "Heat [MW]")) if heat > 0.5}


def runs_through(steps, good, length):
    return [{(first + step) % steps for step in range(length)} for first in range(good - length + 1, good + 1)]


def test_run_time_is_in_hours_not_steps():
    assert one_good_step(48, 20, price=1000) in runs_through(48, 20, length=8)


@pytest.mark.parametrize("good", [0, 23])
def test_run_time_holds_at_the_edge_of_a_day(good):
    # Four hours lose 120, which a price of 130 repays and one of 110 does not.
    assert one_good_step(24, good, price=130) in runs_through(24, good, length=4)
    assert one_good_step(24, good, price=110) == set()


def test_a_run_may_go_round_midnight():
    engine = {**ENGINE, "Installed": 1, "Minimum load": 100, "Minimum run": 4}
    result = simulate(day([1, 1, 1], hours=[2, 20, 2], sell=[60, 0, 60]), [engine, INSTALLED_BOILER])
    assert column(result, "Engine", "Heat [MW]") == near([1, 0, 1])


def test_an_idle_unit_burns_and_makes_nothing():
    # Fuel = 0.5 + 2 x heat and power = 0.4 + 0.6 x heat: with no heat it would earn 24 - 10 an hour.
    engine = {**chp([2.5, 2, 1.5], [1000, 850, 700], [1000, 750, 500]), "Installed": 1}
    result = simulate(day([1, 0]), [engine], prices=GOOD_EXPORT)
    assert column(result, "Engine", "Fuel [MW]") == near([2.5, 0])
    assert column(result, "Engine", "Power [MW]") == near([1, 0])


@pytest.mark.parametrize("rating", [1000, None])
def test_plant_that_is_not_built_costs_nothing(rating):
    fixed = {"Installed": 0, "Capital cost each": 5000, "Fixed maintenance": 700}
    units = [{**ENGINE, "Rating": rating, **fixed}, INSTALLED_BOILER]
    result = simulate(day([1]), units, prices=GOOD_EXPORT, stores=[{"Name": "Store", **fixed}])
    assert costs(result) == near({"Fuel": 48_000})


def test_the_accounts_sum_to_the_objective():
    demand = bands({"Heat demand, MW": [[3, 2], [2, 1], [1, 0]]}, [8, 16], {"Peak": 5, "Winter": 60, "Summer": 85})
    engine = {**ENGINE, "At most": 1, "Capital cost": 10, "Start cost": 10}
    result = design(demand, [engine, {**BOILER, "Capital cost": 1}], prices=GOOD_EXPORT)
    # The engine runs 65 x 24 + 85 x 8 = 2,240 h and starts 85 times. The boiler makes 5 x 32 + 60 x 8 = 640 MWh.
    expected = {"Equipment": 12_000, "Fuel": 112_000 + 12_800, "Starts": 850, "Power exports": -134_400}
    assert costs(result) == near(expected)
    assert (result.objective, total(result)) == near((3250, 3250))


def test_sized_and_fixed_plant_agree():
    demand, others = day([3, 1], sell=[0, 60]), {"settings": {"Housing cost": 10}}
    engine = {**ENGINE, "Rating": None, "Capital cost": 10, "Capital cost each": 500, "Greatest size": 2000}
    boiler, store = {**BOILER, "Capital cost": 5}, {"Name": "Store", "Capital cost": 0.5}
    designed = design(demand, [engine, boiler], stores=[store], **others)
    # The engine makes 2 MW while power sells, half of it for the store: 1.1 x (20,500 + 10,000 + 6,000) + 24,000.
    assert sizes(designed) == near({"Engine": 2, "Boiler": 2, "Store": 12})
    assert total(designed) == near(64_150)
    for unit_size, store_size in (("Installed size", "Installed size"), ("Rating", "Capacity")):
        units = [{**unit, "Installed": 1, unit_size: 2000} for unit in (engine, boiler)]
        stores = [{**store, "Installed": 1, store_size: 12_000}]
        assert total(simulate(demand, units, stores=stores, **others)) == near(64_150)


def test_a_starting_level_is_used():
    waste = {**WASTE_HEAT, "Installed": 1, "Output profile": "Supply"}
    store = {"Name": "Store", "Capacity": 12_000, "Installed": 1, "Starting level": 25, "Ends as it began": "Yes"}
    result = simulate(day([1, 0], supply=[0, 100]), [waste, INSTALLED_BOILER], stores=[store])
    assert total(result) == near(18_000)  # 100 x 9 x 20. A free level would start full, and cost nothing.


@pytest.mark.parametrize("greatest", [20_000, 1e9, None])
@pytest.mark.parametrize("dumping", ["Yes", "No"])
def test_a_large_bound_does_not_spoil_the_answer(greatest, dumping):
    limit = {"Greatest size": greatest, "Capital cost each": 1000}
    engine = {**ENGINE, "Rating": None, "Capital cost": 15, **limit}
    store = {"Name": "Store", "Capital cost": 0.1, "Round-trip efficiency": 80, **limit}
    units, settings = [engine, {**BOILER, "Capital cost": 5, **limit}], {"Allow heat dumping": dumping}
    result = design(day([1, 1], sell=[60, 0]), units, stores=[store], settings=settings)
    # 1 + 1 / 0.8 MW for half the day: 2,000 + 33,750 + 1,200 - 27,000. A leaking switch would dodge the 2,000.
    assert sizes(result) == near({"Engine": 2.25, "Store": 12})
    assert total(result) == near(9950)
