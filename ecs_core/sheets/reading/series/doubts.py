"""Values that can be used, but look wrong."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ecs_core.case.measures import in_figures
from ecs_core.case.series import HEAT_DEMAND, PLAUSIBLE_PEAK_HEAT_MW
from ecs_core.preprocess.traces import Trace, stamp_text
from ecs_core.sheets.reading.series.repairs import listed

_SPIKE_IN_SPREADS = 5
_LONG_RUN_HOURS = 48


def doubts(trace: Trace) -> Iterator[str]:
    yield from _spikes(trace)
    yield from _flat_runs(trace)
    peak, (low, high) = trace.values.max(), PLAUSIBLE_PEAK_HEAT_MW
    if trace.name == HEAT_DEMAND and peak and not low <= peak <= high:
        yield f"A peak of {in_figures(peak * 1000, 6)} kW is unusual for a heat network. Is the unit right?"
    rises = np.diff(trace.values)
    if trace.spec.measure.unit == "MW" and (rises >= 0).all() and np.count_nonzero(rises) > _LONG_RUN_HOURS:
        yield "It only ever rises. If these are meter readings, give them a unit of energy, such as kWh."
    if trace.spec.unit == "%" and 0 < peak <= 0.01:
        yield "It never exceeds 1%. If 1 means the full rating, give its unit as [fraction]."


def _spikes(trace: Trace) -> Iterator[str]:
    low, high = np.percentile(trace.values, [5, 95])
    margin = _SPIKE_IN_SPREADS * max(high - low, 0.1 * abs(high))
    spikes = np.flatnonzero((trace.values > high + margin) | (trace.values < low - margin))
    if margin and len(spikes):
        yield f"Values lie far outside the usual range at {listed(stamp_text(trace.starts[spikes]), 3)}."


def _flat_runs(trace: Trace) -> Iterator[str]:
    """Report long runs of one value, which suggest a stuck meter.

    Prices, and series that were typed as a few levels, are flat on purpose.
    """
    edges = np.flatnonzero(np.diff(trace.values, prepend=np.nan, append=np.nan) != 0)
    hours = np.diff(edges) * trace.step_minutes / 60
    is_measured = trace.spec.measure.unit in ("MW", "°C") and len(hours) > len(trace.values) / 10
    long = np.flatnonzero((hours >= _LONG_RUN_HOURS) & (np.diff(edges) > 3))
    runs = [
        f"{hours[run]:g} h{'' if trace.values[edges[run]] else ' at zero'} from {start}"
        for run, start in zip(long, stamp_text(trace.starts[edges[long]]), strict=True)
    ]
    if runs and is_measured:
        yield f"The value does not change for {listed(runs, 3)}."
