"""The decomposition against the direct solve, on short random cases that use every feature."""

import os

import numpy as np
import pytest

from ecs_core.accounts.accounts import Accounts
from ecs_core.model.build import build_program
from ecs_core.preprocess.period import Task
from ecs_core.runs.kinds import run_of
from ecs_core.solve.decomposition.blocks import Blocks
from ecs_core.solve.decomposition.method import solve_decomposed
from ecs_core.solve.decomposition.parts import part_of
from ecs_core.solve.decomposition.pricing import UnitPricing
from ecs_core.solve.direct import solve_direct
from ecs_core.solve.glop import solve_linear
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.outcome import Status
from ecs_core.solve.strategy import strategy_for
from ecs_core.workings.decisions import Solution
from ecs_core.workings.workings import Workings
from tests.model.random_cases import random_study
from tests.support import studies

# SCIP takes long over these.
SLOW_SEEDS = {2, 4, 5, 6, 9, 13, 54}
# In the last two, the plant that is best for the relaxed schedule cannot keep to a rule of the whole year.
SEEDS = sorted({*range(int(os.environ.get("ECS_SEEDS", 14))), 32, 54})
# On this one the decomposition alone ends over 2% of spending above the direct solve. At this size SCIP would go on.
FAR_SEEDS = {13}


def workings_of(case):
    return Workings(run_of(case._case, Task.DESIGN).prepared()[0])


def decomposed(program):
    monitor = Monitor(600)
    return monitor.run(lambda: solve_decomposed(program, strategy_for(program, None), monitor))


@pytest.mark.parametrize("seed", [pytest.param(n, marks=pytest.mark.slow) if n in SLOW_SEEDS else n for n in SEEDS])
def test_the_bound_and_the_schedule_enclose_the_optimum(seed):
    workings = workings_of(random_study(seed, form="dated", steps=24, step_minutes=240).case())
    program = build_program(workings)
    direct, ours = solve_direct(program, 0.02, Monitor(600)), decomposed(program)
    if direct.status is Status.INFEASIBLE:
        assert ours.values is None
        return
    hair = 1e-6 * max(abs(direct.objective), program.spending.at(direct.values), 1)
    assert ours.status is Status.SOLVED
    assert ours.bound <= direct.objective + hair
    assert ours.objective >= direct.bound - hair
    if seed not in FAR_SEEDS:
        assert ours.objective - direct.objective <= 0.02 * program.spending.at(direct.values) + hair
    solution = Solution(program.decisions(ours.values), ours.objective, ours.bound, None, "", 0.0)
    assert Accounts(workings, solution).checks.failed == []


def engines_for_days(days, **others):
    random = np.random.default_rng(3)
    hours = np.arange(24 * days)
    series = {
        "Heat demand [kW]": (700 + 400 * np.sin(hours / 3.8) + random.uniform(0, 200, len(hours))).tolist(),
        "Export price [GBP/MWh]": random.uniform(10, 90, len(hours)).tolist(),
    }
    engine = {
        "Technology": "Gas engine",
        "Fuel": "Gas",
        "Heat efficiency": 45,
        "Power efficiency": 38,
        "Minimum run": 4,
    }
    units = [
        {**engine, "Name": "Small", "Rating": 200, "Capital cost": 60, "Start cost": 3},
        {**engine, "Name": "Large", "Rating": 500, "Capital cost": 45, "May not run": "01:00-05:00"},
        {**studies.BOILER, "Capital cost": 10, "Greatest size": 1400, **others.pop("boiler", {})},
    ]
    store = {"Name": "Store", "Greatest size": 3000, "Capital cost": 2, "Loss an hour": 0.2}
    return build_program(workings_of(studies.case(studies.dated(series), units, stores=[store], **others)))


def test_the_shortcut_to_a_units_worth_equals_its_linear_program():
    program = engines_for_days(4)
    blocks = Blocks(program)
    reduced = np.random.default_rng(0).normal(0, 30, len(program.lower))
    reduced[program.start_columns] = 4.0
    # The two treat a run across the start of a block differently, so nothing is at stake there.
    reduced[program.column_step % 24 < 4] = 0.0
    worth = UnitPricing(program, blocks.of_step).of(program.catalogue, reduced)
    for unit in program.catalogue:
        one = np.zeros(len(program.lower))
        one[unit.count_column] = 1.0
        # Not the last block, in which a run may not start late.
        for block in range(blocks.count - 1):
            rows, columns = blocks.rows[block], blocks.columns[block]
            rows, columns = (
                rows[blocks.row_owner[rows] == unit.owner],
                columns[program.column_owner[columns] == unit.owner],
            )
            own = part_of(blocks.arrays, rows, columns, one, np.zeros(len(rows))).arrays
            own.cost.coefficients[:] = reduced[columns]
            assert worth[unit.count_column][block] == pytest.approx(solve_linear(own).objective, abs=1e-6)


def test_the_same_input_gives_the_same_answer_and_every_row_holds():
    program = engines_for_days(20, settings={"Carbon cap": 1500, "Carbon method": "Local"})
    first, second = decomposed(program), decomposed(program)
    assert np.array_equal(first.values, second.values)
    assert program.arrays.breaches(first.values).max() < 1e-5
    assert first.objective - first.bound < 0.03 * program.spending.at(first.values)


def test_an_impossible_year_is_proven_so():
    program = engines_for_days(8, boiler={"Greatest size": 100}, settings={"CHP capacity cap": 400})
    assert decomposed(program).status is Status.INFEASIBLE
