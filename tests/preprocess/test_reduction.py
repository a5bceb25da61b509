import pytest

from ecs_core.case.problems import InputError
from ecs_core.preprocess.period import Task
from ecs_core.runs.kinds import run_of
from tests.support.studies import BOILER, case, dated, design, grid

PEAK = [4] * 12 + [10] + [4] * 11
# From a Monday: two days of 1 MW, two of 3, the peak day, and a weekend of 8 MW. 48 + 144 + 102 + 384 MWh.
WEEK = [1] * 48 + [3] * 48 + PEAK + [8] * 48
WEEK_MWH = 678


def reduce(demand, settings, **others):
    return run_of(case(demand, [BOILER], settings=settings, **others)._case, Task.DESIGN).prepared()[0]


def days_and_heat(reduced):
    heat, timeline = reduced.series["Heat demand"].values, reduced.timeline
    return [(day.occurrences * 7 / 365, heat[timeline.cycle == at].tolist()) for at, day in enumerate(timeline.cycles)]


def test_like_days_are_merged_and_the_peak_day_is_kept():
    reduced = reduce(dated({"Heat [MW]": WEEK}), {"Time resolution": "Typical days", "Typical days": 3})
    counts, heat = zip(*days_and_heat(reduced), strict=True)
    assert counts == pytest.approx((1, 4, 2))
    assert heat == (PEAK, pytest.approx([2] * 24), pytest.approx([8] * 24))
    # Four days of seven are 1 MW out, against a mean of 678 / 168: sqrt(4 / 7) / 4.036.
    assert "18.7% step by step" in reduced.warnings[-1].message


def test_bands_break_where_the_demand_does():
    day = [1] * 7 + [3] * 17
    reduced = reduce(dated({"Heat [MW]": day * 4 + PEAK + day * 2}), {"Time resolution": "Bands", "Bands a day": 2})
    assert [cycle.name for cycle in reduced.timeline.cycles] == ["Peak day", "Winter week day", "Winter weekend"]
    assert [heat for _, heat in days_and_heat(reduced)] == [PEAK, pytest.approx([1, 3]), pytest.approx([1, 3])]
    assert reduced.timeline.hours[24:].tolist() == [7, 17, 7, 17]
    assert "0.0% step by step" in reduced.warnings[-1].message


@pytest.mark.parametrize("resolution", ["Typical days", "Bands"])
def test_a_design_burns_the_fuel_of_the_whole_series(resolution):
    result = design(dated({"Heat [MW]": WEEK}), [BOILER], settings={"Time resolution": resolution})
    assert result.to_dict()["annual"]["fuel_mwh"] == pytest.approx(WEEK_MWH * 365 / 7)


def test_a_tariff_is_applied_before_the_days_are_merged():
    tariffs = [{"Tariff": "Import price", "Price": 120, "Days": "Weekend"}]
    settings = {"Time resolution": "Typical days", "Typical days": 2}
    reduced = reduce(dated({"Heat [MW]": WEEK}), settings, prices={"Import price": 60}, tariffs=tariffs)
    assert reduced.series["Import price"].values.tolist() == pytest.approx([60] * 24 + [80] * 24)


@pytest.mark.parametrize("resolution", ["Typical days", "Bands"])
@pytest.mark.parametrize("peak_day", [25, 26])
def test_energy_and_peak_are_kept_over_a_day_of_25_hours(resolution, peak_day):
    clock = [(day, hour) for day in (25, 26, 27) for hour in sorted([*range(24), *[1] * (day == 26)])]
    heat = [2] * 73
    heat[clock.index((peak_day, 1))] = 9
    rows = [[f"2025-10-{day} {hour:02}:00", mw] for (day, hour), mw in zip(clock, heat, strict=True)]
    reduced = reduce(grid("Series", [["Time", "Heat [MW]"], *rows]), {"Time resolution": resolution})
    values = reduced.series["Heat demand"].values
    assert values @ reduced.timeline.hours_a_year == pytest.approx(153 * 8760 / 73)
    assert values.max() == 9


def test_a_series_that_ends_within_a_day_is_not_reduced():
    with pytest.raises(InputError, match="begin and end at midnight"):
        reduce(dated({"Heat [MW]": [1] * 30}), {"Time resolution": "Bands"})


@pytest.mark.parametrize("resolution", ["Typical days", "Bands"])
def test_the_peak_of_cooling_is_kept_on_a_day_of_its_own(resolution):
    cooling = [1] * 36 + [5] + [1] * 131
    chiller = {"Name": "Chiller", "Technology": "Electric chiller", "COP": 4, "Capital cost": 10}
    settings = {"Time resolution": resolution, "Typical days": 2}
    demand = dated({"Heat [MW]": WEEK, "Cooling demand [MW]": cooling})
    result = design(demand, [BOILER, chiller], settings=settings, prices={"Import price": 50})
    assert {each["name"]: each["size"] for each in result.to_dict()["plant"]} == pytest.approx(
        {"Boiler": 10, "Chiller": 5}
    )


def test_a_price_that_loses_its_spikes_is_named():
    """Six days become one, and one of them has an hour at 650."""
    demand = dated({"Heat [MW]": WEEK, "Import price [GBP/MWh]": [650] + [50] * 167})
    reduced = reduce(demand, {"Time resolution": "Typical days", "Typical days": 2})
    assert "Import price runs from 50 to 150, and not from 50 to 650" in reduced.warnings[-1].message
