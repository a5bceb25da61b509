"""The best order of connection, on paper and against enumeration."""

import itertools
import random

import openpyxl
import pytest

import ecs_core
from ecs_core.sheets.reading.study import read_study
from tests.model.kit import RATED_BOILER, near
from tests.support import studies
from tests.support.office import disagreements, needs_office, recalculated
from tests.support.studies import BOILER

WEATHER = studies.bands({"Heat demand, MW": [0.1, 0.1], "Air temperature, °C": [5, 5]})
SETTINGS = {"Capital charge": "Annuity", "Objective": "Most profit", "Years of the plan": 3, "Discount rate": 0}


def town(years, units=(BOILER,), settings=None, after=None, **others):
    """Heat costs 20 and sells for 30, so each year North earns 30,000, East 20,000 and West 1,000."""
    demands = {"North": 3000, "East": 2000, "West": 100}
    return {
        "demand": WEATHER,
        "units": units,
        "settings": SETTINGS | (settings or {}),
        "buildings": [
            {"Name": f"{name} hall", "Building type": "Hall", "Annual demand": mwh, "Cluster": name}
            for name, mwh in demands.items()
        ],
        "clusters": [
            {"Name": name, "Year": year, "Not before": (after or {}).get(name)}
            for name, year in zip(demands, years, strict=True)
        ],
        "customers": [{"Name": "All", "Share of heat": 100, "Heat price": 30}],
        **others,
    }


def planned(inputs):
    result = ecs_core.plan(studies.case(**inputs), confirm=True)
    assert result.checks_passed, result._run_accounts.failed
    return result


def years_of(result):
    return [each["year"] for each in result.to_dict()["plan"]["connections"]]


CHOSEN = ["Choose"] * 3
# Each pipe costs 10,000, and lasts as long as the plan. Pumping is free.
PIPES = {
    "pipes": [
        {"From": "Centre", "To": name, "Cluster": name, "Length": 100, "Diameter": 100}
        for name in ("North", "East", "West")
    ],
    "prices": {"Import price": 0},
}
OF_PIPES = {"Pipe cost": 100, "Pipe cost for each mm": 0, "Network life": 3}
ALREADY_SERVED = 3 * 876 * 10


def test_the_most_rewarding_goes_first_and_one_that_never_pays_is_left_out():
    """East's pipe has a third of its life left at the end."""
    result = planned(town(CHOSEN, settings={**OF_PIPES, "Most connections a year": 1}, **PIPES))
    assert years_of(result) == [1, 2, None]
    assert result.to_dict()["plan"]["npv"] == near(ALREADY_SERVED + 90_000 - 10_000 + 40_000 - 20_000 / 3)


@pytest.mark.parametrize(("years", "scope"), [(CHOSEN, " for this order of connection"), ([1, 2, 3], "")])
def test_summary_claims_no_proof_over_other_orders(tmp_path, years, scope):
    planned(town(years)).save(tmp_path / "plan.xlsx")
    assert f"Proven the best{scope}." in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"]["A2"].value


def test_a_limit_on_spending_sets_the_pace():
    assert years_of(planned(town(CHOSEN, settings={**OF_PIPES, "Most spending a year": 15_000}, **PIPES))) == [
        1,
        2,
        None,
    ]


def test_not_before_brings_in_a_cluster_that_does_not_pay_by_itself():
    result = planned(town(CHOSEN, settings=OF_PIPES, after={"North": "West"}, **PIPES))
    assert years_of(result) == [1, 1, 1]


def test_a_cluster_with_a_typed_year_counts_towards_the_limit_and_binds_those_before_it():
    inputs = town(["Choose", 2, "Choose"], settings={"Most connections a year": 1}, after={"East": "West"})
    assert years_of(planned(inputs)) == [3, 2, 1]


def test_for_least_cost_those_who_are_not_connected_pay_for_their_own_heat():
    """Own boilers of 80% cost 25 a MWh, so West saves 500 a year, and its pipe costs more."""
    result = planned(town(CHOSEN, settings={**OF_PIPES, "Objective": "Least cost"}, **PIPES))
    assert years_of(result) == [1, 1, None]


def seeded(seed, years):
    """It has all that is not linear: diversity on own peaks, and pipes that are sized for what they carry."""
    draw = random.Random(seed)
    settings = {"Years of the plan": 2, "Discount rate": 6, "Network life": 30, "Equipment life": 15}
    settings |= {"Network losses": 10, "Most connections a year": 2, "Pipe cost": draw.uniform(100, 900)}
    units = [{**RATED_BOILER, "Rating": 400, "Capital cost": draw.uniform(50, 400), "At most": 12}]
    inputs = town(years, units, settings, prices={"Import price": 80})
    for building in inputs["buildings"]:
        building |= {"Annual demand": draw.uniform(50, 400), "Number": draw.randint(2, 9), "Customer class": "All"}
        building["Own peak"] = building["Annual demand"] * draw.uniform(0.3, 0.6)
    for cluster in inputs["clusters"]:
        cluster["Month"] = draw.choice([1, 7])
    inputs["customers"][0] |= {"Heat price": draw.uniform(35, 55), "Standing charge": 200, "Connection charge": 900}
    ways = {"North": "Centre", "East": "North", "West": "Centre"}
    inputs["pipes"] = [
        {"From": start, "To": name, "Cluster": name, "Length": draw.uniform(50, 400)} for name, start in ways.items()
    ]
    return inputs


@pytest.mark.parametrize("seed", range(4))
def test_it_equals_the_best_order_by_enumeration(seed):
    npvs = []
    for years in itertools.product([1, 2, None], repeat=3):
        try:
            npvs.append(planned(seeded(seed, years)).to_dict()["plan"]["npv"])
        except ecs_core.InputError:
            continue
    assert len(npvs) > 8
    assert planned(seeded(seed, CHOSEN)).to_dict()["plan"]["npv"] == near(max(npvs))


def test_a_cycle_is_refused_at_its_cell():
    (problem,) = read_study(
        studies.book(**town(CHOSEN, after={"North": "West", "West": "East", "East": "North"}))
    ).errors
    assert (str(problem.source), "This is a cycle" in problem.message) == ("Clusters!C2", True)


def test_clusters_with_commas_between_them_are_told_to_use_semicolons():
    (problem,) = read_study(studies.book(**town(CHOSEN, after={"North": "West, East"}))).errors
    assert str(problem) == 'Clusters!C2: Put a semicolon between clusters, as in "West; East".'


def test_a_word_that_is_not_choose_is_refused():
    (problem,) = read_study(studies.book(**town(["choose", "best", 1]))).errors
    assert str(problem) == 'Clusters!B3: Year must be a number or the word Choose, not "best".'


def test_too_many_typed_connections_in_a_year_are_refused():
    with pytest.raises(ecs_core.InputError, match="Clusters!B3: 2 clusters connect in year 2"):
        planned(town([2, 2, None], settings={"Most connections a year": 1}))


def test_a_design_takes_every_such_cluster_as_connected():
    assert studies.design(**town(CHOSEN)).annual["heat_mwh"] == near(876 + 5100)


@needs_office
def test_every_formula_works_out(tmp_path):
    limits = {"Most connections a year": 1, "Most spending a year": 15_000}
    planned(town(CHOSEN, settings=OF_PIPES | limits, after={"East": "North"}, **PIPES)).save(tmp_path / "plan.xlsx")
    assert disagreements(tmp_path / "plan.xlsx", recalculated(tmp_path / "plan.xlsx", tmp_path)[0])[0] == []
