"""Tables and charts that belong together on one sheet."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

from ecs_core.formulas.tables import Figure, Table
from ecs_core.formulas.terms import Term

# Over stacked columns, a last series of this name is drawn as a line.
DEMAND = "Demand"
# Many stores are drawn as one series of this name.
ALL_STORES = "all stores"


class ChartKind(Enum):
    STACKED_COLUMNS = "stacked columns"
    COLUMNS = "columns side by side"
    LINES = "lines"
    SIGNED_LINES = "lines that may fall below 0"
    BARS = "bars"
    TORNADO = "bars that overlap"
    CURVE = "curve"
    POINTS = "points on a line"
    CLOUD = "points alone"


@dataclass(frozen=True)
class Picture:
    """A chart. Its table has `helpers` columns that are not drawn, then the categories or x values, then the series."""

    kind: ChartKind
    table: Table
    unit: str
    x_title: str = ""
    helpers: int = 0
    # The chart's own table refers to these.
    workings: tuple[Table, ...] = ()


def picture(
    kind: ChartKind, title: str, unit: str, across: Term, lines: Mapping[str, Term], x_title: str = ""
) -> Picture:
    """A chart of columns that stand in other tables."""
    table = Table(title, len(across.value))
    table.formula(x_title or "Name", across.unit if isinstance(across, Figure) else "", across)
    for label, column in lines.items():
        table.calc(label, unit, column)
    return Picture(kind, table, unit, x_title)


@dataclass
class Page:
    """One sheet. The first `leading` tables stand above the charts, and the others below them."""

    name: str
    purpose: str
    tables: list[Table] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    leading: int = 1
