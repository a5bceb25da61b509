"""Many zones in one table, each with its weight."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ecs_core.formulas import functions as fn
from ecs_core.formulas.pages import ChartKind, Page, Picture
from ecs_core.formulas.tables import Table

_LARGEST_DRAWN = 20


@dataclass(frozen=True)
class Zone:
    """What is kept of a zone, as plain data. `stamp` stands for everything that its result depends on."""

    name: str
    stamp: str
    failure: str = ""
    weight: float = 0.0
    currency: str = ""
    figures: dict[str, tuple[str, float]] = field(default_factory=dict)
    gap: float | None = None
    plant: str = ""


def zones_page(zones: Sequence[Zone]) -> Page:
    good, bad = [zone for zone in zones if not zone.failure], [zone for zone in zones if zone.failure]
    totals, table, failures = Table("All zones, weighted"), Table("Zones", len(good)), Table("Left out", len(bad))
    failures.label("Workbook", [zone.name for zone in bad])
    failures.label("Why", [zone.failure for zone in bad])
    page = Page("Zones", "Each zone's design, and their sum.", [totals, failures, table], leading=2)
    if not good:
        return page
    names = table.label("Workbook", [zone.name for zone in good])
    weight = table.input("Zones like this one", "", np.array([zone.weight for zone in good]), ["each workbook"])
    totals.formula("Zones", "count", fn.total(weight))
    columns = []
    for label, unit in {label: unit for zone in good for label, (unit, _) in zone.figures.items()}.items():
        columns.append(table.decision(label, unit, np.array([z.figures.get(label, ("", np.nan))[1] for z in good])))
        totals.formula(label, unit, fn.sum_product(weight, columns[-1]))
    table.decision("Gap", "share", np.array([np.nan if zone.gap is None else zone.gap for zone in good]))
    table.label("Plant", [zone.plant for zone in good])
    cost = columns[0]
    largest = np.argsort(-np.abs(weight.value * cost.value), kind="stable")[:_LARGEST_DRAWN]
    drawn = Table("Weighted cost of the largest zones", len(largest))
    row = drawn.label("Number", largest + 1.0)
    drawn.formula("Workbook", "", fn.index(names, row))
    drawn.formula(cost.label, cost.unit, fn.index(weight, row) * fn.index(cost, row))
    page.pictures.append(Picture(ChartKind.BARS, drawn, cost.unit, helpers=1))
    return page
