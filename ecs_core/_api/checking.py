"""What was understood of a workbook, without solving."""

from __future__ import annotations

from typing import Any

from ecs_core.case.measures import in_figures
from ecs_core.case.problems import Findings, Kind, Problem, answered
from ecs_core.case.series import HEAT_DEMAND
from ecs_core.importer.summary import in_words, of_series, of_trace
from ecs_core.preprocess import heat_model
from ecs_core.preprocess.period import Task
from ecs_core.preprocess.reduction import is_to_be_reduced, reduced
from ecs_core.preprocess.tariffs import with_tariffs
from ecs_core.sheets.reading.study import Study

_KW_A_MW = 1000


def check_report(study: Study, confirm: bool = False) -> dict[str, Any]:
    """What `ecs check --json` prints."""
    messages = messages_for(study, "check", confirm)
    report: dict[str, Any] = {
        "problems": [each.as_dict() for each in messages if each.kind is Kind.PROBLEM],
        "warnings": [each.as_dict() for each in messages if each.kind is not Kind.PROBLEM],
        "scenarios": list(study.scenarios),
        "heat_demand_mwh": None,
        "peak_heat_kw": None,
        "series": _series(study),
    }
    if study.as_used:
        report["heat_demand_mwh"] = float(
            study.as_used.series[HEAT_DEMAND].values @ study.as_used.timeline.hours_a_year
        )
        report["peak_heat_kw"] = study.as_used.peak_heat_mw * _KW_A_MW
    return report


def messages_for(study: Study, task: str, confirm: bool = False) -> tuple[Problem, ...]:
    """All that Input check lists before a task, which is "check", "study" or the name of a run."""
    if task == "check":
        return (*study.every_error, *answered(study.every_warning, True, confirm))
    warnings = study.warnings
    if task == "study" and study.case:
        warnings += study.questions_of(study.case.settings.study_kind)
    return (*study.errors, *answered(warnings, task != Task.SIMULATE, confirm))


def understood(study: Study) -> list[str]:
    """What `ecs check` prints without `--json`, apart from the problems and warnings."""
    as_read = [line for trace in study.traces for line in in_words(of_trace(trace, study.currency))]
    return [*_as_used(study), *(["Series as read:", *as_read] if as_read else [])]


def _series(study: Study) -> list[dict[str, Any]]:
    """A summary of each series: as it was read if it is dated, and otherwise as the study uses it."""
    if study.traces or study.as_used is None:
        return [of_trace(trace, study.currency) for trace in study.traces]
    return [of_series(series, study.as_used.timeline, study.currency) for series in study.as_used.series.values()]


def _as_used(study: Study) -> list[str]:
    if study.as_used is None:
        return []
    case, timeline = study.as_used, study.as_used.timeline
    hours = timeline.hours_a_year
    lines = [
        f"{case.settings.study}: {len(timeline):,} steps ({timeline.form}) that stand for {hours.sum():,.0f} hours."
    ]
    for series in case.series.values():
        values, unit = series.values, series.spec.measure.unit.replace("¤", study.currency)
        if unit == "MW":
            peak = case.peak_heat_mw if series.name == HEAT_DEMAND else values.max()
            lines.append(f"{series.name}: {values @ hours:,.0f} MWh a year, peak {in_figures(peak, 6)} MW.")
        else:
            scale = 100 if unit == "%" else 1
            mean, low, high = (scale * each for each in (values @ hours / hours.sum(), values.min(), values.max()))
            lines.append(
                f"{series.name}: mean {in_figures(mean)} {unit}".rstrip()
                + f", from {in_figures(low)} to {in_figures(high)}."
            )
    if case.history and (lines_fitted := heat_model.lines_of(case)):
        mean_c, heat = heat_model.history_of(case)
        fit = 1 - ((lines_fitted.at(mean_c) - heat) ** 2).mean() / (heat.var() or 1.0)
        lines.append(
            f"The demand model is fitted to {len(heat):,} days of Heat history, with an R squared of {fit:.3f}."
        )
    if is_to_be_reduced(case) and not study.errors:
        lines.append(reduced(with_tariffs(case, Findings())).warnings[-1].message)
    lines.append(f"Types of unit: {len(case.units)}. Stores: {len(case.stores)}. Fuels: {len(case.fuels)}.")
    return [*lines, f"Scenarios: {', '.join(study.scenarios)}."] if study.scenarios else lines
