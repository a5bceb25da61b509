"""What comes out of a solver."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

import numpy as np

from ecs_core.case.timeline import Floats


class Status(Enum):
    SOLVED = "has a solution"
    INFEASIBLE = "has none"
    UNBOUNDED = "has no finite optimum"
    INFEASIBLE_OR_UNBOUNDED = "has none, or no finite optimum"
    UNFINISHED = "stopped without a solution"


@dataclass(frozen=True, eq=False)
class Outcome:
    status: Status
    bound: float = -np.inf
    values: Floats | None = None
    objective: float = np.inf
    # Each dual of an LP is the change in the objective for one unit more on a row's bound.
    duals: Floats | None = None
    # No solution with a size above its big M is better than this.
    bound_above_big_m: float = np.inf
    # If there is no solution, these steps are known to be at fault.
    hard_steps: tuple[int, ...] = ()
