"""A whole year's true schedule for one plant, from MILPs over short windows.

The rolling horizon solves a window with a look-ahead, fixes its first day or two, and moves on. Stretches of the year
are rolled in parallel, and the seams between them are then solved with both sides fixed. The same enclosed windows
repair broken rows and improve the schedule.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ecs_core.case.measures import HOURS_A_DAY
from ecs_core.case.timeline import Floats, Ints
from ecs_core.model.arrays import Cost
from ecs_core.solve.decomposition.cuts import Subproblems, Trial
from ecs_core.solve.decomposition.dispatch import Dispatcher
from ecs_core.solve.decomposition.windows import BREACH_TOLERANCE, Windows
from ecs_core.solve.monitor import Monitor
from ecs_core.solve.scip import Effort

Span = tuple[int, int]

_LOOK_AHEAD_H = 14
_DAYS_A_WEEK = 7
# The year is rolled through in up to this many stretches, in parallel. The number is the same on any computer.
_STRETCHES = 8
# A window is good enough within this share of its own spending.
_WINDOW_GAP = 0.002
# In a hurry, each window fixes this many days, and is allowed this many times the usual gap.
_HURRIED_DAYS, _HURRIED_GAP = 3, 20
_POLISHED_AT_ONCE, _POLISHING_SHIFTS = 4, 2
# This share of the time limit is set aside for the seams.
_TIME_FOR_SEAMS = 0.1
# The pace is not judged until this share of the year is done.
_DONE_TO_JUDGE_PACE = 0.05
# Multiples of the golden ratio, modulo 1, spread evenly.
_GOLDEN_RATIO = 0.618


@dataclass(frozen=True, eq=False)
class Checked:
    """A schedule that meets every row. `cost` is what the search minimises, which may have a weight on ties."""

    scheduler: Scheduler
    values: Floats
    cost: float


class Scheduler:
    """Builds, repairs and improves a schedule. `values` holds the schedule so far, in the numbering of `windows`."""

    def __init__(
        self,
        subproblems: Subproblems,
        trial: Trial,
        spending: float,
        pool: Executor,
        monitor: Monitor,
        has_rough_windows: bool = False,
    ) -> None:
        self._pool, self._monitor, self._has_rough_windows = pool, monitor, has_rough_windows
        self._program, self.trial = subproblems.blocks.program, trial
        self.windows = windows = Windows(subproblems, trial)
        timeline = self._program.timeline
        self._steps = len(timeline)
        self._day = max(round(HOURS_A_DAY / timeline.hours[0]), 1)
        self._fixed_steps = max(self._day * (2 if has_rough_windows else 1), 2)
        self._ahead = max(round(_LOOK_AHEAD_H / timeline.hours[0]), windows.longest_link + 1)
        self._seam = self._fixed_steps + 2 * self._ahead
        self._gap_a_step = _WINDOW_GAP * spending * timeline.hours_a_year / timeline.hours_a_year.sum()
        self.values = np.where(windows.is_plant | windows.is_level, windows.relaxed, 0.0)
        if not timeline.wraps:
            self.values[windows.start_costs > 0] = windows.relaxed[windows.start_costs > 0].round()
        # The repair of a proposal may be given up after a stop. Rolling windows are always finished.
        self._may_give_up = False
        self.done, self._begun = 0.0, monitor.share_of_time
        # This is the objective, over the program's own columns.
        self.cost = Cost(
            subproblems.arrays.cost.coefficients[: len(self._program.lower)], subproblems.arrays.cost.constant
        )

    def build(self, on_window: Callable[[], None]) -> None:
        """Schedule the year. This finishes even after a stop, because half a schedule is no answer."""
        timeline = self._program.timeline
        if timeline.wraps:
            self._enclose_all(self._days(), Effort.SEARCH, yearly=False)
            return
        stretches = min(_STRETCHES, max(self._steps // (8 * self._seam), 1))
        edges = (np.linspace(0, self._steps // self._day, stretches + 1).astype(int) * self._day).tolist()
        spans = list(pairwise([*edges[:-1], self._steps]))
        reached = list(self._pool.map(lambda span: self._roll(span, self._seam, on_window), spans))
        seams = [(start, end) for start, (_, end) in zip(reached, spans, strict=True)]
        self._enclose_all(seams, Effort.SEARCH_NEAR_RELAXATION, yearly=False)

    def adopt(self, values: Floats, is_dispatched: bool, allowed_loss: float) -> None:
        """Takes the program's values, whose units are whole, and finds the best flows for those units.

        If they are dispatched already, only the weeks in which a switch between opposite flows is broken are solved.
        """
        self.values, self._may_give_up = self._program.with_switches_set(values)[self.windows.columns], True
        dispatcher = Dispatcher(self.windows, _DAYS_A_WEEK * self._day, self._pool)
        for is_shifted in (False, True):
            is_needed_everywhere = not is_dispatched and not (is_shifted and self._monitor.stopped)
            dispatcher.dispatch(self.values, is_shifted, None if is_needed_everywhere else self.broken_steps)
        dispatcher.meet_yearly_rows(self.values, np.inf if self._monitor.stopped else allowed_loss)

    def sample_losses(self, spans: Sequence[Span]) -> Floats:
        """What whole units and minimum loads add to the relaxed cost of some stretches. A breach is left to repair."""
        list(self._pool.map(lambda span: self._roll(span, 0, None), spans))
        losses = self._losses()
        return np.array([losses[start:end].sum() for start, end in spans])

    def repair(self) -> Ints:
        """Solve again around each broken rule, more and more widely. Returns the steps at which one is still broken."""
        wraps = self._program.timeline.wraps
        for days in (1,) if wraps else (1, 3):
            steps = self.broken_steps
            if len(steps) > self._steps / 10:
                break
            for span in self.spans_around(steps, days):
                self._enclose(span, Effort.SEARCH, yearly=False)
        spans = self._days() if wraps else self._tiles(0)
        # The windows that mend a yearly row are spread over the year, so that no one week pays for it all.
        for position in sorted(range(len(spans)), key=lambda each: (each * _GOLDEN_RATIO) % 1):
            if not self._broken()[1]:
                break
            self._enclose(spans[position], Effort.SEARCH if wraps else Effort.SEARCH_NEAR_RELAXATION, yearly=True)
        return self.broken_steps

    def improve(self, round_number: int, share: float, thorough: bool) -> None:
        """Search again in that share of the windows which lose most against the relaxed schedule."""
        spans, losses = self._days() if self._program.timeline.wraps else self._tiles(round_number), self._losses()
        excess = np.array([losses[start:end].sum() - self._gap_a_step[start:end].sum() for start, end in spans])
        worst = [
            spans[each]
            for each in np.argsort(-excess, kind="stable")[: int(np.ceil(share * len(spans)))]
            if excess[each] > 0
        ]
        self._enclose_all(
            worst, Effort.SEARCH if thorough else Effort.SEARCH_NEAR_RELAXATION, yearly=True, improving=True
        )

    def polish(self, least_gain: float, carry_on: Callable[[], bool]) -> None:
        """Searches the windows that lose most, a few at a time, for as long as each batch gains this much."""
        for shift in range(_POLISHING_SHIFTS):
            losses, spans = self._losses(), self._tiles(shift)
            spans.sort(key=lambda span: -losses[slice(*span)].sum())
            batches = 0
            for first in range(0, len(spans), _POLISHED_AT_ONCE):
                batches += 1
                before = self.windows.arrays.cost.at(self.values)
                self._enclose_all(spans[first : first + _POLISHED_AT_ONCE], Effort.SEARCH_NEAR_RELAXATION, True, True)
                if before - self.windows.arrays.cost.at(self.values) < least_gain or not carry_on():
                    break
            # If even the worst windows gained too little, shifting them would gain no more.
            if batches == 1 and len(spans) > _POLISHED_AT_ONCE:
                return

    def checked(self) -> Checked | None:
        """The schedule as a checked answer, or None if it breaks any of the program's rows."""
        values = self._cleaned_up()
        is_sound = self._program.arrays.breaches(values).max() <= BREACH_TOLERANCE
        return Checked(self, values, self.cost.at(values)) if is_sound else None

    def yearly_excess(self) -> Floats:
        """By how much each yearly row is exceeded."""
        arrays, yearly = self.windows.arrays, self.windows.yearly
        is_broken = arrays.breaches(self.values)[yearly] > BREACH_TOLERANCE
        return np.asarray((arrays.matrix[yearly] @ self.values - arrays.row_upper[yearly]) * is_broken)

    def spans_around(self, steps: Ints, days: int) -> list[Span]:
        if self._program.timeline.wraps:
            return [(start, end) for start, end in self._days() if ((steps >= start) & (steps < end)).any()]
        margin = days * self._day + self.windows.longest_link
        spans: list[Span] = []
        for step in steps.tolist():
            if not spans or step >= spans[-1][1] - margin // 2:
                spans.append((max(step - margin, 0), min(step + margin, self._steps)))
        return spans

    def _cleaned_up(self) -> Floats:
        values = np.zeros(len(self._program.lower))
        values[self.windows.columns] = self.values
        return self._program.cleaned_up(values)

    @property
    def broken_steps(self) -> Ints:
        return self._broken()[0]

    @property
    def broken_rules(self) -> str:
        """Each family of rows that is broken, with the number of its broken rows, as text for the log."""
        is_broken = self._program.arrays.breaches(self._cleaned_up()) > BREACH_TOLERANCE
        counts: Counter[str] = Counter()
        for name, rows in self._program.families:
            counts[name] += int(np.count_nonzero(is_broken[rows]))
        return ", ".join(f"{name} ({count})" for name, count in counts.items() if count)

    def _broken(self) -> tuple[Ints, bool]:
        """The steps at which a row is broken, and whether a yearly row is."""
        windows = self.windows
        is_broken = (windows.arrays.breaches(self.values) > BREACH_TOLERANCE) & ~windows.is_soft
        return np.unique(windows.row_step[is_broken[: len(windows.row_step)]]), bool(is_broken[windows.yearly].any())

    def _losses(self) -> Floats:
        """What each step costs more than when relaxed. Heat that a store moves is charged at its relaxed price."""
        windows, arrays = self.windows, self.windows.arrays
        prices = np.where(arrays.row_lower == arrays.row_upper, windows.prices, 0.0)
        prices[windows.yearly] = windows.prices[windows.yearly]
        extra = (arrays.cost.coefficients - prices @ arrays.matrix) * (self.values - windows.relaxed)
        return np.bincount(windows.column_step[~windows.is_plant], extra[~windows.is_plant], self._steps) + 0.0

    def _days(self) -> list[Span]:
        timeline = self._program.timeline
        return list(zip(timeline.first.tolist(), (timeline.last + 1).tolist(), strict=True))

    def _tiles(self, shift: int) -> list[Span]:
        """Windows far enough apart to be solved side by side. Each shift moves them over the gaps of the last."""
        length, apart = 2 * self._fixed_steps, self.windows.longest_link + 1
        first = shift * (length + apart) // 2 % (length + apart)
        return [(start, min(start + length, self._steps)) for start in range(first, self._steps, length + apart)]

    def _roll(self, span: Span, seam: int, on_window: Callable[[], None] | None) -> int:
        """Roll the horizon through a span, until only `seam` steps are left. Returns the step that it reached.

        With no `on_window` it is only a sample, which a stop abandons.
        """
        windows = self.windows
        room = np.maximum(windows.arrays.row_upper - windows.arrays.matrix @ windows.relaxed, 0)[windows.yearly]
        unspent, (step, end) = np.zeros(len(room)), span
        while step < end and (not seam or step + self._fixed_steps + seam <= end):
            if not on_window and self._monitor.stopped:
                break
            hurries = bool(on_window) and self._must_hurry()
            stride = self._day * _HURRIED_DAYS if hurries else self._fixed_steps
            fixed_until = min(step + stride, end if not seam else end - seam)
            last = min(fixed_until + self._ahead, end)
            # Part of the room in a yearly row is left for the seams.
            budgets = [
                windows.taken(windows.relaxed, step, until) + 0.8 * room * (until - step) / self._steps
                for until in (fixed_until, last)
            ]
            effort = Effort.DIVE if self._has_rough_windows or hurries else Effort.SEARCH_NEAR_RELAXATION
            gap = self._gap_a_step[step:last].sum() * (_HURRIED_GAP if hurries else 1)
            found = windows.open_ended(self.values, step, last, budgets[1] + unspent, gap, effort)
            columns = windows.columns_in(step, fixed_until)
            if found is not None:
                self.values[columns] = found[: len(columns)]
            unspent += budgets[0] - windows.taken(self.values, step, fixed_until)
            self.done += (fixed_until - step) / self._steps
            step = fixed_until
            if on_window:
                on_window()
        return step

    def _must_hurry(self) -> bool:
        """Whether the run is stopped, or at this pace would reach its time limit before the end of the year."""
        spent = self._monitor.share_of_time - self._begun
        expected_end = self._begun + spent / self.done + _TIME_FOR_SEAMS if self.done > _DONE_TO_JUDGE_PACE else 0.0
        return self._monitor.is_pressed(expected_end)

    def _enclose(self, span: Span, effort: Effort, yearly: bool, improving: bool = False) -> None:
        if (improving and self._monitor.stopped) or (self._monitor.is_overdue and self._may_give_up):
            return
        effort = Effort.DIVE if self._monitor.stopped else effort
        found = self.windows.enclosed(
            self.values, *span, self._gap_a_step[slice(*span)].sum(), effort, yearly, improving
        )
        if found is not None:
            self.values[self.windows.columns_in(*span)] = found

    def _enclose_all(self, spans: Sequence[Span], effort: Effort, yearly: bool, improving: bool = False) -> None:
        """Solve these windows in parallel, but in turn where a yearly row or the year's end ties them together."""
        tied = [span for span in spans if (yearly and len(self.windows.yearly)) or span[1] == self._steps]
        independent = [span for span in spans if span not in tied]
        list(self._pool.map(lambda span: self._enclose(span, effort, yearly, improving), independent))
        for span in tied:
            self._enclose(span, effort, yearly, improving)
