"""The trends of the ETI report's existing plant (section 5.2), on a made-up demand. docs/validation.md has both."""

from functools import cache

import pytest

import ecs_core
from tests.support.studies import counts

ENGINE = "Engine 1.36 MW"
# The report's threshold ratio of 2.26, on gas at 0.111 GBP/Nm3 and 35.4 MJ/Nm3.
THRESHOLD_PRICE = 2.26 * 0.111 * 3600 / 35.4
# 08:00 to 21:00 on the week days of both seasons.
DAYTIME_HOURS = 13 * 2 * 66


@cache
def run(task, scenario):
    result = task(ecs_core.load_example("existing-plant", scenario=scenario), gap=0.0005, time_limit=20)
    assert result.checks_passed
    return result


def a_year(result, group, header):
    return (result.schedule[group, header] * result.schedule["Time", "Hours a year [h]"]).sum()


def engines(result):
    return [name for name in counts(result) if name.startswith("Engine")]


def operating_cost(scenario):
    return run(ecs_core.simulate, scenario).annual["operating_cost"]


@pytest.mark.parametrize("scenario", ["ratio-3.5", "tariff-bands", "even-bands"])
def test_the_plant_and_the_demand_are_of_the_report_s_size(scenario):
    result = run(ecs_core.simulate, scenario)
    assert counts(result) == {ENGINE: 1, "Boiler 1.4 MW": 4, "Heat store": 1}
    assert a_year(result, "Inputs", "Heat demand [MW]") == pytest.approx(4566, rel=0.001)


def test_at_the_lower_ratio_the_engine_runs_only_above_its_threshold_price():
    schedule = run(ecs_core.simulate, "ratio-3.5").schedule
    running = schedule[ENGINE, "Units on"] > 0
    assert running.any()
    assert schedule["Inputs", "Export price [GBP/MWh]"][running].min() > THRESHOLD_PRICE


def test_at_the_higher_ratio_the_engine_runs_longer():
    low, high = run(ecs_core.simulate, "ratio-3.5"), run(ecs_core.simulate, "ratio-6.2")
    assert a_year(low, ENGINE, "Units on") <= DAYTIME_HOURS < a_year(high, ENGINE, "Units on")
    assert high.annual["power_mwh"] > low.annual["power_mwh"]


def test_design_buys_an_engine_only_at_the_higher_ratio():
    """On bands that follow the tariff, as in the report."""
    assert not engines(run(ecs_core.design, "tariff-bands"))
    assert engines(run(ecs_core.design, "tariff-bands-6.2"))


def test_bands_that_follow_the_tariff_cost_nearly_the_same_as_hours():
    """The report puts the error at under 1%."""
    assert operating_cost("tariff-bands") == pytest.approx(operating_cost("ratio-3.5"), rel=0.01)


def test_bands_that_cut_across_the_tariff_overstate_the_cost():
    assert operating_cost("even-bands") > 1.01 * operating_cost("ratio-3.5")
