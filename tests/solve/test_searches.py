"""Each search of the decomposition, on a study whose best answer is known on paper and hidden from the relaxation."""

import io
import threading
from dataclasses import replace

import pytest

from ecs_core.model.build import build_program
from ecs_core.preprocess.period import Task
from ecs_core.runs.kinds import run_of
from ecs_core.solve.decomposition import safe_answer
from ecs_core.solve.decomposition.method import solve_decomposed
from ecs_core.solve.monitor import Monitor, Records
from ecs_core.solve.strategy import strategy_for
from ecs_core.workings.workings import Workings
from tests.support import studies

FUELS = [{**studies.GAS, "Price": 60}, {**studies.GAS, "Name": "Chips"}]
GAS_BOILER = {**studies.BOILER, "Greatest size": 1000}
CHIP_BOILER = {**studies.BOILER, "Name": "Chip boiler", "Fuel": "Chips"}
# Four weeks stand for the year.
HOURS = 28 * 24
REPEATS = 8760 / HOURS


def solved(heat_kw, units, step_minutes=60, proposes=True, cancel=None, **sheets):
    """The year's cost and the log."""
    demand = studies.dated({"Heat demand [kW]": heat_kw}, step_minutes)
    case = studies.case(demand, units, fuels=FUELS, **sheets)
    program = build_program(Workings(run_of(case._case, Task.DESIGN).prepared()[0]))
    log, strategy = io.StringIO(), replace(strategy_for(program, None), proposes=proposes)
    monitor = Monitor(600, cancel=cancel, records=Records(log))
    outcome = monitor.run(lambda: solve_decomposed(program, strategy, monitor))
    assert program.arrays.breaches(outcome.values).max() < 1e-5
    return outcome.objective, log.getvalue()


def test_the_dynamic_program_fills_and_empties_the_store_to_save_starts():
    # The boiler makes twice the demand or nothing. Two hours on fill the store, and two hours off empty it.
    boiler = {**CHIP_BOILER, "Rating": 1000, "At most": 1, "Minimum load": 100, "Start cost": 10}
    store = {"Name": "Store", "Capacity": 1000, "At most": 1}
    cost, log = solved([500] * HOURS, [boiler, GAS_BOILER], stores=[store])
    assert "The dynamic program proposes" in log
    assert cost == pytest.approx(0.5 * 8760 * 20 + 8760 / 4 * 10, abs=10 * REPEATS * 1.01)


def test_a_boiler_is_made_small_enough_to_run_in_mild_weather():
    # The relaxation would cover the cold week with chips. At 60% least, only 550 / 0.6 kW can run in the other three.
    boiler = {**CHIP_BOILER, "Greatest size": 1000, "At most": 1, "Minimum load": 60, "Capital cost": 1}
    cost, log = solved([1000] * (HOURS // 4) + [550] * (3 * HOURS // 4), [boiler, GAS_BOILER])
    size_mw = 0.55 / 0.6
    best = 2190 * (size_mw * 20 + (1 - size_mw) * 60) + 6570 * 0.55 * 20 + 1000 * size_mw
    assert "A nearby plant is better" in log
    assert best <= cost * (1 + 1e-6) <= 1.02 * best


def test_a_type_that_only_the_relaxation_likes_is_left_out():
    # Half the time on, the stiff boiler would meet the demand. With no store it can never run.
    stiff = {**CHIP_BOILER, "Name": "Stiff", "Rating": 1000, "At most": 1, "Minimum load": 100, "Capital cost": 1}
    supple = {**CHIP_BOILER, "Greatest size": 1000, "Capital cost": 10}
    cost, _ = solved([500] * HOURS, [stiff, supple, GAS_BOILER])
    assert cost == pytest.approx(0.5 * 8760 * 20 + 500 * 10, rel=1e-3)


def test_sample_days_see_that_a_boiler_must_be_far_smaller():
    # On mild days only 200 / 0.6 kW can run. That lies across a valley from the 1,000 kW that the relaxation likes.
    boiler = {**CHIP_BOILER, "Greatest size": 1000, "At most": 1, "Minimum load": 60, "Capital cost": 1}
    cost, log = solved([1000] * 48 + [200] * (HOURS - 48), [boiler, GAS_BOILER])
    size_mw, cold_h = 0.2 / 0.6, 48 * REPEATS
    best = cold_h * (size_mw * 20 + (1 - size_mw) * 60) + (8760 - cold_h) * 0.2 * 20 + 1000 * size_mw
    assert "Choosing a plant on a few days" in log
    assert best <= cost * (1 + 1e-6) <= 1.01 * best


def test_a_safe_answer_is_returned_when_the_search_is_cancelled(monkeypatch):
    monkeypatch.setattr(safe_answer, "_DUE_AFTER_S", 0.0)
    cancel, make_if_due = threading.Event(), safe_answer.SafeAnswer.make_if_due

    def cancel_once_it_is_made(self, benders):
        make_if_due(self, benders)
        if self.found:
            cancel.set()

    monkeypatch.setattr(safe_answer.SafeAnswer, "make_if_due", cancel_once_it_is_made)
    boiler = {**CHIP_BOILER, "Greatest size": 1000, "At most": 1, "Minimum load": 60, "Capital cost": 1}
    cost, log = solved([1000, 550] * (HOURS // 2), [boiler, GAS_BOILER], cancel=cancel)
    assert cancel.is_set()
    assert "Scheduling the year" not in log
    assert 0.775 * 8760 * 20 <= cost <= 0.775 * 8760 * 60 + 2000


def test_the_dynamic_program_keeps_within_a_source_of_heat():
    # At a COP of 3, a source of 200 kW gives 300 kW of heat, for 100 kW of power at 30. Gas gives the other 200 kW.
    pump = {"Name": "Pump", "Technology": "Heat pump", "COP": 3, "Rating": 1000, "At most": 1, "Minimum load": 20}
    units = [{**pump, "Source heat limit": 200, "Start cost": 0.001}, GAS_BOILER]
    cost, log = solved([500] * HOURS, units, prices={"Import price": 30})
    assert "breaks these rows" not in log
    assert cost == pytest.approx(8760 * (0.1 * 30 + 0.2 * 60), rel=1e-4)


@pytest.mark.slow
def test_rolling_windows_try_a_larger_store_where_starts_are_dear():
    # The relaxation runs half a boiler all year. A true one must store about 2,000 kWh in each step that it runs.
    boiler = {**CHIP_BOILER, "Rating": 1000, "At most": 1, "Minimum load": 100, "Start cost": 10}
    store = {"Name": "Store", "Greatest size": 8000, "Capital cost": 0.01}
    heat_kw = [400, 600] * (190 * 3)
    cost, log = solved(heat_kw, [boiler, GAS_BOILER], step_minutes=240, proposes=False, stores=[store])
    assert "The dynamic program" not in log
    assert "Trying nearby plants" in log
    assert 0.5 * 8760 * 20 < cost < 0.5 * 8760 * 60 + 1e3
