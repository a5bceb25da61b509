"""Minimise x + 3y with x + y >= 2 and x <= 1.5: x is 1.5, y is 0.5, and the row's dual is 3."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from ecs_core.model.arrays import Arrays, Cost
from ecs_core.solve.glop import is_optimum

PROGRAM = Arrays(
    csr_array([[1.0, 1.0]]),
    *map(np.array, ([2.0], [np.inf], [0.0, 0.0], [1.5, np.inf], [False, False])),
    Cost(np.array([1.0, 3.0]), 0.0),
)


@pytest.mark.parametrize(
    ("values", "dual", "is_accepted"),
    [([1.5, 0.5], 3, True), ([1.5, 0.4], 3, False), ([2, 0], 1, False), ([1, 1], 3, False), ([1.5, 0.5], 1, False)],
)
def test_an_answer_is_accepted_only_with_its_proof(values, dual, is_accepted):
    assert is_optimum(PROGRAM, np.array(values, dtype=float), np.array([float(dual)])) is is_accepted
