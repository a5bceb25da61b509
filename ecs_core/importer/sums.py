"""Adds up the meters or buildings of one series, or joins its months."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ecs_core.case.problems import Findings
from ecs_core.case.traces import LONGEST_GAP_MINUTES, Trace, aligned, stamp_text

_MOST_REPAIRS = 8
_MOST_DAYS = 368


def added(parts: Sequence[Trace], findings: Findings, has_site_clock: bool) -> Trace | None:
    """Make one trace of several parts, or return None if they are refused.

    Parts that follow one another are joined. Otherwise they are added up, and each must cover the same time.
    """
    if len(parts) == 1:
        return parts[0]
    in_order = sorted(parts, key=lambda part: part.starts[0])
    whole: Trace | None
    if all(_follows(*pair) for pair in pairwise(in_order)):
        whole, how = _joined(in_order), "joined end to end"
    else:
        whole, how = _summed(parts, findings, has_site_clock), "added up"
    if whole is None:
        return None
    if whole.days > _MOST_DAYS:
        findings.refuse(
            whole.source, f"{whole.name}: These parts run for {whole.days:,.0f} days. Choose those of one year."
        )
        return None
    repairs = list(dict.fromkeys(repair for part in parts for repair in part.repairs))
    if len(repairs) > _MOST_REPAIRS:
        repairs[_MOST_REPAIRS:] = [f"{len(repairs) - _MOST_REPAIRS:,} more repairs were made to its parts."]
    recipes = [recipe | {"adds": "Yes"} for part in parts for recipe in part.recipes]
    if parts[0].recipes and "adds" not in parts[0].recipes[0]:
        del recipes[0]["adds"]
    return replace(
        whole,
        repairs=(f"{len(parts):,} parts were {how}.", *repairs),
        set_aside=tuple(dict.fromkeys(line for part in parts for line in part.set_aside))[: 2 * _MOST_REPAIRS],
        recipes=tuple(recipes),
    )


def _follows(earlier: Trace, later: Trace) -> bool:
    step = np.timedelta64(earlier.step_minutes, "m")
    return earlier.step_minutes == later.step_minutes and bool(earlier.starts[-1] + step == later.starts[0])


def _joined(parts: Sequence[Trace]) -> Trace:
    in_utc = [part.utc for part in parts if part.utc is not None]
    return replace(
        parts[0],
        starts=np.concatenate([part.starts for part in parts]),
        values=np.concatenate([part.values for part in parts]),
        utc=np.concatenate(in_utc) if len(in_utc) == len(parts) else None,
    )


def _summed(parts: Sequence[Trace], findings: Findings, has_site_clock: bool) -> Trace | None:
    base = min(parts, key=lambda part: (part.step_minutes, -len(part.values)))
    total = np.zeros(len(base.values))
    for part in parts:
        is_as_long = abs(part.days - base.days) * 1440 <= LONGEST_GAP_MINUTES or part.is_typical
        begins_alike = abs(part.starts[0] - base.starts[0]) <= np.timedelta64(14, "h") or part.is_typical
        if not (is_as_long and begins_alike):
            spans = [" to ".join(stamp_text(each.starts[[0, -1]])) for each in (part, base)]
            advice = f"This part runs from {spans[0]}, but {base.source} from {spans[1]}, so they cannot be added up."
            findings.refuse(part.source, f"{part.name}: {advice}")
            return None
        if (series := aligned(part, base, findings, has_site_clock)) is None:
            return None
        total += series.values
    return replace(base, values=total)
