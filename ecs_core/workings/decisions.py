"""What the solver hands to the accounts."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from ecs_core.case.timeline import Floats

# A result is called optimal only when it is proven to within this share of annual spending.
OPTIMAL_GAP = 1e-4


class Decided(Enum):
    """Each is numbered by its item, except ON and LOAD by their mode; those from IMPORT on have number 0."""

    COUNT = "count"
    SIZE = "size"
    ON = "units on"
    LOAD = "load"
    CHARGE = "charge"
    DISCHARGE = "discharge"
    OPENING = "opening level"
    IMPORT = "import"
    EXPORT = "export"
    SECOND_MARKET = "second market"
    DUMPED = "heat dumped"
    UNSERVED = "heat unserved"


Key = tuple[Decided, int]


@dataclass(frozen=True)
class Solution:
    """`objective` and `bound` are of the sum that is minimised. `bound` is None if nothing is proven."""

    decisions: dict[Key, Floats]
    objective: float
    bound: float | None
    # The cost of one more MWh sent out in each step, where it could be found.
    marginal_heat_cost: Floats | None
    solver: str
    seconds: float
    # Why the search ended before it reached its target gap, if it did.
    stopped: str = ""
    # Of a plan: each year, not discounted. The decisions above are those of the first.
    years: tuple[Solution, ...] = ()
