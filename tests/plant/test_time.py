"""Ramps, starts a day, stores that feed each other or last a season, and series that are not a whole year."""

import numpy as np
import pytest

import ecs_core
from tests.model.kit import RATED_BOILER, WASTE_HEAT, near, total
from tests.plant.kit import case, day, heat, run, warnings_of
from tests.support.studies import BOILER, dated, sizes

DEAR = {**BOILER, "Name": "Dear", "Heat efficiency": 50}
ONE = {**RATED_BOILER, "At most": 1}


def hourly(heat_mw, **others):
    return dated({"Heat demand, MW": heat_mw, **others})


def test_a_ramp_limit_holds_both_ways():
    result = run(hourly([0, 1, 1, 1, 1, 0.2]), [{**ONE, "Ramp limit": 30}, DEAR])
    assert heat(result, "Boiler") == near([0, 0.3, 0.6, 0.8, 0.5, 0.2])


@pytest.mark.parametrize("size", [{"Rating": 1000}, {"Least size": 1000, "Greatest size": 1000}])
def test_a_slow_unit_can_still_start_at_its_minimum_load(size):
    slow = {**BOILER, **size, "At most": 1, "Ramp limit": 10, "Minimum load": 50}
    assert heat(run(hourly([0, 1, 1, 1]), [slow, DEAR]), "Boiler") == near([0, 0.6, 0.7, 0.8])


def test_starts_are_counted_from_midnight():
    boiler = {**ONE, "Minimum load": 50, "Most starts a day": 1}
    result = run(dated({"Heat demand, MW": [0.6, 0, 1, 0, 0.9, 0, 0.7, 0]}, 360), [boiler, DEAR])
    assert heat(result, "Boiler") == near([0, 0, 1, 0, 0.9, 0, 0, 0])


@pytest.mark.parametrize(("round_trip", "gas_mwh"), [(100, 0), (50, 0.5)])
def test_a_pit_may_refill_a_tank(round_trip, gas_mwh):
    """Two peaks of 2 MW: the pit gives 1 MW, and refills the tank in between.

    The tank takes 1 of the 6 MWh directly. A pit that loses half then has 2.5, and 0.5 of the 4 is missing.
    """
    demand = hourly([0] * 6 + [2, 0, 2], **{"Sun, %": [100] * 6 + [0] * 3})
    pit = {"Name": "Pit", "Capacity": 10_000, "Power limit": 1000, "Round-trip efficiency": round_trip}
    units, stores = [{**WASTE_HEAT, "Output profile": "Sun"}, ONE], [pit, {"Name": "Tank", "Capacity": 1000}]
    assert total(run(demand, units, stores=stores)) == near(gas_mwh * 20 * 8760 / 9)


def test_two_stores_cannot_waste_heat_by_passing_it_to_and_fro():
    """Heat is paid for, but only the demand and a tenth lost once in each store can be taken."""
    paid = {**WASTE_HEAT, "Rating": 9000, "Price of its heat": -10}
    stores = [{"Name": name, "Capacity": 90_000, "Round-trip efficiency": 90} for name in "AB"]
    result = run(day([1, 0, 0, 0]), [paid], stores=stores)
    assert -total(result) <= 10 * 600 / 0.9**2 + 1e-3


def seasons(**settings):
    """Free heat for the first 200 days, and a demand of 1 MW all year."""
    demand = dated({"Heat demand, MW": [1] * 365, "Sun, %": [100] * 200 + [0] * 165}, 1440, "2025-01-01")
    units = [{**WASTE_HEAT, "Rating": 2000, "Output profile": "Sun"}, BOILER]
    loss = settings.pop("loss", 0)
    return run(demand, units, settings, stores=[{"Name": "Pit", "Capital cost": 0.001, "Loss a day": loss}])


def test_a_store_carries_summer_into_winter_on_typical_days():
    assert sizes(seasons(**{"Time resolution": "Typical days"}))["Pit"] == near(165 * 24)


def test_with_losses_the_linked_days_are_near_the_full_year_and_never_better():
    full, typical = (total(seasons(loss=0.05, **{"Time resolution": each})) for each in ("As given", "Typical days"))
    assert full * (1 - 1e-6) <= typical <= full * 1.05


def test_days_that_are_not_linked_are_kept_apart():
    result = seasons(**{"Time resolution": "Typical days", "Link typical days": "No"})
    assert total(result) == near(165 * 24 * 20)


def winter(**settings):
    """Heat is 0.2 MW for each degree below 15.5 °C, and 1 MW more. It is given from January to March."""
    air_c = (9 - 8 * np.cos(2 * np.pi * (np.arange(365) - 20) / 365)).round(3)
    heat_mw = 1 + 0.2 * np.maximum(15.5 - air_c, 0)
    days = 365 if settings else 90
    given = {"Heat demand, MW": [*heat_mw[:90], *[None] * 275][:days], "Air temperature, °C": air_c[:days].tolist()}
    return run(dated(given, 1440, "2025-01-01"), [BOILER], settings), 24 * heat_mw.sum()


def test_a_winter_is_no_fair_sample():
    assert "2025-01-01 to 2025-03-31 is not a fair sample" in warnings_of(winter()[0])


def test_a_winter_is_completed_from_the_weather():
    result, whole_year_mwh = winter(**{"Complete the year": "Yes"})
    assert total(result) == near(20 * whole_year_mwh)
    assert "otherwise estimated from the weather" in warnings_of(result)


def test_completing_a_year_needs_a_year_of_weather():
    with pytest.raises(ecs_core.InputError, match=r'Settings!B.: This needs a whole year of "Air temperature'):
        ecs_core.design(case(hourly([1, 2]), [BOILER], {"Complete the year": "Yes"}), confirm=True)


@pytest.mark.parametrize(
    ("unit", "store", "words"),
    [
        ({"Start cost": 400}, {}, "repeats 365 times a year, so Boiler pays for that many starts"),
        ({"Minimum run": 48}, {}, "Boiler can never run"),
        ({}, {"Starting level": 100, "Ends as it began": "No"}, "up to 7,300 MWh a year"),
    ],
)
def test_a_short_series_says_what_it_distorts(unit, store, words):
    units = [{**ONE, "Minimum load": 30, "Installed": 1, **unit}, {**DEAR, "Rating": 1000, "Installed": 1}]
    stores = [{"Name": "Tank", "Capacity": 20_000, "Installed": 1, "May be chosen": "No", **store}]
    assert words in warnings_of(run(hourly([1] * 24), units, task=ecs_core.simulate, stores=stores))
