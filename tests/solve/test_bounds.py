"""A bound is reported only if it can be true."""

import math

from ecs_core.runs.solving import proven_bound


def test_a_bound_well_above_the_answer_proves_nothing():
    bounds = [proven_bound(bound, 100.0, 200.0) for bound in (-math.inf, 90.0, 100.0001, 105.0)]
    assert bounds == [None, 90.0, 100.0, None]
