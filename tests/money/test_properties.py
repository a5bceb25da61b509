"""What the rules promise of any study. For a longer hunt, set ECS_SEEDS to the number of seeds."""

import random

import pytest

import ecs_core
from tests.model.random_cases import FEATURES, random_study
from tests.model.test_properties import SEEDS, slack, solved
from tests.money.kit import annuity

CHANGING_PRICES = {"price growth", "price paths"}
# These choose the plant by something other than its cost.
OTHER_AIMS = {"objective", "heat sales"}
every_seed = pytest.mark.parametrize("seed", SEEDS)


def npv_slack(result):
    return 30 * slack(result) + 1e-6 * abs(result.annual["total_cost"])


def npv(result):
    return result.to_dict()["business_case"]["npv"]


def with_plant_alone(study, designed):
    other = study.with_plant_of(designed)
    for row in (*other.units, *other.stores):
        row["May be chosen"] = "No"
    return other


@every_seed
def test_plant_that_is_bought_again_as_it_was_saves_nothing(seed):
    """All of it has retired, so doing nothing buys it again. The two are solved apart."""
    study = random_study(4000 + seed, barred={"objective"})
    study.settings["Base case"] = "Own boilers"
    again = study.with_plant_of(designed := solved(study))
    for row in (*again.units, *again.stores):
        row["Age"] = 100
    again.settings["Base case"] = "Installed plant"
    result = solved(again)
    assert result._run_accounts.base_periods
    saving = result.tables["Cash flow"]["Saving [GBP]"]
    # Ties between plants of the same cost a year may differ later on, so only level prices must give 0 over the life.
    if study.features & {*CHANGING_PRICES, "wear", "straight line"}:
        assert result._run_accounts.base_periods[0].totals.total_cost.value == pytest.approx(
            result.annual["total_cost"], abs=slack(designed)
        )
    else:
        assert (npv(result), len(saving)) == (pytest.approx(0, abs=npv_slack(designed)), 26)


@every_seed
def test_kept_plant_saves_nothing_against_itself(seed):
    study = random_study(4100 + seed)
    kept = with_plant_alone(study, solved(study))
    kept.settings |= {"Keep installed plant": "Yes", "Base case": "Installed plant"}
    assert npv(solved(kept)) == 0


@every_seed
@pytest.mark.parametrize("kind", ["boiler", "heat pump"])
def test_the_base_cases_own_plant_saves_nothing(seed, kind):
    """Every feature is on that is not a unit, a store, or a cost of the network alone."""
    features = {"power demand", "customers power", "wild prices", "peak charge", "money", "straight line"}
    features |= {"heat sales", "grants", "carbon method", "dumping", *CHANGING_PRICES}
    study, rng = random_study(4200 + seed, barred=set(FEATURES) - features), random.Random(seed)
    capital, life = rng.randint(50, 900), rng.randint(7, 30)
    way = (
        {"Technology": "Boiler", "Fuel": "Gas", "Heat efficiency": 85}
        if kind == "boiler"
        else {"Technology": "Heat pump", "COP": 3}
    )
    study.units = [
        {"Name": "Own", "Minimum load": 0, "Capital cost": capital, "Life": life, "Maintenance share": 2, **way}
    ]
    study.settings |= {"Base case": f"Own {kind}s", f"Base case {kind} capital cost": capital, "Base case life": life}
    study.settings |= {"Base case fuel": "Gas", "Base case boiler efficiency": 85, "Base case heat pump COP": 3}
    study.settings |= {
        "Base case maintenance share": 2,
        "Housing cost": 0,
        "Cost index ratio": 1,
        "Allow heat dumping": "No",
    }
    result = solved(study)
    assert npv(result) == pytest.approx(0, abs=npv_slack(result))
    assert result.tables["Each base case"]["CO2 saved on the heat served [t]"][0] == pytest.approx(0, abs=0.01)


@every_seed
def test_the_npv_is_the_yearly_saving_times_an_annuity_so_both_rank_plants_alike(seed):
    study = random_study(4300 + seed, barred={*CHANGING_PRICES, "straight line", "wear"})
    study.settings |= {"Discount rate": 1 + seed % 9, "Project life": 3 + seed % 37}
    results = [solved(study)]
    for row in study.options[:1]:
        row["May be chosen"] = "No"
        results.append(solved(study))
    for result in results:
        saving = float(result._run_accounts.alternatives[0].periods[0].total_cost) - result.annual["total_cost"]
        assert npv(result) == pytest.approx(saving * annuity((1 + seed % 9) / 100, 3 + seed % 37), rel=1e-8, abs=0.01)


@every_seed
def test_design_costs_no_more_than_simulating_its_own_plant(seed):
    # A capital cap limits a design's replacements, and does not bind a simulation.
    study = random_study(4400 + seed, forced={"wear"}, barred={*OTHER_AIMS, "plant limits"})
    designed = solved(study)
    simulated = solved(study.with_plant_of(designed), ecs_core.simulate)
    assert designed.annual["total_cost"] <= simulated.annual["total_cost"] + slack(designed)


@every_seed
def test_a_plan_that_does_not_change_equals_the_design(seed):
    study = random_study(4500 + seed, form="bands", forced={"heat sales"}, barred={*CHANGING_PRICES, "objective"})
    years = 2 + seed % 3
    # Short lives bring renewals within so few years, and cheap plant is still worth buying.
    for row in (*study.options, *study.stores):
        row |= {"Life": 1 + seed % 4, "Capital cost": row.get("Capital cost", 0) / 8}
        if "Lifespan" in row:
            row["Lifespan"] /= 10
    study.settings |= {"Project life": years, "Years of the plan": years}
    designed, planned = solved(study), solved(study, ecs_core.plan)
    for question in ("business_case", "project"):
        expected = designed.to_dict()[question]["npv"]
        assert planned.to_dict()[question]["npv"] == pytest.approx(expected, abs=npv_slack(designed))


@every_seed
def test_the_order_of_rows_changes_nothing(seed):
    study = random_study(4600 + seed, barred={"objective"})
    first, rng = solved(study), random.Random(seed)
    for rows in (study.units, study.stores, study.fuels, study.customers, study.years):
        rng.shuffle(rows)
    study.settings = dict(rng.sample(sorted(study.settings.items()), len(study.settings)))
    second = solved(study)
    assert second.objective == pytest.approx(first.objective, abs=slack(first))
    assert npv(second) == pytest.approx(npv(first), abs=npv_slack(first))
