"""The bare mathematics of a program."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from ecs_core.case.timeline import Flags, Floats


@dataclass(frozen=True)
class Cost:
    """A linear function of the variables."""

    coefficients: Floats
    constant: float

    def at(self, values: Floats) -> float:
        return float(self.coefficients @ values + self.constant)


@dataclass(frozen=True, eq=False)
class Arrays:
    """Minimise `cost`, with row_lower <= matrix x <= row_upper and lower <= x <= upper."""

    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    cost: Cost

    def fixing(self, columns: Any, values: Floats) -> Arrays:
        """A copy with these columns fixed at their `values`, which has an entry for every column."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values[columns]
        return replace(self, lower=lower, upper=upper)

    def freeing(self, rows: Flags) -> Arrays:
        """A copy in which these rows have no bounds. They stay in the matrix, so no row's number changes."""
        return replace(
            self, row_lower=np.where(rows, -np.inf, self.row_lower), row_upper=np.where(rows, np.inf, self.row_upper)
        )

    def breaches(self, values: Floats) -> Floats:
        """By how much each row is broken, against the size of its bound where that is over 1."""
        sums = self.matrix @ values
        nearest = sums.clip(self.row_lower, self.row_upper)
        # The arithmetic is done in place, as a program can have millions of rows.
        sums -= nearest
        sums /= np.maximum(np.abs(nearest, out=nearest), 1.0, out=nearest)
        return np.asarray(np.abs(sums, out=sums))

    def capping(self, cost: Cost, most: float) -> Arrays:
        """A copy with one more row: cost <= most."""
        return replace(
            self,
            matrix=csr_array(vstack([self.matrix, csr_array(cost.coefficients[None, :])])),
            row_lower=np.append(self.row_lower, -np.inf),
            row_upper=np.append(self.row_upper, most - cost.constant),
        )
