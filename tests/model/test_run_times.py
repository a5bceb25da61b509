"""Against the boiler, an hour of the engine gains the export price less 30."""

import pytest

from tests.model.kit import ENGINE, INSTALLED_BOILER, costs, day, near, series, total
from tests.support.studies import column, design, simulate

FLAT_OUT = {**ENGINE, "Installed": 1, "Minimum load": 100}
RATED_AND_SIZED = pytest.mark.parametrize("size", [{}, {"Rating": None, "Installed size": 1000}])


def run(timeline, sell, heat_mw=1, **rules):
    plant = [FLAT_OUT | {name.replace("_", " "): value for name, value in rules.items()}, INSTALLED_BOILER]
    return simulate(timeline([heat_mw] * len(sell), sell=sell), plant)


def on(result):
    return column(result, "Engine", "Units on")


@RATED_AND_SIZED
def test_minimum_run_in_a_series(size):
    assert on(run(series, [0, 20, 90, 25, 10, 0], Minimum_run=3, **size)) == [0, 1, 1, 1, 0, 0]


@pytest.mark.parametrize(
    ("sell", "expected"),
    [([90, 20, 20, 20, 20], [1, 1, 1, 0, 0]), ([20, 20, 20, 20, 90], [0, 0, 1, 1, 1]), ([20, 20, 20, 20, 45], [0] * 5)],
)
def test_a_run_is_whole_at_the_edges_of_a_series(sell, expected):
    assert on(run(series, sell, Minimum_run=3)) == expected


def test_minimum_run_on_quarter_hours():
    plant = [FLAT_OUT | {"Minimum run": 0.6}, INSTALLED_BOILER]
    result = simulate(series([1] * 6, 15, sell=[0, 90, 20, 20, 20, 20]), plant)
    assert on(result) == [0, 1, 1, 1, 0, 0]


@RATED_AND_SIZED
def test_minimum_rest_in_a_series(size):
    # Running through the bad hour loses 30; resting for a second hour forgoes 5.
    assert on(run(series, [50, 50, 0, 35, 50], Minimum_rest=2, **size)) == [1, 1, 0, 0, 1]


def test_minimum_rest_goes_round_midnight():
    assert on(run(day, [35, 50, 50, 0], Minimum_rest=12)) == [0, 1, 1, 0]


def test_a_second_unit_can_start_while_the_first_rests():
    assert on(run(series, [50, 0, 50], Minimum_rest=2, Installed=2)) == [1, 0, 1]


def test_each_unit_has_its_own_minimum_run():
    plant = [FLAT_OUT | {"Installed": 2, "Minimum run": 2}, INSTALLED_BOILER]
    # The second starts as the first has an hour to go. The last hour is too late to start.
    assert on(simulate(series([1, 2, 1, 0, 2], sell=[50] * 5), plant)) == [1, 2, 1, 0, 0]


@RATED_AND_SIZED
@pytest.mark.parametrize(("start", "expected", "extra"), [(100, [1, 0], 100), (130, [1, 1], 120)])
def test_a_dear_start_keeps_the_engine_on(size, start, expected, extra):
    result = run(day, [50, 20], Start_cost=start, **size)  # The bad half of the day loses 12 x 10.
    assert (on(result), total(result)) == (expected, near(48_000 + 100 * (extra - 240)))


def test_a_series_pays_for_its_first_start():
    assert costs(run(series, [50] * 4, Start_cost=7))["Starts"] == near(7 * 8760 / 4)


@pytest.mark.parametrize("timeline", [day, series])
def test_barred_hours(timeline):
    assert on(run(timeline, [50] * 24, May_not_run="22:00-07:00")) == [0] * 7 + [1] * 15 + [0] * 2


def test_a_band_that_is_partly_barred_is_barred():
    assert on(run(day, [50] * 4, May_not_run="05:00-07:00")) == [0, 0, 1, 1]


def test_barred_hours_stop_a_unit_with_no_minimum_load():
    assert on(run(day, [50, 50], May_not_run="00:00-12:00", Minimum_load=0)) == [0, 1]


@pytest.mark.parametrize(("timeline", "least_h"), [(day, 1700), (series, 6000)])
def test_least_hours_are_run_where_they_lose_least(timeline, least_h):
    assert on(run(timeline, [50, 0, 20, 10], Least_running_hours=least_h)) == [1, 0, 1, 1]


@pytest.mark.parametrize(("least_h", "cost"), [(1200, 36_000), (1300, 48_000)])
def test_least_hours_can_rule_a_unit_out(least_h, cost):
    # Half the day gains 12,000 a year, and the other half would lose 36,000.
    plant = [FLAT_OUT | {"Least running hours": least_h}, INSTALLED_BOILER]
    assert total(design(day([1, 1], sell=[40, 0]), plant)) == near(cost)


def test_running_hours_and_starts_are_counted_by_unit():
    plant = [FLAT_OUT | {"Installed": 2}, INSTALLED_BOILER]
    years = simulate(day([2, 0, 1, 0], sell=[50] * 4), plant)._accounts.unit_years
    assert (list(years.hours.value), list(years.starts.value)) == (near([1800, 0]), near([300, 0]))
