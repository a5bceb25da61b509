"""Demand from a list of buildings, and the pipes to them."""

from dataclasses import replace

import numpy as np
import pytest

import ecs_core
from ecs_core.preprocess.buildings import diversity_factor
from ecs_core.preprocess.heat_model import fitted
from ecs_core.sheets.reading.study import read_study
from tests.model.kit import near
from tests.support import studies
from tests.support.studies import BOILER

HOUSE = {"Name": "House", "Building type": "Homes", "Annual demand": 1000}
FLAT = [{"Building type": "Homes", "Level": 1}]
# A cold half and a warm half of the year. The usual lines give 3.11 and 0.57 for them.
DAYS = studies.grid(
    "Series",
    [
        ["Day", "Days a year", "Months", "Time", "Air temperature [C]"],
        *(["Cold", 180, "Jan-Jun", "00:00", 0], [None, None, None, "12:00", 0]),
        *(["Warm", 180, "Jul-Dec", "00:00", 20], [None, None, None, "12:00", 20]),
    ],
)
FAR = {**HOUSE, "Name": "Far", "Cluster": "East"}
PIPE = {"From": "Centre", "To": "A", "Cluster": "East", "Length": 100, "Diameter": 150}


def case(buildings=(HOUSE,), shapes=FLAT, **others):
    return studies.case(DAYS, [BOILER], buildings=buildings, shapes=shapes, prices={"Import price": 100}, **others)


def heat_mwh(result):
    return (result.schedule["Inputs", "Heat demand [MW]"] * 12 * 180).tolist()


def figure(table, label):
    return next(each.value for each in table.figures if each.label == label)


def test_the_year_is_shared_out_by_temperature_and_shape():
    shapes = [*FLAT, {"Building type": "Homes", "Hours": "12:00-24:00", "Level": 3}]
    cold, warm = 1000 * 3.11 / 3.68, 1000 * 0.57 / 3.68
    assert heat_mwh(ecs_core.design(case(shapes=shapes), confirm=True)) == near(
        [cold / 4, cold * 3 / 4, warm / 4, warm * 3 / 4]
    )


def test_a_cold_year_and_a_scenario_raise_the_demand():
    more = [{"Scenario": "more", "Input": "Heat demand", "Change": "Multiply by", "Value": 2}]
    result = ecs_core.design(case(settings={"Weather": "Cold"}, scenarios=more, scenario="more"), confirm=True)
    assert sum(heat_mwh(result)) == near(2000 * (3.41 + 0.67) / 3.68)


def test_a_dated_temperature_gives_week_days_and_weekends():
    shapes = [*FLAT, {"Building type": "Homes", "Days": "Weekend", "Level": 0}]
    week = studies.dated({"Air temperature [C]": [5] * 7}, step_minutes=1440)
    heat = studies.design(week, [BOILER], buildings=[HOUSE], shapes=shapes).schedule["Inputs", "Heat demand [MW]"]
    assert heat.tolist() == near([1000 / 8760 * 7 / 5] * 120 + [0] * 48)


def test_the_fit_finds_both_lines():
    mean_c = np.arange(-5.0, 25)
    lines = fitted(mean_c, np.where(mean_c < 15.5, 40 - 2 * mean_c, 12 - 0.2 * mean_c))
    assert (*lines.heating, *lines.warm) == near((-2, 40, -0.2, 12))
    history = [{"Mean temperature": t, "Heat used": 40 - 2 * t} for t in (0, 5, 10)]
    # With no warm days, their demand stays at the 9 of the cut-off.
    assert heat_mwh(ecs_core.design(case(**{"heat history": history}), confirm=True))[2] == near(500 * 9 / 49)


def test_diversity_lowers_the_design_peak_and_keeps_the_energy():
    assert (diversity_factor(22), diversity_factor(53)) == pytest.approx((0.4663, 0.2565), abs=5e-5)
    houses = [{**HOUSE, "Number": 22, "Own peak": 1000}]
    result = ecs_core.design(case(houses), confirm=True)
    assert (float(result._accounts.workings.peak_mw), sum(heat_mwh(result))) == pytest.approx(
        (22 * 0.4663, 22e3), rel=1e-4
    )
    as_in_the_source = ecs_core.design(case(houses, settings={"Diversity": "Every hour"}), confirm=True)
    assert sum(heat_mwh(as_in_the_source)) == pytest.approx(22e3 * 0.4663, rel=1e-4)


def test_pipe_cost_and_pumping():
    network = ecs_core.design(
        case([FAR], clusters=[{"Name": "East", "Year": 1}], pipes=[PIPE]), confirm=True
    )._accounts.workings.network
    labels = ("Cost a metre", "Friction factor, supply", "Pressure drop, supply", "Pumping power, supply")
    assert [figure(network.pipes, label)[0] for label in labels] == pytest.approx(
        [2105.68, 0.01586, 114.8, 338], rel=5e-4
    )
    assert figure(network.clusters, "Linear heat density")[1] == near(10)
    both_w = figure(network.pipes, "Pumping power, supply")[0] + figure(network.pipes, "Pumping power, return")[0]
    assert float(network.pumping_cost) == near(both_w / 1e6 * 8640 * 100)


def test_a_length_from_nodes_and_a_diameter_from_the_load():
    """2 MW over 20 K is 0.0247 m3/s, which at 1.5 m/s needs 145 mm."""
    pipes = [{"To": "Centre", "East": 0, "North": 0}, {"From": "Centre", "To": "A", "East": 30, "North": 40}]
    result = ecs_core.design(
        case([{**HOUSE, "Own peak": 2000}], pipes=pipes, settings={"Diversity": "None"}), confirm=True
    )
    (pipe,) = result._accounts.workings.case.pipes
    assert (pipe.length_m, pipe.diameter_m) == near((50, 0.15))


def growing(**others):
    settings = {"Years of the plan": 3, "First year": 2030, "Discount rate": 0}
    customers = [{"Name": "Old", "Heat price": 50}, {"Name": "New", "Heat price": 80}]
    buildings = [{**HOUSE, "Customer class": "Old"}, {**FAR, "Customer class": "New"}]
    others = {"clusters": [{"Name": "East", "Year": 2031, "Month": 7}], **others}
    return case(buildings, settings=settings, customers=customers, **others)


def test_a_cluster_takes_heat_from_its_month_at_its_own_price():
    sales = ecs_core.plan(growing(), confirm=True).tables["Year by year"]["Heat sales [GBP/year]"]
    assert sales.tolist() == near([50e3, 50e3 + 80e3 * 0.57 / 3.68, 130e3])


def test_what_a_cluster_adds():
    table = ecs_core.study(growing(), "clusters", confirm=True).tables["What each cluster adds"]
    assert table["Adds to the NPV [GBP]"][0] == near((80 - 20) * 1000 * (1 + 0.57 / 3.68))


WEST = {"Name": "West", "Year": 2032}


@pytest.mark.parametrize(
    ("others", "words"),
    [
        ({"pipes": [{**PIPE, "Cluster": None}]}, "Clusters!A2: East has no pipe"),
        ({"pipes": [{**PIPE, "Cluster": None}, {**PIPE, "From": "B", "To": "C"}]}, "Pipes!A3: No pipe leads here"),
        (
            {"clusters": [{"Name": "East", "Year": 2031, "Not before": "West"}, WEST]},
            "Clusters!B2: East may not connect before West",
        ),
        (
            {
                "clusters": [{"Name": "East", "Year": 2031}, WEST],
                "pipes": [{**PIPE, "Cluster": "West"}, {**PIPE, "From": "A", "To": "B"}],
            },
            "Clusters!B2: The way to East runs through the pipes of West",
        ),
        ({"clusters": [{"Name": "Eest", "Year": 2031}]}, 'Buildings!E3: There is no cluster "East"'),
    ],
)
def test_refusals(others, words):
    with pytest.raises(ecs_core.InputError, match=words):
        growing(**others)


def test_a_table_of_bands_beside_buildings_is_not_dropped_in_silence():
    book = studies.book(DAYS, [BOILER], buildings=[HOUSE], shapes=FLAT, settings={"Capital charge": "Annuity"})
    book = replace(book, grids=[*book.grids, studies.bands({"Power demand, MW": [1]})])
    (problem,) = read_study(book).errors
    assert (problem.source.sheet, "the heat comes from Buildings" in problem.message) == ("Demand", True)
