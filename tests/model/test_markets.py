from tests.model.kit import ENGINE, INSTALLED_BOILER, costs, day, near, total
from tests.support.studies import BOILER, column, design, simulate

PLANT = [{**ENGINE, "Installed": 1}, INSTALLED_BOILER]


def test_each_band_has_its_own_import_price():
    result = design(day([1, 1], hours=[6, 18], power_mw=[2, 1], buy=[100, 40]), [BOILER])
    assert costs(result)["Power imports"] == near(192_000)  # 100 x (6 x 2 x 100 + 18 x 40)


def test_the_engine_runs_only_where_the_export_price_pays():
    result = simulate(day([1, 1, 1], sell=[31, 29, -10]), PLANT)
    # It beats the boiler above 30. At the mean price it would never run.
    assert column(result, "Engine", "Power [MW]") == near([1, 0, 0])
    assert total(result) == near(800 * (19 + 20 + 20))


def test_own_demand_is_met_before_any_export():
    result = simulate(day([1, 1], power_mw=[0.6, 1.5]), PLANT, prices={"Import price": 70, "Export price": 40})
    # 0.4 MW out and then 0.5 MW in, each for 1,200 h. Netted over the day, only 0.1 MW would be traded.
    assert costs(result) == near({"Fuel": 120_000, "Power exports": -19_200, "Power imports": 42_000})


def test_the_engine_follows_own_demand_when_exports_do_not_pay():
    result = simulate(day([1], power_mw=[0.6]), PLANT, prices={"Import price": 70, "Export price": 10})
    assert costs(result) == near({"Fuel": 2400 * (0.6 * 50 + 0.4 * 20)})


def test_a_negative_import_price_buys_no_more_than_is_used():
    result = simulate(day([1], power_mw=[1]), PLANT, prices={"Import price": -10, "Export price": 0})
    assert costs(result) == near({"Fuel": 48_000, "Power imports": -24_000})


def test_a_tariff_is_averaged_over_the_hours_of_a_band():
    tariffs = [{"Tariff": "Import price", "Hours": "06:00-12:00", "Price": 100}]
    result = design(day([1, 1], power_mw=[1, 2]), [BOILER], prices={"Import price": 40}, tariffs=tariffs)
    assert costs(result)["Power imports"] == near(1200 * (70 + 2 * 40))
