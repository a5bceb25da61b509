"""One plant for several futures, on paper and against enumeration."""

import itertools
import random

import numpy as np
import openpyxl
import pytest

import ecs_core
from ecs_core.cells.grid import Book
from ecs_core.preprocess.period import Task
from ecs_core.runs.kinds import run_of
from ecs_core.sheets.reading.study import read_study
from ecs_core.solve.monitor import Monitor
from tests.model.kit import ENGINE, RATED_BOILER, day, near, series, total
from tests.support import studies
from tests.support.office import disagreements, needs_office, recalculated
from tests.support.studies import BOILER

ALL_YEAR = studies.bands({"Heat demand, MW": [1]})
PUMP = {"Name": "Pump", "Technology": "Heat pump", "COP": 2, "Rating": 1000, "Capital cost": 60, "At most": 1}


def gas(name, price):
    return {"Scenario": name, "Item": "Gas", "Input": "Price", "Value": price}


def heat_times(name, factor):
    return {"Scenario": name, "Input": "Heat demand", "Change": "Multiply by", "Value": factor}


def futures(**probabilities):
    return [{"Scenario": name, "Probability": percent} for name, percent in probabilities.items()]


def on_paper(cheap=60, dear=40, **others):
    """The pump costs 60,000 a year and its heat 40 a MWh. Gas is at 20 or at 60."""
    others.setdefault("scenarios", [gas("cheap", 20), gas("dear", 60)])
    others.setdefault("futures", futures(cheap=cheap, dear=dear))
    return {"demand": ALL_YEAR, "units": [BOILER, PUMP], "prices": {"Import price": 80}, **others}


def problems(**inputs):
    return [str(each) for each in read_study(studies.book(**inputs)).errors]


def test_the_mean_price_buys_no_pump_and_the_right_design_does():
    mean = studies.design(**on_paper(futures=[], fuels=[{**studies.GAS, "Price": 36}]))
    assert (total(mean), "Pump" in studies.counts(mean)) == (near(315_360), False)
    result = studies.design(**on_paper())
    assert (total(result), studies.counts(result)["Pump"], result.objective) == (near(305_280), 1, near(305_280))
    found = result.to_dict()["futures"]
    assert [each["total_cost"] for each in found["each"]] == near([60_000 + 20 * 8760, 60_000 + 40 * 8760])
    assert [each["co2_t"] for each in found["each"]] == near([0.2 * 8760, 0.131 * 8760 / 2])
    assert (found["likeliest"], found["gain"]) == ("cheap", near(315_360 - 305_280))
    assert {each["name"]: each["heat_share"] for each in result.to_dict()["plant"]} == near(
        {"Boiler": 0.6, "Pump": 0.4}
    )
    assert result.costs["cost"].sum() == near(305_280)


def test_the_business_case_is_that_of_the_expected_year():
    """Own boilers of 100% cost 315,360 a year. With no interest, each year then saves 10,080."""
    settings = {"Base case boiler efficiency": 100, "Project life": 10, "Discount rate": 0}
    assert studies.design(**on_paper(settings=settings)).to_dict()["business_case"]["npv"] == near(100_800)


@pytest.mark.parametrize(("weight", "has_pump", "objective"), [(0, False, 210_240), (50, True, 331_560)])
def test_weight_on_the_worst_futures_buys_insurance(weight, has_pump, objective):
    """Dear gas has 10%. The pump makes the mean 252,720 and the worst 410,400, where gas alone makes it 525,600."""
    result = studies.design(**on_paper(90, 10, settings={"Weight on the worst futures": weight, "Worst futures": 10}))
    assert ("Pump" in studies.counts(result), result.objective) == (has_pump, near(objective))


def test_a_future_with_no_chance_is_still_served_and_its_deterministic_plant_cannot():
    units = [{**RATED_BOILER, "Capital cost": 10}]
    result = studies.design(
        day([1]), units, scenarios=[heat_times("cold", 2.5)], futures=futures(**{"As given": 100, "cold": 0})
    )
    assert (studies.counts(result), total(result)) == ({"Boiler": 3}, near(30_000 + 48_000))
    found = result.to_dict()["futures"]
    assert (found["likeliest_plant_fails_in"], found["gain"]) == (["cold"], 0)


def test_one_certain_future_is_a_plain_design():
    certain = studies.design(**on_paper(futures=futures(dear=100)))
    plain = studies.design(**on_paper(futures=[]), scenario="dear")
    assert (certain.annual, certain.to_dict()["plant"]) == (near(plain.annual), plain.to_dict()["plant"])
    assert certain.to_dict()["business_case"]["npv"] == near(plain.to_dict()["business_case"]["npv"])


def seeded(seed):
    draw = random.Random(seed)
    units = [
        {**ENGINE, "Capital cost": draw.uniform(10, 90), "At most": 2, "Start cost": draw.choice([0, 30])},
        {**PUMP, "Rating": 700, "Capital cost": draw.uniform(5, 60), "At most": 2},
        {**RATED_BOILER, "Rating": 1500, "Capital cost": draw.uniform(2, 12), "At most": 3, "Minimum load": 10},
    ]
    store = {"Name": "Tank", "Capacity": 4000, "Capital cost": draw.uniform(0.5, 6), "At most": 1}
    names, weights = "abc", [draw.randint(1, 6) for _ in range(3)]
    scenarios = []
    for name in names:
        scenarios += [gas(name, draw.uniform(10, 50)), heat_times(name, draw.uniform(0.7, 1.4))]
        scenarios.append({"Scenario": name, "Input": "Export price", "Value": draw.uniform(20, 90)})
    common = {
        "demand": day([draw.uniform(0.6, 2.4) for _ in range(3)]),
        "prices": {"Import price": 95, "Export price": 50},
        "scenarios": scenarios,
    }
    return (
        common,
        units,
        store,
        {name: 100 * weight / sum(weights) for name, weight in zip(names, weights, strict=True)},
    )


@pytest.mark.parametrize("seed", range(4))
def test_it_equals_the_best_plant_by_enumeration(seed):
    """Each plant is simulated in each future. Half the seeds give weight to the worst future too."""
    common, units, store, percent = seeded(seed)
    weight, probability = 0.4 * (seed % 2), np.array(list(percent.values())) / 100
    least = np.inf
    for *counts, tanks in itertools.product(range(3), range(3), range(4), range(2)):
        if not 1.5 < np.dot(counts, [1.0, 0.7, 1.5]) < 5.3:
            continue
        installed = [{**unit, "Installed": count} for unit, count in zip(units, counts, strict=True)]
        study = read_study(studies.book(units=installed, stores=[{**store, "Installed": tanks}], **common))
        costs = [simulated_cost(study, name) for name in percent]
        least = min(least, (1 - weight) * probability @ costs + weight * max(costs) if max(costs) < np.inf else np.inf)
    settings = {"Weight on the worst futures": 100 * weight, "Worst futures": 5}
    result = studies.design(units=units, stores=[store], futures=futures(**percent), settings=settings, **common)
    assert result.objective == near(least)


def simulated_cost(study, scenario):
    try:
        report = run_of(study.under(scenario)[0], Task.SIMULATE).carry_out(Monitor(60))
    except ecs_core.ImpossibleError:
        return np.inf
    return float(report.run.shown.totals.total_cost)


def test_long_series_are_decomposed_to_the_same_answer_as_on_paper():
    """Ten weeks of hours, with the demand at 0.5 and 1 MW by turns. A pump of 0.5 MW runs all year when gas is dear,
    and gains 0.4 x 20 x 4,380 = 35,040 for 30,000. A second half would gain only 17,520.
    Cheap gas needs the whole boiler."""
    units = [{**BOILER, "Capital cost": 1}, {**PUMP, "Rating": None}]
    inputs = on_paper(settings={"Target gap": None}) | {"demand": series([0.5, 1] * 840), "units": units}
    result = studies.design(**inputs)
    assert studies.sizes(result)["Pump"] == pytest.approx(0.5, rel=0.01)
    assert total(result) == pytest.approx(36 * 6570 + 30_000 - 35_040 + 1000, rel=2e-3)
    assert result.bound <= 36 * 6570 + 30_000 - 35_040 + 1000 + 1


def test_long_series_give_weight_to_the_worst_future_too():
    """As on paper above: with dear gas at 10% and half the weight on it, the pump is worth having."""
    settings = {"Target gap": None, "Weight on the worst futures": 50, "Worst futures": 10}
    result = studies.design(**on_paper(90, 10, settings=settings) | {"demand": series([1] * 840)})
    assert (result.objective, result.bound) == pytest.approx((331_560, 331_560), rel=3e-3)


@pytest.mark.parametrize(
    ("inputs", "start"),
    [
        (on_paper(60, 30), "Futures!B3: The probabilities add up to 90%, not 100%"),
        (on_paper(0.6, 0.4), "Futures!B3: The probabilities add up to 1%"),
        (on_paper(futures=futures(cheap=50, dare=50)), "Futures!A3:"),
        (on_paper(futures=futures(cheap=50) * 2), 'Futures!A3: "cheap" is already a future'),
        (
            on_paper(scenarios=[gas("cheap", 20), {"Scenario": "dear", "Item": "Pump", "Input": "COP", "Value": 3}]),
            'Scenarios!D3: "dear" is a future (Futures!A3), so it cannot change "COP"',
        ),
        (
            on_paper(scenarios=[gas("cheap", 20), {"Scenario": "dear", "Input": "Equipment life", "Value": 3}]),
            'Scenarios!D3: "dear" is a future (Futures!A3), so it cannot change "Equipment life"',
        ),
    ],
)
def test_bad_futures_are_refused_at_their_cell(inputs, start):
    (problem,) = problems(**inputs)
    assert problem.startswith(start)


def test_an_impossible_future_is_named():
    inputs = {"scenarios": [heat_times("cold", 9)], "futures": futures(**{"As given": 90, "cold": 10})}
    with pytest.raises(ecs_core.ImpossibleError, match='In the future "cold"'):
        studies.design(day([1]), [RATED_BOILER], **inputs)


def test_a_future_that_is_chosen_runs_alone_and_another_scenario_lies_beneath_them_all():
    scenarios = [
        gas("cheap", 20),
        gas("dear", 60),
        {"Scenario": "sale", "Item": "Pump", "Input": "Capital cost", "Value": 50},
    ]
    alone = studies.design(**on_paper(scenarios=scenarios), scenario="cheap")
    assert (total(alone), "futures" in alone.to_dict()) == (near(20 * 8760), False)
    assert total(studies.design(**on_paper(scenarios=scenarios), scenario="sale")) == near(295_280)


def test_a_sensitivity_moves_a_price_that_each_future_sets():
    """At 10 or 30, gas always beats the pump."""
    rows = [{"Item": "Gas", "Input": "Price", "Change": "Multiply by", "Low": 0.5}]
    table = ecs_core.study(studies.case(**on_paper(sensitivities=rows)), "sensitivity", confirm=True).tables[
        "Sensitivity"
    ]
    assert table["Cost when low [GBP/year]"].tolist() == near([18 * 8760])


def test_a_users_own_sheet_called_futures_is_left_alone():
    plain = studies.book(ALL_YEAR, [BOILER])
    own = studies.grid("Futures", [["Month", "Gas contract"], ["March", 31.5]])
    result = ecs_core.design(
        ecs_core.Case(read_study(Book("mine", [*plain.grids, own], [*plain.sheet_names, "Futures"]))), confirm=True
    )
    assert total(result) == near(20 * 8760)
    assert {"Each future", "Replay", "Futures"}.isdisjoint(sheet.name for sheet in result._answer.file_sheets())


@needs_office
def test_every_formula_works_out(tmp_path):
    customers = [{"Name": "All", "Share of heat": 100, "Heat price": 70, "Connection charge": 900}]
    settings = {"Weight on the worst futures": 20, "Objective": "Most profit"}
    studies.design(**on_paper(settings=settings, customers=customers)).save(tmp_path / "futures.xlsx")
    (worked_out,) = recalculated(tmp_path / "futures.xlsx", tmp_path)
    assert disagreements(tmp_path / "futures.xlsx", worked_out)[0] == []
    assert worked_out["Summary"]["B7"].value == near(305_280)


def test_each_npv_in_each_future():
    """In its one year the pump costs 60,000. Heat sells for 50, and own boilers burn a quarter more than ours."""
    customers = [{"Name": "All", "Share of heat": 100, "Heat price": 50}]
    settings = {"Project life": 1, "Equipment life": 1, "Discount rate": 0}
    table = studies.design(**on_paper(customers=customers, settings=settings)).tables["The NPVs in each future"]
    assert table["NPV for the owner [GBP]"].tolist() == near([30 * 8760 - 60_000, 10 * 8760 - 60_000])
    assert table["NPV against the base case [GBP]"].tolist() == near([5 * 8760 - 60_000, 35 * 8760 - 60_000])


def test_with_few_customers_the_base_case_buys_few_boilers_and_the_owner_takes_few_charges():
    """Our boiler is free, and burns what theirs do. So all that it saves is theirs, at 100,000 a MW.

    Heat sells for what its gas costs, so all that the owner gains is 1,000 from each connection.
    """
    customers = [{"Name": "All", "Share of heat": 100, "Heat price": 20, "Connections": 100, "Connection charge": 1000}]
    few = [heat_times("few", 0.5), {"Scenario": "few", "Item": "All", "Input": "Connections", "Value": 50}]
    settings = {"Base case boiler capital cost": 100, "Base case boiler efficiency": 100, "Project life": 1}
    chances = futures(**{"As given": 60, "few": 40})
    result = studies.design(ALL_YEAR, [BOILER], customers=customers, scenarios=few, futures=chances, settings=settings)
    table = result.tables["The NPVs in each future"]
    assert table["NPV against the base case [GBP]"].tolist() == near([100_000, 50_000])
    assert table["NPV for the owner [GBP]"].tolist() == near([100_000, 50_000])
    assert result.to_dict()["business_case"]["npv"] == near(80_000)


def test_a_study_compares_options_over_all_the_futures_and_never_beside_one_future():
    no_pump = {"Scenario": "no pump", "Item": "Pump", "Input": "May be chosen", "Value": "No"}
    case = studies.case(**on_paper(scenarios=[gas("cheap", 20), gas("dear", 60), no_pump]))
    table = ecs_core.study(case, "scenarios", confirm=True).tables["Scenarios"]
    costs = dict(zip(table["Scenario"], table["Total cost [GBP/year]"], strict=True))
    assert costs == near({"As given": 305_280, "no pump": 315_360})
    alone = ecs_core.study(studies.case(**on_paper()), "scenarios", confirm=True).tables["Scenarios"]
    assert alone["Total cost [GBP/year]"].tolist() == near([20 * 8760, 60_000 + 40 * 8760])


def test_summary_says_what_each_future_changes(tmp_path):
    scenarios = [gas("cheap", 20), gas("dear", 60), heat_times("dear", 1.2)]
    studies.design(**on_paper(scenarios=scenarios)).save(tmp_path / "out.xlsx")
    text = " ".join(str(cell.value) for cell in openpyxl.load_workbook(tmp_path / "out.xlsx")["Summary"]["A"])
    assert 'In "dear", Gas Price is 60; Heat demand times 1.2.' in text


def test_the_deterministic_plant_gets_the_additions_that_are_best_over_all_futures():
    """Alone, the likely future buys a boiler and the cold one two pumps. A second boiler is the best addition."""
    units = [{**RATED_BOILER, "Capital cost": 10}, {**PUMP, "At most": 2}]
    inputs = on_paper(units=units, scenarios=[heat_times("cold", 2), gas("cold", 60)])
    result = studies.design(**{**inputs, "futures": futures(**{"As given": 90, "cold": 10})})
    found = result.to_dict()["futures"]
    assert (studies.counts(result), found["likeliest_plant_fails_in"]) == ({"Boiler": 2}, ["cold"])
    assert found["gain"] == 0


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (gas("deaar", 70), 'The scenario "deaar" is no future, so its rows are not used. Is it meant to be "dear"?'),
        ({"Scenario": "dear", "Input": "Heat demand", "Value": 1.5}, 'in every step. Do you mean "Multiply by"?'),
    ],
)
def test_a_slip_that_changes_a_future_draws_a_warning(row, words):
    study = read_study(studies.book(**on_paper(scenarios=[gas("cheap", 20), gas("dear", 60), row])))
    assert any(words in warning.message for warning in study.warnings)


def test_fractions_and_a_misspelt_header_get_advice_at_their_cell():
    assert problems(**on_paper(cheap=0.6, dear=0.4))[0].endswith("Type 50 for a half.")
    (problem,) = problems(**on_paper(futures=[{"Scenario": "dear", "Probabilty": 100}]))
    assert problem == 'Futures!B1: There is no column "Probabilty". Did you mean "Probability"?'
