"""The trends of the THERMOS heat supply model (its sections 3.1 to 3.7), on made-up series.

These test directions, and not figures. docs/validation.md has the figures, and the trends that do not hold.
"""

from functools import cache

import numpy as np
import pytest

import ecs_core
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.templates import example_book
from tests.support.studies import sizes

CHP, PUMP, BOILER, STORE = "CHP", "Heat pump", "Boiler", "Heat store"
PRICE, HEAT = "Import price [EUR/MWh]", "Heat demand [MW]"
# A size is larger only if it is so by more than the solver's gap could explain.
CLEARLY = 1.05


def rows_of(book, sheet):
    return next(grid for grid in book.grids if grid.name == sheet).rows


def solved(book, scenario):
    # Case A alone has a minimum load, and is slow to prove.
    result = ecs_core.design(ecs_core.Case(read_study(book, scenario)), gap=0.02 if scenario == "A" else 1e-4)
    assert result.checks_passed
    return result


@cache
def design(scenario, *changes):
    """Each change is a further row of the scenario: item, input, change and value."""
    book = example_book("typical-days")
    rows_of(book, "Scenarios").extend([scenario, *change] for change in changes)
    return solved(book, scenario)


def size(name, scenario, *changes):
    return sizes(design(scenario, *changes))[name]


def plant(scenario):
    return set(sizes(design(scenario)))


def mean(result, header):
    return np.average(result.schedule["Inputs", header], weights=result.schedule["Time", "Hours a year [h]"])


def heat_cost(result):
    return result.annual["total_cost"] / (mean(result, HEAT) * result.schedule["Time", "Hours a year [h]"].sum())


def substation_mw(scenario):
    schedule = design(scenario).schedule
    return schedule["Inputs", "Background load [MW]"] + schedule[PUMP, "Heat [MW]"] / 3


def test_a_flat_price_gives_a_chp_and_a_store():
    assert plant("1") == {CHP, STORE}
    assert round(size(CHP, "1"), 1) == 0.7


def test_a_varying_price_gives_more_chp_and_less_store():
    assert size(CHP, "2") > CLEARLY * size(CHP, "1")
    assert size(STORE, "1") > CLEARLY * size(STORE, "2")


def test_a_varying_price_is_cheaper_only_at_the_same_mean():
    """The source's is cheaper as it stands. Ours has a mean below the flat 50, so the CHP's power earns less."""
    shortfall = 50 - float(mean(design("2"), PRICE))
    raised = design("2", *((None, price, "Add", shortfall) for price in ("Import price", "Export price")))
    assert heat_cost(raised) < heat_cost(design("1")) < heat_cost(design("2"))


def test_a_low_peak_gives_much_the_same_chp_and_cheaper_heat():
    assert size(CHP, "3") == pytest.approx(size(CHP, "1"), rel=CLEARLY - 1)
    assert heat_cost(design("3")) < min(heat_cost(design("1")), heat_cost(design("2")))


def test_an_extreme_peak_takes_the_chp_to_its_limit_and_the_cost_of_heat_below_zero():
    assert size(CHP, "4") == pytest.approx(2)
    assert heat_cost(design("4")) < 0


def test_the_negative_cost_of_heat_rests_on_the_assumed_height_of_the_peak():
    """The spike rises from the Variable day's 65 towards 500. Here it rises towards 300."""
    book = example_book("typical-days")
    usual, extreme = (
        [row for row in rows_of(book, "Series") if row[:1] == [day]] for day in ("Variable", "Extreme peak")
    )
    for below, row in zip(usual, extreme, strict=True):
        row[-2:] = [below[-1] + (row[-1] - below[-1]) * (300 - 65) / (500 - 65)] * 2
    result = solved(book, "4")
    assert sizes(result)[CHP] == pytest.approx(2)
    assert heat_cost(result) > 0


def test_a_dear_chp_gives_way_to_a_heat_pump_and_then_a_dear_store_to_a_boiler():
    assert plant("5") == {PUMP, STORE}
    assert plant("6") == {PUMP, BOILER}
    assert heat_cost(design("1")) < heat_cost(design("5")) < heat_cost(design("6"))


@pytest.mark.parametrize(("loose", "tight"), [("5", "7"), ("B", "C"), ("high-res", "high-res-grid")])
def test_a_tighter_substation_gives_a_larger_store_and_is_never_overloaded(loose, tight):
    assert size(STORE, tight) > CLEARLY * size(STORE, loose)
    assert heat_cost(design(tight)) > heat_cost(design(loose))
    assert substation_mw(tight).max() <= 3.2 + 1e-6 < substation_mw(loose).max() <= 4


def test_a_carbon_cap_shrinks_the_chp_and_brings_in_a_heat_pump():
    assert design("1").annual["co2_t"] > 500
    assert design("8").annual["co2_t"] == pytest.approx(500)
    assert plant("8") == {CHP, PUMP, STORE}
    assert size(CHP, "1") > CLEARLY * size(CHP, "8")


def test_over_three_days_zero_carbon_swaps_the_chp_for_a_heat_pump_at_a_cost():
    assert (plant("A"), plant("B")) == ({CHP, STORE}, {PUMP, STORE})
    assert design("B").annual["co2_t"] == pytest.approx(0, abs=1e-6)
    assert heat_cost(design("B")) > heat_cost(design("A"))


def test_volatile_prices_of_the_same_mean_make_the_heat_pump_cheaper_to_run():
    calm, volatile = design("low-res"), design("high-res")
    assert mean(volatile, PRICE) == pytest.approx(mean(calm, PRICE), rel=0.005)
    assert volatile.schedule["Inputs", PRICE].min() < 0 < calm.schedule["Inputs", PRICE].min()
    assert plant("low-res") == plant("high-res") == {PUMP, STORE}
    assert volatile.annual["operating_cost"] < calm.annual["operating_cost"]


@pytest.mark.parametrize("scenario", ["low-res", "high-res"])
def test_the_peak_day_sets_the_store_whatever_the_prices(scenario):
    """The source's larger store does not appear: in both, it is just what lets the heat pump run flat on that day."""
    schedule = design(scenario).schedule
    day = schedule[schedule["Time", "Day"].str.endswith("winter peak")]
    pump_mw = 3 * size(PUMP, scenario)
    assert day[PUMP, "Heat [MW]"].to_numpy() == pytest.approx(pump_mw, rel=0.001)
    surplus = pump_mw - day["Inputs", HEAT].to_numpy()
    level = np.cumsum(0.5 * np.where(surplus > 0, 0.9 * surplus, surplus))
    assert size(STORE, scenario) == pytest.approx(np.ptp(level), rel=0.005)


def test_volatile_prices_give_a_larger_store_once_it_costs_half_as_much():
    cheaper = (STORE, "Capital cost", "Multiply by", 0.5)
    assert size(STORE, "high-res", cheaper) > CLEARLY * size(STORE, "low-res", cheaper)


def test_the_cost_of_heat_against_store_size_has_a_minimum():
    def cost(store_mwh):
        kept = ((None, "Keep installed plant", "Set to", "Yes"), (CHP, "Installed size", "Set to", "blank"))
        result = design("high-res", *kept, (STORE, "Installed size", "Set to", 1000 * store_mwh))
        assert sizes(result)[STORE] == pytest.approx(store_mwh)
        return heat_cost(result)

    best = size(STORE, "high-res")
    assert cost(0.5 * best) > cost(0.8 * best) > heat_cost(design("high-res"))
    assert heat_cost(design("high-res")) < cost(1.2 * best) < cost(2 * best)
