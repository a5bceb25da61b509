"""Rows that set each input as used beside its cell, that cell's present value, and whether it has changed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ecs_core.formulas.tables import Figure, Role, Table
from ecs_core.sheets.writing.trail import Origin, Trail

HEADERS = ("Its cell", "At the run", "Now", "Agrees", "Used over typed", "Note")
# Such an input stays in its table, where its colour shows that it is no formula.
_NEEDS_NO_ROW = ("default", "constant")


@dataclass(frozen=True)
class TrailRow:
    """`row` is that of the figure's column, or None if the source gives the whole column."""

    label: str
    figure: Figure
    row: int | None
    source: str
    origin: Origin | None


def trail_rows(table: Table, keys: Sequence[Figure], trail: Trail) -> Iterator[TrailRow]:
    """`keys` name the table's rows. A source that names several cells has a row for each."""
    for figure in (figure for figure in table.figures if figure.role is Role.INPUT):
        is_one_source = len(figure.sources) == 1 and table.rows != 1
        for row, source in enumerate(figure.sources):
            if source in _NEEDS_NO_ROW:
                continue
            name = " ".join(_in_words(key.value[row]) for key in keys if key is not figure)
            label = figure.label if is_one_source or not name else f"{name}: {figure.label}"
            origins: Sequence[Origin | None] = trail.origins(source) or [None]
            for origin in origins:
                yield TrailRow(label, figure, None if is_one_source else row, source, origin)


def _in_words(key: object) -> str:
    return f"{key:g}" if isinstance(key, float) else str(key)
