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

    def add_future(self, builder: Builder, objective: Weights) -> None:
        """excess >= this future's objective - threshold, and excess >= 0."""
        case = builder.workings.case
        if self._threshold is None:
            self._threshold = builder.variable(lower=-np.inf)
            builder.add_to_objective(self._threshold * case.settings.worst_weight)
        excess = builder.variable()
        builder.at_most("worst futures", builder.yearly(objective) - self._threshold, excess)
        builder.add_to_objective(excess * (case.settings.worst_weight * case.probability / case.settings.worst_share))
