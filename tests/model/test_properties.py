"""What must hold of any study. For a longer hunt, set ECS_SEEDS to the number of seeds."""

import os
import random

import pytest

import ecs_core
from tests.model.random_cases import COMMITMENT, FEATURES, LOSSES, random_study

SEEDS = range(int(os.environ.get("ECS_SEEDS", "20")))


def solved(study, run=ecs_core.design):
    result = run(study.case(), confirm=True)
    # These include the balances, and the accounts against the objective.
    assert result._accounts.checks.failed == []
    assert result.status == "optimal"
    return result


def minimised(result):
    return result._accounts.solution.objective


def slack(result):
    """The solver's own tolerance."""
    return 1e-5 * max(float(result._accounts.totals.spending), abs(result.objective), 1)


def test_the_seeds_reach_every_feature_in_both_forms():
    drawn = [random_study(seed) for seed in SEEDS]
    assert set().union(*(study.features for study in drawn)) == set(FEATURES)
    assert {study.form for study in drawn} == {"bands", "dated"}


@pytest.mark.parametrize("seed", SEEDS)
def test_one_more_option_never_costs_more(seed):
    study = random_study(seed)
    result, rows = solved(study), [*study.options, *study.stores]
    if rows:
        random.Random(seed).choice(rows)["May be chosen"] = "No"
        assert minimised(result) <= minimised(solved(study)) + slack(result)


@pytest.mark.parametrize("seed", SEEDS)
def test_simulating_the_designed_plant_gives_the_same_cost(seed):
    study = random_study(1000 + seed, barred={"wear", "objective"})
    designed = solved(study)
    simulated = solved(study.with_plant_of(designed), ecs_core.simulate)

    def net_cost(result):
        profit = result._accounts.totals.profit
        return -float(profit) if study.settings.get("Objective") == "Most profit" else result.annual["total_cost"]

    assert net_cost(simulated) == pytest.approx(net_cost(designed), abs=slack(designed))


# The feature that sets each cap, and by how much it can fall while the stand-by plant still meets it.
CAPS = {
    "Carbon cap": ("carbon cap", 190),
    "Hourly carbon cap": ("hourly carbon cap", 0.09),
    "Floor area cap": ("area", 30),
    "Substation limit": ("substation", 100),
    "NOx cap": ("air quality", 900),
    "Particulates cap": ("air quality", 90),
    "Capital cap": ("plant limits", 100_000),
    "CHP capacity cap": ("plant limits", 400),
}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_tighter_cap_never_costs_less(seed):
    cap = list(CAPS)[seed % len(CAPS)]
    feature, cut = CAPS[cap]
    study = random_study(2000 + seed, forced={feature})
    loose = solved(study)
    study.settings[cap] = study.settings.get(cap, 3 * cut) - cut
    assert minimised(solved(study)) >= minimised(loose) - slack(loose)


@pytest.mark.parametrize("seed", SEEDS)
def test_halving_the_steps_changes_nothing_without_commitment_or_losses(seed):
    # Where selling pays more than buying costs, a battery could take turns at both within what was one step.
    study = random_study(3000 + seed, barred={*COMMITMENT, *LOSSES, "wild prices", "second market", "carbon method"})
    whole = solved(study)
    assert minimised(solved(study.halved())) == pytest.approx(minimised(whole), abs=slack(whole))
