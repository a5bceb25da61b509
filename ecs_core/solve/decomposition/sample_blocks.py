"""A weighted sample of the year's blocks, on which a search can start cheaply or a plant be judged quickly."""

from __future__ import annotations

import numpy as np

from ecs_core.case.timeline import Floats
from ecs_core.solve.decomposition.blocks import Blocks

# The sample has about one block in this many.
SAMPLE_EVERY = 9


def sample_weights(blocks: Blocks) -> Floats:
    """How many blocks each stands for. The one with the peak heat demand is always there, and stands for itself."""
    weights, program = np.ones(blocks.count), blocks.program
    demand = np.bincount(blocks.of_step, program.heat_mw)
    for cycle in (cycle for cycle in blocks.of_cycle if len(cycle) >= 3 * SAMPLE_EVERY):
        peak, by_demand = blocks.peak_of(cycle), cycle[np.argsort(demand[cycle], kind="stable")]
        weights[cycle] = 0.0
        for alike in np.array_split(by_demand[by_demand != peak], round(len(cycle) / SAMPLE_EVERY)):
            weights[alike[len(alike) // 2]] = len(alike)
        weights[peak] = 1.0
    return weights
