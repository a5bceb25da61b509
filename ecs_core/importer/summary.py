"""What was understood of each series, as `ecs check` reports it."""

from __future__ import annotations

from typing import Any

import numpy as np

from ecs_core.case.fields import Spec
from ecs_core.case.measures import MONEY, in_figures
from ecs_core.case.series import Series
from ecs_core.case.timeline import Floats, Timeline
from ecs_core.case.traces import Trace, stamp_text
from ecs_core.sheets.reading.series_requests import as_request


def of_trace(trace: Trace, currency: str) -> dict[str, Any]:
    first, last = stamp_text(trace.starts[[0, -1]])
    hours = np.full(len(trace.values), trace.step_minutes / 60)
    return {
        "name": trace.name,
        "source": str(trace.source),
        "step_minutes": trace.step_minutes,
        "first": first,
        "last": last,
        "read_as": trace.typed_unit,
        **_figures(trace.spec, trace.values, hours, trace.currency or currency),
        "repairs": list(trace.repairs),
        "doubts": list(trace.doubts),
        "set_aside": list(trace.set_aside),
        "requests": [as_request(recipe) for recipe in trace.recipes],
    }


def of_series(series: Series, timeline: Timeline, currency: str) -> dict[str, Any]:
    """Bands and typical days have no dates, and count for the year that they stand for."""
    return {
        "name": series.name,
        "source": str(series.source()),
        **dict.fromkeys(("step_minutes", "first", "last", "read_as")),
        **_figures(series.spec, series.values, timeline.hours_a_year, currency),
        "repairs": [],
        "doubts": [],
        "set_aside": [],
        "requests": [],
    }


def _figures(spec: Spec, values: Floats, hours: Floats, currency: str) -> dict[str, Any]:
    unit, scale = (spec.measure.unit, 1.0) if spec.measure.unit == "MW" else (spec.unit, spec.measure.factor)
    values = values / scale
    return {
        "unit": unit.replace(MONEY, currency),
        "steps": len(values),
        "hours": float(hours.sum()),
        "total_mwh": float(values @ hours) if unit == "MW" else None,
        "mean": float(values @ hours / hours.sum()),
        "peak": float(values.max()),
        "least": float(values.min()),
        "negative_steps": int((values < 0).sum()),
    }


def in_words(summary: dict[str, Any]) -> list[str]:
    """Put the summary of a dated series into lines for the user."""
    span = "{steps:,} steps of {step_minutes} minutes ({hours:,g} h), {first} to {last}".format(**summary)
    mean, peak, least = (in_figures(summary[key], 5) for key in ("mean", "peak", "least"))
    figures = f"mean {mean} {summary['unit']}".rstrip() + f", peak {peak}, least {least}"
    if summary["total_mwh"] is not None:
        figures = f"{summary['total_mwh']:,.{0 if summary['total_mwh'] > 100 else 2}f} MWh, {figures}"
    if summary["negative_steps"]:
        figures += f", {summary['negative_steps']:,} steps below 0"
    unit = f" in {summary['read_as']}" if summary["read_as"] else ""
    return [
        f"  {summary['name']}, from {summary['source']}{unit}: {span}.",
        f"    {figures[0].upper()}{figures[1:]}.",
        *(f"    {line}" for line in (*summary["repairs"], *summary["set_aside"])),
        *(f'    Read as: --series "{request}"' for request in summary["requests"][:3]),
    ]
