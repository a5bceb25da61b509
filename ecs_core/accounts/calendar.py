"""Each store's level on every day of the calendar, where typical days are linked."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ecs_core.accounts.checks import Check
from ecs_core.accounts.plant import Holdings
from ecs_core.accounts.schedule import Schedule, StoreRun
from ecs_core.case.plant import Store
from ecs_core.formulas import functions as fn
from ecs_core.formulas.tables import Above, Figure, Table
from ecs_core.formulas.terms import ONE, ZERO, Term
from ecs_core.workings.decisions import Decided, Solution
from ecs_core.workings.workings import Workings

_NOTE = "Schedule shows the emptiest day of each kind. A day that opens fuller stays so, by what is kept of the extra."


class CalendarLevels(Table):
    """Links typical days in calendar order: a day closes at what it retains of its opening level, plus its gain."""

    def __init__(self, workings: Workings, solution: Solution, schedule: Schedule, holdings: Holdings[Store]) -> None:
        calendar = workings.case.timeline.calendar
        runs = [run for run in schedule.stores if run.storage.retained_so_far is not None]
        super().__init__("Stores through the calendar", len(calendar.cycle) if calendar and runs else 0, _NOTE)
        self.checks: list[Check] = []
        self.closing: dict[str, Figure] = {}
        if calendar is None or not runs:
            return
        self._steps, self._schedule = workings.steps, schedule
        self._number = self.label("Day", np.arange(1.0, len(calendar.cycle) + 1))
        self.dates = self.label("Date", np.datetime_as_string(calendar.dates, unit="D").tolist())
        self._kind = self.input("Typical day", "", calendar.cycle + 1.0, workings.case.timeline.sources)
        self._first = self.formula("Its first step", "count", fn.first_match(self._kind, self._steps.day))
        self._last = self.formula("Its last step", "count", fn.index(schedule.last, self._first))
        for run in runs:
            first_mwh = float(solution.decisions[Decided.FIRST_OPENING, run.storage.store.number][0])
            self.checks += self._add_store(run, first_mwh, holdings.capacity[run.storage.store.row])

    def _add_store(self, run: StoreRun, first_mwh: float, capacity: Term) -> Iterator[Check]:
        name, storage, retained_so_far = run.storage.store.name, run.storage, run.storage.retained_so_far or ONE
        is_first = self._number.equals(1)
        first = self.decision(f"{name}: first level", "MWh", np.where(is_first.value, first_mwh, np.nan))
        emptiest, retained = fn.index(run.opening, self._first), fn.index(retained_so_far, self._last)
        gain = self.formula(f"{name}: gain", "MWh", fn.index(run.level, self._last) - emptiest * retained)
        self.closing[name] = closing = self.formula(f"{name}: level at midnight", "MWh", ZERO)
        fn.carry(closing, is_first, first, retained, gain)
        extra = self.formula(f"{name}: opens fuller by", "MWh", fn.choose(is_first, first, Above(closing)) - emptiest)
        self._schedule.group = name
        fullest = run.level + fn.highest_if(self._kind, self._steps.day, extra) * retained_so_far
        fullest = self._schedule.formula("Level on the fullest such day", "MWh", fullest)
        yield Check(f"{name}: no day is emptier than its typical day", -extra, capacity)
        yield Check(f"{name}: the fullest day is within its limit", fullest - capacity * storage.ceiling, capacity)
        yield Check(f"{name}: ends as it began", fn.absolute(closing[len(closing.value) - 1] - first[0]), capacity)
        if storage.start is not None:
            yield Check(f"{name}: starting level", fn.absolute(first[0] - capacity * storage.start), capacity)
