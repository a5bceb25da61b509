"""What the solver hands to the accounts."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from ecs_core.case.timeline import Floats

# A result is called optimal only when it is proven to within this share of annual spending.
OPTIMAL_GAP = 1e-4


class Decided(Enum):
    """The kinds of decision.

    Those of an item are numbered by it, but ON and LOAD by their mode, and SHARE by its row. The site's own flows have
    the number 0.
    """

    COUNT = "count"
    SIZE = "size"
    ON = "units on"
    LOAD = "load"
    STARTS = "starts"
    SIZE_ON = "size that is on"
    CHARGE = "charge"
    DISCHARGE = "discharge"
    OPENING = "opening level"
    FIRST_OPENING = "opening level of the calendar's first day"
    SHARE = "share of homes"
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
    # For each balance, this is the marginal cost of one more MWh in each step, where it could be found.
    prices: dict[str, Floats] | None
    solver: str
    seconds: float
    # Why the search ended before it reached its target gap, if it did.
    stopped: str = ""
    # What one more tonne under the carbon limit on power would save.
    carbon_rent: float = 0.0
    # Each year of a plan, not discounted, or each future. The decisions above are those of the first.
    periods: tuple[Solution, ...] = ()


@dataclass(frozen=True)
class DeterministicPlant:
    """The plant that is best for the likeliest future alone, with its solution in each future, if those were found."""

    solutions: tuple[Solution, ...]
    is_the_same_plant: bool = False
    # It could not serve these futures, so the cheapest plant that lets it was added.
    enlarged_for: tuple[str, ...] = ()
