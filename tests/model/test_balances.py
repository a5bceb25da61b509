import pytest

from tests.model.kit import ENGINE, GOOD_EXPORT, INSTALLED_BOILER, RATED_BOILER, costs, day, near, total
from tests.support.studies import BOILER, counts, design, grid, simulate

PLANT = [{**ENGINE, "Installed": 1}, INSTALLED_BOILER]
DUMPING = {"Allow heat dumping": "Yes"}


@pytest.mark.parametrize(("settings", "heat_mwh", "cost"), [({}, 1440, -14_400), (DUMPING, 2400, -24_000)])
def test_heat_is_dumped_only_if_allowed(settings, heat_mwh, cost):
    result = simulate(day([0.6]), PLANT, prices=GOOD_EXPORT, settings=settings)
    # Each MWh earns 10, used or not.
    assert (result.annual["heat_mwh"], total(result)) == near((heat_mwh, cost))


def test_dumping_lets_an_engine_reach_its_minimum_load():
    result = simulate(day([0.4]), PLANT, prices={"Export price": 45}, settings=DUMPING)
    assert total(result) == near(6000)  # 0.5 x 5 x 2,400, against the boiler's 19,200.


def test_network_losses_take_fuel_and_plant():
    result = design(day([1]), [{**RATED_BOILER, "Capital cost": 10}], settings={"Network losses": 10})
    # 1.1 MW is sent out. Dividing by 0.9 would burn 53,333.
    assert costs(result) == near({"Equipment": 20_000, "Fuel": 52_800})


def test_unserved_heat_saves_a_boiler_for_the_peak():
    boiler, settings = {**RATED_BOILER, "Capital cost": 10}, {"Price of unserved heat": 100}
    result = design(day([2, 1], hours=[1, 23]), [boiler], settings=settings)
    # A second boiler would cost 10,000 + 2,000.
    assert costs(result) == near({"Equipment": 10_000, "Fuel": 48_000, "Unserved heat": 10_000})


WEEK = grid(
    "Demand",
    [
        *(["Heat demand, MW"], ["week days", "hours", "Year"]),
        *(["00:00-12:00", 12, 1], ["12:00-24:00", 12, 1], ["Days", None, 261], []),
        *(["Heat demand, MW"], ["weekend", "hours", "Year"]),
        *(["00:00-06:00", 6, 3], ["06:00-24:00", 18, 1], ["Days", None, 104], []),
    ],
)


def test_week_days_and_weekends_have_their_own_bands_and_days():
    result = design(WEEK, [{**RATED_BOILER, "Capital cost": 10}])
    # The peak is at the weekend. 261 x 24 + 104 x 36 = 10,008 MWh.
    assert counts(result) == {"Boiler": 3}
    assert total(result) == near(30_000 + 200_160)


def test_weekends_have_their_own_tariff():
    tariffs = [
        {"Tariff": "Export price", "Days": "Week days", "Price": 60},
        {"Tariff": "Export price", "Days": "Weekend", "Price": 10},
    ]
    assert simulate(WEEK, PLANT, tariffs=tariffs).annual["power_mwh"] == near(261 * 24)


def test_a_daily_store_carries_nothing_from_week_days_to_the_weekend():
    result = design(WEEK, [{**BOILER, "Capital cost": 10}], stores=[{"Name": "Store", "Capital cost": 0.001}])
    # The weekend's mean is 1.5 MW, and its peak takes 6 x 1.5 MWh from the store.
    assert costs(result)["Equipment"] == near(15_000 + 9)
