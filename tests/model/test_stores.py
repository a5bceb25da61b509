import pytest

from tests.model.kit import WASTE_HEAT, day, near, total
from tests.support.studies import BOILER, bands, column, counts, design, sizes

# Up to 5 MW of free heat in the first half of the day, and 12 MWh of demand in the second.
FREE = {**WASTE_HEAT, "Rating": 5000, "Output profile": "Supply"}
SHIFT = day([0, 1], supply=[100, 0])
# A MWh of store costs 1,000 a year, and saves 100 x 20 if it is filled and emptied each day.
STORE = {"Name": "Store", "Capital cost": 1}


def shifted(store, demand=SHIFT, free=FREE):
    return design(demand, [free, BOILER], stores=[{**STORE, **store}])


@pytest.mark.parametrize(
    ("store", "size", "cost"),
    [
        pytest.param({}, 12, 12_000, id="plain"),
        # 12 / 0.8
        pytest.param({"Unusable share": 20}, 15, 15_000, id="unusable share"),
        # 12 / 0.75
        pytest.param({"Least charge": 25}, 16, 16_000, id="least charge"),
        # 5,000 + 7 x 2,000
        pytest.param({"Greatest size": 5000}, 5, 19_000, id="greatest size"),
        # size = 12 + 0.2 x size, in half a day.
        pytest.param({"Fixed loss a day": 40}, 15, 15_000, id="fixed loss"),
        # size x 0.98^12 = the integral of 0.98^t over 12 h, so size = (0.98^-12 - 1) / -ln 0.98 = 13.57964.
        pytest.param({"Loss an hour": 2}, 13.57964, 13_579.64, id="loss an hour"),
        # 0.8 is kept over 12 h, so size = (1 / 0.8 - 1) x 12 / -ln 0.8 = 13.44426.
        pytest.param({"Loss a day": 36}, 13.44426, 13_444.26, id="loss a day"),
        # It must end the day a quarter full, so 12 / 0.75.
        pytest.param({"Starting level": 25}, 16, 16_000, id="starting level"),
        # 12 / 0.8 / 0.8. A level taken on the whole capacity would give 12 / 0.6.
        pytest.param({"Starting level": 20, "Unusable share": 20}, 18.75, 18_750, id="level of the usable part"),
        # 6,000 + 6 x 2,000
        pytest.param({"Power limit": 500}, 6, 18_000, id="power limit"),
        # 1 MW x 18 h
        pytest.param({"Duration": 18}, 18, 18_000, id="duration"),
    ],
)
def test_size_of_the_store(store, size, cost):
    result = shifted(store)
    assert (sizes(result)["Store"], total(result)) == pytest.approx((size, cost), rel=1e-5)


def test_a_store_that_does_not_pay_is_not_built():
    result = shifted({"Capital cost": 2.1})
    assert "Store" not in counts(result)
    assert total(result) == near(24_000)


def test_round_trip_loss_is_paid_for():
    result = shifted({"Round-trip efficiency": 80}, free={**FREE, "Price of its heat": 4})
    assert total(result) == near(18_000)  # 12,000 + 100 x 15 x 4. Without the loss, 16,800.


def test_a_full_start_is_no_gift():
    result = design(day([1, 1]), [BOILER], stores=[{**STORE, "Starting level": 100}])
    assert total(result) == near(48_000)  # A store that need not be refilled would give 24,000.


def test_heat_is_carried_round_midnight():
    result = shifted({}, day([1, 0], supply=[0, 100]))
    assert column(result, "Store", "Level at end [MWh]") == near([0, 12])
    assert total(result) == near(12_000)


def test_heat_is_not_carried_between_seasons():
    tables = {"Heat demand, MW": [[0, 0], [1, 1]], "Supply, %": [[100, 100], [0, 0]]}
    result = shifted({}, bands(tables, days={"Summer": 100, "Winter": 100}))
    assert total(result) == near(48_000)  # Carrying summer's heat over would give 24,000.


def test_stores_of_a_fixed_capacity_come_in_whole_numbers():
    result = shifted({"Capacity": 5000, "At most": 4})
    # Two: 10,000 + 2 x 2,000. Three: 15,000.
    assert counts(result)["Store"] == 2
    assert total(result) == near(14_000)


def test_a_store_cuts_the_boiler_needed():
    result = design(day([0, 2]), [{**BOILER, "Capital cost": 20}], stores=[STORE])
    # 20,000 + 12,000 + 48,000, against 40,000 + 48,000.
    assert sizes(result) == near({"Boiler": 1, "Store": 12})
    assert total(result) == near(80_000)
