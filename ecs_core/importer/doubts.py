"""Values that can be used, but look wrong."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ecs_core.case.measures import in_figures
from ecs_core.case.problems import Findings, Source
from ecs_core.case.series import COOLING_DEMAND, HEAT_DEMAND, PLAUSIBLE_PEAK_HEAT_MW
from ecs_core.case.traces import Trace, stamp_text
from ecs_core.importer.recipe import listed

_SPIKE_IN_SPREADS = 5
_LONG_RUN_HOURS = 48
# A peak stands alone if it is so many times the highest value that is left without this share of the steps.
_LONE_PEAK_TIMES, _LONE_PEAK_SHARE = 1.5, 0.0015
# A shorter series has too few peaks to tell a false one by.
_LEAST_DAYS_FOR_A_PEAK = 7


def report_doubts(trace: Trace, findings: Findings, is_city: bool) -> list[str]:
    """Ask of what would move the answer, note the rest, and return them all in words."""
    slips, peaks, notes = list(_slips_of_unit(trace, is_city)), list(_lone_peak(trace)), list(_flat_runs(trace))
    for doubt, advice in slips:
        findings.ask(trace.source, f"{trace.name}: {doubt}", advice)
    for source, doubt in peaks:
        advice = "If it is a false reading, clear it: a short gap is filled."
        findings.ask(source, f"{trace.name}: {doubt}", advice, about_choice=True)
    notes = notes if peaks else [*_spikes(trace), *notes]
    for note in notes:
        findings.note(trace.source, f"{trace.name}: {note}")
    return [*(doubt for _, doubt in peaks), *notes, *map(" ".join, slips)]


def _slips_of_unit(trace: Trace, is_city: bool) -> Iterator[tuple[str, str]]:
    peak, (low, high) = trace.values.max(), PLAUSIBLE_PEAK_HEAT_MW
    if trace.name == HEAT_DEMAND and peak and (peak < low or (peak > high and not is_city)):
        yield f"A peak of {in_figures(peak * 1000, 6)} kW is unusual for a heat network.", "Is the unit right?"
    rises = np.diff(trace.values)
    if trace.spec.measure.unit == "MW" and (rises >= 0).all() and np.count_nonzero(rises) > _LONG_RUN_HOURS:
        yield "It only ever rises.", "If these are meter readings, give them a unit of energy, such as kWh."
    if trace.spec.unit == "%" and 0 < peak <= 0.01:
        yield "It never exceeds 1%.", "If 1 means the full rating, give its unit as [fraction]."


def _lone_peak(trace: Trace) -> Iterator[tuple[Source, str]]:
    if trace.name not in (HEAT_DEMAND, COOLING_DEMAND) or trace.days < _LEAST_DAYS_FOR_A_PEAK:
        return
    values = trace.values
    rest = np.sort(values)[-1 - max(round(_LONE_PEAK_SHARE * len(values)), 3)]
    if rest > 0 and (steps := np.flatnonzero(values > _LONE_PEAK_TIMES * rest)).size:
        others = np.delete(values, steps).max()
        yield (
            _cell_of(trace, int(values.argmax())),
            f"Values lie far outside the usual range at {listed(stamp_text(trace.starts[steps]), 3)}. The plant would "
            f"be sized for {in_figures(values.max())} MW, where the rest need {in_figures(others)} MW.",
        )


def _cell_of(trace: Trace, step: int) -> Source:
    """The cell of one step if the rows are the steps, one for one, and else the whole range."""
    cells = re.fullmatch(r"([A-Z]+)([0-9]+):\1([0-9]+)", trace.source.cell)
    if cells and not trace.repairs and int(cells[3]) - int(cells[2]) + 1 == len(trace.values):
        return Source(trace.source.sheet, f"{cells[1]}{int(cells[2]) + step}")
    return trace.source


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
