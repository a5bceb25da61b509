"""Part of a program: some of its rows and columns, with the other columns held at given values."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from ecs_core.case.timeline import Floats, Ints
from ecs_core.model.arrays import Arrays, Cost


@dataclass(frozen=True, eq=False)
class Subprogram:
    """A part of a program. `arrays` has the part's own columns, then a slack for each way that a row may be broken."""

    arrays: Arrays
    rows: Ints
    columns: Ints
    # The part's rows, in all the program's columns.
    whole_rows: csr_array
    # This gives the row, within the part, of each slack.
    breached: Ints

    def breaches(self, values: Floats) -> Floats:
        """By how much each row is broken."""
        return np.bincount(self.breached, values[len(self.columns) :], len(self.rows)) + 0.0


def part_of(whole: Arrays, rows: Ints, columns: Ints, values: Floats, penalty: Floats) -> Subprogram:
    """Cut out some rows and `columns`, which must be sorted. A row with a `penalty` above 0 may be broken at it."""
    matrix = whole.matrix[rows]
    row = np.repeat(np.arange(len(rows)), np.diff(matrix.indptr))
    position = np.searchsorted(columns, matrix.indices)
    inside = np.append(columns, -1)[position] == matrix.indices
    held = np.bincount(row[~inside], matrix.data[~inside] * values[matrix.indices[~inside]], len(rows))
    row_lower, row_upper = whole.row_lower[rows] - held, whole.row_upper[rows] - held
    short, over = (np.flatnonzero((penalty > 0) & np.isfinite(bound)) for bound in (row_lower, row_upper))
    breached, extra = np.append(short, over), len(short) + len(over)
    entries = np.concatenate([matrix.data[inside], np.ones(len(short)), -np.ones(len(over))])
    places = (np.append(row[inside], breached), np.append(position[inside], len(columns) + np.arange(extra)))
    arrays = Arrays(
        csr_array((entries, places), shape=(len(rows), len(columns) + extra)),
        row_lower,
        row_upper,
        np.append(whole.lower[columns], np.zeros(extra)),
        np.append(whole.upper[columns], np.full(extra, np.inf)),
        np.append(whole.integer[columns], np.zeros(extra, dtype=bool)),
        Cost(np.append(whole.cost.coefficients[columns], penalty[breached]), 0.0),
    )
    return Subprogram(arrays, rows, columns, matrix, breached)


def grouped(keys: Ints, groups: int) -> list[Ints]:
    """The positions that hold each key from 0 up, rising. Negative keys are left out."""
    order = np.argsort(keys, kind="stable").astype(np.int32)
    edges = np.searchsorted(keys[order], np.arange(groups + 1, dtype=keys.dtype))
    return [order[start:end] for start, end in pairwise(edges)]
