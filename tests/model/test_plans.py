"""Plans over several years. A year has 2,400 hours, in which gas for 1 MW of heat costs 48,000."""

import itertools
from dataclasses import replace

import openpyxl
import pytest

import ecs_core
from ecs_core.studies.runs import with_settings
from tests.model.kit import ENGINE, RATED_BOILER, WOOD, WOOD_BOILER, day, near
from tests.support import studies
from tests.support.office import disagreements, needs_office, recalculated
from tests.support.studies import BOILER, GAS


def row(item, what, *values, change="Set to"):
    return {"Item": item, "Input": what, "Change": change, **{str(year): value for year, value in enumerate(values, 1)}}


def growth(*factors):
    return row(None, "Heat demand", *factors, change="Multiply by")


def plan(demand, units, span=3, settings=None, **others):
    settings = {"Years of the plan": span, "Discount rate": 0, **(settings or {})}
    result = ecs_core.plan(studies.case(demand, units, settings=settings, **others), confirm=True)
    assert result.checks_passed, result._run_accounts.failed
    return result


def npv(result):
    return result.to_dict()["plan"]["npv"]


def purchases(result):
    return [(each["year"], each["name"], each["count"]) for each in result.to_dict()["plan"]["purchases"]]


def test_a_plan_of_one_year_equals_the_design():
    inputs = (day([1, 2.5]), [{**BOILER, "Capital cost": 9}, {**ENGINE, "Capital cost": 30}])
    others = {"prices": {"Export price": 60}, "stores": [{"Name": "Store", "Capital cost": 1}]}
    designed, planned = studies.design(*inputs, **others), plan(*inputs, 1, {"Discount rate": 8}, **others)
    assert planned.objective == near(designed.objective)
    assert planned.annual == near(designed.annual)


def test_three_years_equal_enumeration():
    """The engine pays only in the second year, and must then be paid for in the third as well."""
    heat, price, rate = (1, 2, 3), (20, 75, 32), 0.1
    engine = {**ENGINE, "Capital cost": 180, "Life": 3, "At most": 2, "Minimum load": 0}
    boiler = {**RATED_BOILER, "Capital cost": 30, "Life": 3, "At most": 3}

    def present_cost(engines, boilers):
        total = 0
        for year, (mw, export, n, m) in enumerate(zip(heat, price, engines, boilers, strict=True)):
            splits = [(50 - export) * e + 20 * (mw - e) for e in range(n + 1) if 0 <= mw - e <= m]
            total += (60_000 * n + 10_000 * m + 2400 * min(splits, default=1e9)) / (1 + rate) ** year
        return total

    rising = [list(itertools.combinations_with_replacement(range(most + 1), 3)) for most in (2, 3)]
    years = [growth(*heat), row(None, "Export price", *price)]
    result = plan(day([1]), [engine, boiler], settings={"Discount rate": 10}, prices={"Export price": 0}, years=years)
    assert result.objective == near(min(itertools.starmap(present_cost, itertools.product(*rising))))
    assert (2, "Engine") in [each[:2] for each in purchases(result)]


def test_a_yearly_cap_is_no_budget():
    """Gas gives 480 t a MW. The first year's spare 20 t cannot be carried over to where wood is dear."""
    years = [growth(1, 2, 2), row("Wood", "Price", 30, 30, 90)]
    result = plan(day([1]), [BOILER, WOOD_BOILER], settings={"Carbon cap": 500}, fuels=[GAS, WOOD], years=years)
    assert result.tables["Year by year"]["CO2 [t/year]"].tolist() == near([480, 500, 500])


def test_a_unit_built_in_the_last_year_bears_one_years_charge():
    boiler = {**RATED_BOILER, "Capital cost": 150, "Life": 15, "Installed": 1}
    result = plan(day([1]), [boiler], years=[growth(1, 1, 2)])
    assert purchases(result) == [(3, "Boiler", 1)]
    assert -npv(result) == near(4 * 48_000 + 10_000)


def test_old_plant_retires_and_new_plant_is_renewed():
    boiler = {**RATED_BOILER, "Capital cost": 20, "Life": 2, "Installed": 1, "Age": 1}
    result = plan(day([1]), [boiler], 5)
    assert purchases(result) == [(2, "Boiler", 1), (4, "Boiler", 1)]
    # From year 0. Each boiler is paid for at the end of the year before its first.
    assert result.tables["Cash flow"]["Cash flow [GBP]"].tolist() == near([0, -68e3, -48e3, -68e3, -48e3, -48e3])


@pytest.mark.parametrize(("copies", "mw_years"), [(1, 9), (2, 5)])
def test_a_sized_unit_keeps_its_size(copies, mw_years):
    boiler = {**BOILER, "Capital cost": 10, "Life": 10, "At most": copies}
    assert -npv(plan(day([1]), [boiler], years=[growth(1, 1, 3)])) == near(5 * 48_000 + 1000 * mw_years)


def test_a_plan_by_hand_is_costed_as_it_stands():
    boiler = {**RATED_BOILER, "Capital cost": 100, "Life": 10}
    others = {"years": [growth(1, 1, 2)], "purchases": [{"Plan": "Early", "Year": 1, "Item": "Boiler", "Count": 2}]}
    best, early = (
        plan(day([1]), [boiler], **others),
        plan(day([1]), [boiler], settings={"Plan by hand": "Early"}, **others),
    )
    assert npv(best) - npv(early) == near(2 * 10_000)
    others["purchases"][0]["Count"] = 1
    with pytest.raises(ecs_core.ImpossibleError, match=r"(?s)In year 3.*1 MW short.*Purchases!D2"):
        plan(day([1]), [boiler], settings={"Plan by hand": "Early"}, **others)


def test_a_scenario_acts_on_every_years_price():
    scenario = {"Scenario": "dear", "Item": "Gas", "Input": "Price", "Change": "Multiply by", "Value": 2}
    result = plan(day([1]), [BOILER], years=[row("Gas", "Price", 10, 20, 30)], scenarios=[scenario], scenario="dear")
    assert -npv(result) == near(2400 * 2 * 60)


def test_the_years_sheet_refuses_a_capital_cost():
    with pytest.raises(ecs_core.InputError, match="Years!B2: Capital cost cannot change"):
        plan(day([1]), [BOILER], years=[row("Boiler", "Capital cost", 1, 2, 3)])


@pytest.mark.parametrize(("typed", "prices"), [((10, None, 30), (10, 20, 30)), ((10, 20), (10, 20, 20))])
def test_a_year_left_out_is_interpolated_or_keeps_the_last_value(typed, prices):
    result = plan(day([1]), [{**BOILER, "Capital cost": 0}], years=[row("Gas", "Price", *typed)])
    assert result.objective == near(2400 * sum(prices))


def test_many_steps_go_through_the_decomposition():
    """The boilers of the last year are needed only then, whichever way it is solved."""
    demand = studies.bands({"Heat demand, MW": [1, 0.5] * 12}, days={f"Day {n}": 20 for n in range(5)})
    result = plan(
        demand,
        [{**RATED_BOILER, "Capital cost": 100, "Life": 10, "Minimum load": 10}],
        5,
        years=[growth(1, 1, 2, 2, 3)],
    )
    assert -npv(result) == near(9 * (0.75 * 48_000 + 10_000))


@needs_office
@pytest.mark.slow
def test_a_plans_formulas_work_out(tmp_path):
    case = ecs_core.load_example("expansion", scenario="no-expansion")
    case._loaded = replace(case._loaded, case=with_settings(case._case, plan_years=2))
    ecs_core.plan(case, gap=0.05, confirm=True).save(path := tmp_path / "plan.xlsx")
    labels = [row[0] for row in openpyxl.load_workbook(path, read_only=True, data_only=True)["Workings"].values if row]
    assert ("Go to: Year 2" in labels, "Go to: Year 3" in labels) == (True, False)
    assert labels.count("Dec weekend 10:00: Air temperature") == 1
    wrong, formulas = disagreements(path, recalculated(path, tmp_path)[0])
    assert (wrong[:5], formulas > 5000) == ([], True)
