"""Each study on a case that can be worked out on paper. See kit.py for its plant."""

import itertools
import threading

import pytest

import ecs_core
from ecs_core._api.studying import run_study
from ecs_core.studies.workers import Workers
from tests.model.kit import ENGINE, RATED_BOILER, WOOD, WOOD_BOILER, day
from tests.support import studies
from tests.support.office import disagreements, needs_office, recalculated
from tests.support.studies import BOILER, GAS

COST = "Total cost [GBP/year]"
# At an export price p, an engine saves (p - 30) x 2,400 a year, and costs 48,000: it pays from p = 50.
PLANT = [{**BOILER, "Capital cost": 0}, {**ENGINE, "Capital cost": 48, "At most": 1}]


@pytest.fixture(scope="module")
def study():
    with Workers() as workers:
        yield lambda case, kind, **given: ecs_core.Report(run_study(case._loaded, kind, (), given, workers, True))


def engine_case(**others):
    return studies.case(day([1]), PLANT, prices={"Export price": 60}, **others)


def scenario(name, what, value, item=None):
    return {"Scenario": name, "Item": item, "Input": what, "Value": value}


SCENARIOS = [scenario("dear", "Export price", 70), scenario("cheap", "Export price", 20)]


def test_regret(study):
    tables = study(engine_case(scenarios=SCENARIOS), "scenarios").tables
    assert tables["Scenarios"][COST].tolist() == pytest.approx([0, 48_000], abs=0.01)
    assert tables["Fuel mix"]["Gas [MWh/year]"].tolist() == pytest.approx([6000, 2400])
    # The engine's plant has no boiler, so it must run at 30 a MWh. The boiler forgoes the engine's gain of 48,000.
    (_, under_dear, _), (_, lost, under_cheap) = tables["Regret"].values.tolist()
    assert (under_dear, lost, under_cheap) == pytest.approx((0, 48_000, 0), abs=0.01)


def test_keeping_and_retiring_can_be_compared_without_the_charge_on_what_is_paid_for(study):
    """At 40, the engine's heat costs 10 less than the boiler's: 24,000 a year, which is less than its charge."""
    units = [PLANT[0], {**PLANT[1], "Installed": 1, "May be chosen": "No"}]
    rows = [{"Scenario": "keep"}, scenario("retire", "Installed", 0, "Engine")]
    others = {"prices": {"Export price": 40}, "settings": {"Keep installed plant": "Yes"}, "scenarios": rows}
    table = study(studies.case(day([1]), units, **others), "scenarios").tables["Scenarios"]
    assert table[COST].tolist() == pytest.approx([72_000, 48_000])
    assert table["Total cost less what is already paid for [GBP/year]"].tolist() == pytest.approx([24_000, 48_000])


def test_a_bad_scenario_is_reported_by_cell_and_the_others_run(study):
    bad = [
        scenario("typo", "Export prize", 1),
        scenario("tight", "Carbon cap", -99_999),
        {**SCENARIOS[0], "Scenario": "odd", "Change": "Halve"},
    ]
    report = study(engine_case(scenarios=[*SCENARIOS, *bad]), "scenarios")
    assert report.tables["Scenarios"]["Scenario"].tolist() == ["dear", "cheap"]
    assert {problem.split(":")[0] for problem in report.problems} == {"Scenarios!C4", "Scenarios!D5", "Scenarios!E6"}
    assert report.status == "incomplete"


@pytest.mark.parametrize(("fixed", "low"), [(False, 24_000), (True, 36_000)])
def test_a_tornado_with_a_new_design_and_with_the_plant_fixed(study, fixed, low):
    """At a price of 45 the engine earns 36,000 less. A new design does without it."""
    rows = [{"Input": "Export price", "Low": 45, "High": 65}]
    row = study(engine_case(sensitivities=rows), "sensitivity", fixed_plant=fixed).tables["Sensitivity"].iloc[0]
    assert (row["Change when low [GBP/year]"], row["Change when high [GBP/year]"]) == pytest.approx((low, -12_000))


def test_the_usual_sensitivities(study):
    table = study(engine_case(), "sensitivity").tables["Sensitivity"].set_index("Input")
    assert {"Demand", "Fuel prices", "Export price", "Capital cost of plant", "Grid carbon", "Carbon cut"} < set(
        table.index
    )
    assert table.loc["Capital cost of plant", "Change when high [GBP/year]"] == pytest.approx(9600)


def test_a_sweep_finds_where_the_plant_changes(study):
    rows = [{"Input": "Export price", "Low": 21, "High": 84, "Points": 4}]
    ((change, low, high),) = (
        study(engine_case(sensitivities=rows), "sweep").tables["Export price: where the plant changes"].values
    )
    assert change == "Engine: 0 to 1"
    assert low <= 50 <= high < low + 0.7


def test_each_point_of_a_carbon_curve_equals_a_run_with_its_cap(study):
    """Wood costs 10 a MWh more than gas, and saves 0.2 t: 50 a tonne."""
    others = {"fuels": [GAS, WOOD]}
    curve = study(studies.case(day([1]), [BOILER, WOOD_BOILER], **others), "carbon-curve", study_points=4)
    table = curve.tables["Cost against CO2"]
    assert table["CO2 [t/year]"].tolist() == pytest.approx([480, 320, 160, 0], abs=1e-3)
    assert table["Cost of each t saved [GBP/t]"].tolist()[1:] == pytest.approx([50] * 3, rel=1e-4)
    single = studies.design(day([1]), [BOILER, WOOD_BOILER], settings={"Carbon cap": 160}, **others)
    assert table[COST][2] == pytest.approx(single.annual["total_cost"])


def test_an_area_curve(study):
    units = [{**BOILER, "Floor area": 0.1}, {**BOILER, "Name": "Slim", "Floor area": 0.02, "Capital cost": 8}]
    table = study(studies.case(day([1]), units), "area-curve", study_points=3).tables["Cost against Floor area"]
    assert table["Floor area [m2]"].tolist() == pytest.approx([100, 60, 20], abs=1e-3)
    assert table["Cost of each further m2 [GBP/m2]"].tolist() == pytest.approx([0, 100, 100], rel=1e-4)


def test_runners_up_equal_the_ranking_by_enumeration(study):
    engines = {"A": (1.0, 41), "B": (0.7, 52)}
    units = [
        {**ENGINE, "Name": name, "Rating": mw * 1000, "Capital cost": cost, "At most": 2, "Minimum load": 0}
        for name, (mw, cost) in engines.items()
    ]
    spares = [{**RATED_BOILER, "Name": name, "Capital cost": 1} for name in ("Spare", "Other spare")]

    def cost(counts):
        mw = sum(count * size for count, (size, _) in zip(counts, engines.values(), strict=True))
        capital = sum(
            count * size * 1000 * price for count, (size, price) in zip(counts, engines.values(), strict=True)
        )
        running = sum(1200 * (-10 * min(mw, heat) + 20 * max(heat - mw, 0)) for heat in (1, 2.5))
        return capital + running + 1000 * -(-max(2.5 - mw, 0) // 1)

    case = studies.case(day([1, 2.5]), [*units, *spares], prices={"Export price": 60})
    report = study(case, "runners-up", study_points=12)
    assert report.tables["Runners-up"][COST].tolist() == pytest.approx(
        sorted(map(cost, itertools.product(range(3), repeat=2)))
    )
    assert report.status == "complete"


def test_a_cancelled_study_keeps_its_finished_runs():
    cancel = threading.Event()
    many = [scenario(f"s{price}", "Export price", price) for price in range(40)]
    with Workers(None, lambda progress: progress.runs[0] and cancel.set(), cancel) as workers:
        report = ecs_core.Report(run_study(engine_case(scenarios=many)._loaded, "scenarios", (), {}, workers, True))
    assert report.status == "cancelled"
    assert 0 < len(report.tables["Scenarios"]) < 40


@needs_office
def test_a_studys_formulas_work_out(tmp_path):
    report = ecs_core.study(engine_case(scenarios=[*SCENARIOS, scenario("more", "Heat demand [MW]", 3)]), confirm=True)
    assert "cannot serve" in report.tables["Regret"].values
    report.save(tmp_path / "study.xlsx")
    wrong, formulas = disagreements(tmp_path / "study.xlsx", recalculated(tmp_path / "study.xlsx", tmp_path)[0])
    assert (wrong, formulas > 10) == ([], True)


def test_a_curve_with_no_trade_off_says_so():
    report = ecs_core.study(studies.case(day([1]), [studies.BOILER]), "carbon-curve", confirm=True)
    assert report.tables["Cost against CO2"]["Point"].tolist() == ["Least cost"]
    assert report._answer.page.purpose.startswith("There is no trade-off")
