"""Weight on the worst futures, as their conditional value at risk (Rockafellar and Uryasev, 2000)."""

from __future__ import annotations

import numpy as np

from ecs_core.model.builder import Builder
from ecs_core.model.linear import Linear
from ecs_core.workings.ledger import Weights


class WorstFutures:
    """The mean of the worst futures is the least value of: threshold + expected excess over it / their share."""

    def __init__(self) -> None:
        self._threshold: Linear | None = None
        self._unit = 1.0

    def add_future(self, builder: Builder, objective: Weights) -> None:
        """Add one future's rows: excess >= its objective - threshold, and excess >= 0."""
        case, total = builder.workings.case, builder.yearly(objective)
        if self._threshold is None:
            # Counted in money, these rows would hold millions, and cost a solver its precision. So they count in
            # what the dearest MW costs in one step.
            in_a_step = builder.annual(builder.hourly(objective)).coefficients
            self._unit = float(np.abs(in_a_step).max(initial=0.0)) or 1.0
            self._threshold = builder.variable(lower=-np.inf)
            builder.add_to_objective(self._threshold * (self._unit * case.settings.worst_weight))
        excess = builder.variable()
        builder.at_most("worst futures", total * (1 / self._unit) - self._threshold, excess)
        weight = case.settings.worst_weight * case.probability / case.settings.worst_share
        builder.add_to_objective(excess * (self._unit * weight))
