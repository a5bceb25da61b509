"""Chooses how a program is solved, from its size and structure. Each method keeps its own fallbacks."""

from __future__ import annotations

from dataclasses import dataclass
from importlib.util import find_spec

from ecs_core.case.technologies import Carrier
from ecs_core.model.program import Program
from ecs_core.workings.decisions import OPTIMAL_GAP

FEW_STEPS = 60
# SCIP alone is the quickest up to this size.
_MOST_DIRECT_STEPS, _FEW_WHOLE_NUMBERS = 1500, 500
# Up to this many variables, SCIP may go on from where the decomposition ends.
_MOST_DIRECT_COLUMNS, _MOST_DIRECT_COLUMNS_OF_MANY_BALANCES = 40_000, 12_000
# These gaps apply unless the user asks for one.
_DIRECT_GAP, _GAP_AFTER_DECOMPOSITION, _SCHEDULE_GAP = 0.005, 0.01, 0.004


@dataclass(frozen=True)
class Strategy:
    """How a program is solved. A gap is a share of annual spending, and a tolerance of `Benders.cost_scale`."""

    # Whether Benders decomposition comes first, and whether SCIP is given the whole program: alone, or afterwards.
    decomposes: bool
    may_solve_whole: bool
    # SCIP stops at this gap. After the decomposition, it is not started unless the gap is wider.
    whole_gap: float
    # SCIP stops searching the schedule at this gap. It searches after rolling windows, or if a gap is asked for.
    schedule_gap: float
    # Whether the user asked for the gap, and so for more work towards it.
    is_gap_asked_for: bool
    # The plant is chosen once its relaxed cost is this near to the bound.
    plant_tolerance: float
    # Whether that tolerance widens once the search has taken many rounds.
    may_widen_tolerance: bool
    # The share of the time limit after which the plant must be scheduled.
    time_for_plant: float
    # Each subproblem has this many days.
    block_days: int
    # Whether the search begins with ample plant and steps towards the master's, as in_out.py describes.
    searches_in_out: bool
    # Whether the dynamic program proposes the schedule. Otherwise, or if that fails, it comes from rolling windows.
    proposes: bool
    # Whether nearby plants are tried on their true schedules.
    tries_nearby_plants: bool
    # Whether windows are long and rough. That takes a third of the time, and loses 1.5 times as much as usual ones do.
    has_rough_windows: bool
    # Whether the decomposition only chooses the plant or the order, since other runs will find the schedules.
    leaves_out_schedule: bool

    def __str__(self) -> str:
        if not self.decomposes:
            return f"SCIP on the whole program, to a gap of {self.whole_gap:.2%}"
        search = "in-out" if self.searches_in_out else "stabilised"
        then = ", then SCIP if the gap is wide" if self.may_solve_whole else ""
        return f"{search} Benders on blocks of {self.block_days} days, to {self.plant_tolerance:.2%}{then}"


def strategy_for(program: Program, target_gap: float | None) -> Strategy:
    steps, is_asked = len(program.timeline), target_gap is not None
    # With a balance and a store for each kind of home, a week's linear program is slow and the master has many levels.
    has_many_balances = any(name not in list(Carrier) for name in program.balance_rows)
    most_columns = _MOST_DIRECT_COLUMNS_OF_MANY_BALANCES if has_many_balances else _MOST_DIRECT_COLUMNS
    is_small = len(program.lower) <= most_columns
    is_easy = program.integer.sum() <= _FEW_WHOLE_NUMBERS and steps <= _MOST_DIRECT_STEPS
    decomposes = steps > FEW_STEPS and not (is_easy and (is_small or not has_many_balances))
    is_one_series = not program.timeline.wraps and len(program.periods) == 1
    is_first_stage = program.shares_plant or program.order is not None
    gap_of_many_steps = _GAP_AFTER_DECOMPOSITION if decomposes else _DIRECT_GAP
    usual_gap = OPTIMAL_GAP if steps <= FEW_STEPS else gap_of_many_steps
    return Strategy(
        decomposes=decomposes,
        may_solve_whole=is_small or not decomposes,
        whole_gap=usual_gap if target_gap is None else target_gap,
        schedule_gap=_SCHEDULE_GAP if target_gap is None else target_gap,
        is_gap_asked_for=is_asked,
        plant_tolerance=_plant_tolerance(program, target_gap, has_many_balances),
        may_widen_tolerance=(is_one_series or is_first_stage) and not is_asked,
        time_for_plant=0.8 if program.is_linear_in_time or is_first_stage else 0.45,
        block_days=1 if has_many_balances else 7,
        searches_in_out=has_many_balances,
        proposes=is_one_series and not has_many_balances and find_spec("numba") is not None,
        tries_nearby_plants=program.has_plant_to_choose and not has_many_balances,
        has_rough_windows=not is_asked and (has_many_balances or not program.has_plant_to_choose),
        leaves_out_schedule=is_first_stage,
    )


def _plant_tolerance(program: Program, target_gap: float | None, has_many_balances: bool) -> float:
    """A master with whole numbers for every year, or hundreds of levels, is slow in its last tenths of a percent."""
    has_many_plants = program.plants > 1
    if target_gap is not None:
        return max(target_gap / (2 if has_many_plants or has_many_balances else 5), 1e-5)
    if has_many_balances:
        return 0.003 if program.is_linear_in_time else 0.005
    if has_many_plants:
        return 0.005
    return 0.003 if program.shares_plant else 0.001
