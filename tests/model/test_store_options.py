"""Waste heat is free in the first step only, so each MWh carried to the second saves 20."""

import math

import pytest

from tests.model.kit import INSTALLED_BOILER, WASTE_HEAT, day, near, series, total
from tests.support.studies import column, design, simulate, sizes

PLANT = [{**WASTE_HEAT, "Rating": 10_000, "Installed": 1, "Output profile": "Supply"}, INSTALLED_BOILER]
TANK = {"Name": "Tank", "Capacity": 10_000, "Installed": 1}
SHIFT = day([0, 2], supply=[100, 0])


def carried_mwh(*stores):
    return 24 - total(simulate(SHIFT, PLANT, stores=list(stores))) / 2000


@pytest.mark.parametrize(
    ("options", "mwh"),
    [
        ({}, 10),
        ({"Power limit": 500}, 6),
        ({"Power limit": 500, "Installed": 2}, 12),
        ({"Duration": 24}, 5),
        ({"Unusable share": 10}, 9),
        ({"Least charge": 30}, 7),
        ({"Unusable share": 10, "Least charge": 30}, 6.3),
        ({"Starting level": 25}, 7.5),
        ({"Round-trip efficiency": 80, "Power limit": 500}, 4.8),
        ({"Fixed loss a day": 10}, 9.5),
        # Drawn evenly from full to empty: 10 x k^12 = d x (k^12 - 1) / ln k.
        ({"Loss an hour": 1}, 12 * 10 * 0.99**12 * math.log(0.99) / (0.99**12 - 1)),
        ({"Loss a day": 19}, 10 * 0.9 * math.log(0.9) / (0.9 - 1)),
    ],
)
def test_what_a_store_can_carry(options, mwh):
    assert carried_mwh(TANK | options) == near(mwh)


def test_several_stores_keep_their_own_limits():
    slow = {**TANK, "Name": "Slow", "Capacity": 100_000, "Power limit": 250}
    assert carried_mwh(TANK, slow) == near(10 + 3)


def test_the_cheap_store_is_filled_before_the_dear_one_is_built():
    stores = [{"Name": "Pit", "Capital cost": 1, "Greatest size": 10_000}, {"Name": "Tank", "Capital cost": 1.5}]
    found = sizes(design(SHIFT, PLANT, stores=stores))
    assert (found["Pit"], found["Tank"]) == near((10, 14))


def test_a_duration_makes_a_sized_store_larger():
    store = {"Name": "Tank", "Capital cost": 0.5, "Duration": 24}
    assert sizes(design(SHIFT, PLANT, stores=[store]))["Tank"] == near(48)  # 2 MW x 24 h


def test_volume_follows_the_temperatures():
    result = simulate(SHIFT, PLANT, stores=[TANK], settings={"Supply temperature": 95, "Return temperature": 65})
    volume_m3 = 10 * 3.6e6 / (971.8 * 4.197 * 30)
    assert result._accounts.store_years.volume.value == pytest.approx([volume_m3], rel=1e-4)


def test_loss_of_a_tank_from_its_insulation():
    # 2 m across and 6 m high: 6 pi m3 and 14 pi m2. Through 100 mm at 0.04 W/m/K and 80 K it loses 32 W/m2.
    kwh = 6 * math.pi * 1.133 * 20
    tank = {**TANK, "Capacity": kwh, "Insulation thickness": 100, "Starting level": 100, "Ends as it began": "No"}
    result = simulate(series([0, 1], supply=[0, 0]), PLANT, stores=[tank])
    assert 1000 * column(result, "Tank", "Level at end [MWh]")[0] == near(kwh - 14 * math.pi * 0.032)


@pytest.mark.parametrize(
    ("options", "boiler_mwh"),
    [
        ({}, 0),
        ({"Starting level": 0}, 4),
        ({"Starting level": 10}, 3),
        ({"Starting level": 10, "Ends as it began": "No"}, 3),
    ],
)
def test_a_series_cannot_borrow_from_its_end_unless_its_level_is_free(options, boiler_mwh):
    result = simulate(series([4, 0], supply=[0, 100]), PLANT, stores=[TANK | options])
    assert sum(column(result, "Boiler", "Heat [MW]")) == near(boiler_mwh)


@pytest.mark.parametrize(("closes", "boiler_mwh"), [("Yes", 8), ("No", 3)])
def test_an_open_ended_series_may_use_up_its_starting_level(closes, boiler_mwh):
    tank = {**TANK, "Starting level": 50, "Ends as it began": closes}
    result = simulate(series([4, 4], supply=[0, 0]), PLANT, stores=[tank])
    assert sum(column(result, "Boiler", "Heat [MW]")) == near(boiler_mwh)
