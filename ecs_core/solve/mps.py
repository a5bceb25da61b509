"""Writes a program as a free-format MPS file, which any MILP solver reads."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csc_array

from ecs_core.model.program import Program

_OBJECTIVE, _ONE = "objective", "one"


def mps_of(program: Program) -> bytes:
    content = io.BytesIO()
    content.writelines(f"{line}\n".encode("ascii") for line in _lines(program))
    return content.getvalue()


def _lines(program: Program) -> Iterator[str]:
    """Solvers disagree on the sign of an objective's constant, so it is the cost of a variable that is fixed at 1."""
    rows, columns = _row_names(program), _column_names(program)
    is_equation = (program.row_lower == program.row_upper).tolist()
    yield from ("NAME ecs", "ROWS", f" N {_OBJECTIVE}")
    yield from (f" {'E' if equal else 'L'} {name}" for name, equal in zip(rows, is_equation, strict=True))
    yield "COLUMNS"
    matrix = csc_array(program.matrix)
    entries, indices, pointers = matrix.data.tolist(), matrix.indices.tolist(), matrix.indptr.tolist()
    for column, (name, cost) in enumerate(zip(columns, program.cost.coefficients.tolist(), strict=True)):
        if program.integer[column]:
            yield f" M{column} 'MARKER' 'INTORG'"
        yield f" {name} {_OBJECTIVE} {cost!r}"
        yield from (
            f" {name} {rows[indices[at]]} {entries[at]!r}" for at in range(pointers[column], pointers[column + 1])
        )
        if program.integer[column]:
            yield f" N{column} 'MARKER' 'INTEND'"
    yield f" {_ONE} {_OBJECTIVE} {float(program.cost.constant)!r}"
    yield "RHS"
    yield from (f" RHS {name} {side!r}" for name, side in zip(rows, program.row_upper.tolist(), strict=True) if side)
    yield from ("BOUNDS", f" FX BOUND {_ONE} 1")
    for name, lower, upper in zip(columns, program.lower.tolist(), program.upper.tolist(), strict=True):
        if lower:
            yield f" LO BOUND {name} {lower!r}"
        yield f" UP BOUND {name} {upper!r}" if np.isfinite(upper) else f" PL BOUND {name}"
    yield "ENDATA"


def _row_names(program: Program) -> list[str]:
    return [f"{_word(family)}_{row}" for family, rows in program.families for row in range(rows.start, rows.stop)]


def _column_names(program: Program) -> list[str]:
    """A name holds the kind of decision and the number of its item or mode, and never the user's own text."""
    kinds = np.full(len(program.lower), "x", dtype=object)
    for period in program.periods:
        for (decided, number), columns in period.columns_of.items():
            kinds[columns] = f"{decided.name.lower()}{number}"
    for store in program.stores:
        kinds[store.level] = f"level{store.owner}"
    return [f"{kind}_{column}" for column, kind in enumerate(kinds)]


def _word(family: str) -> str:
    return re.sub("[^a-z0-9]+", "_", family.lower())
