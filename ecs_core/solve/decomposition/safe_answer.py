"""A first checked answer, made beside the search for the plant in case the run should be stopped."""

from __future__ import annotations

from concurrent.futures import Executor, Future

from ecs_core.solve.decomposition.benders import Benders
from ecs_core.solve.decomposition.proposals import Proposals
from ecs_core.solve.decomposition.scheduler import Checked
from ecs_core.solve.monitor import Monitor

# A search that ends sooner than this needs no safe answer.
_DUE_AFTER_S = 4.0


class SafeAnswer:
    """An early incumbent, made on the `aside` thread. It does not steer the search for the relaxed plant."""

    def __init__(self, aside: Executor, pool: Executor, monitor: Monitor) -> None:
        self._aside, self._pool, self._monitor = aside, pool, monitor
        self._due_s = monitor.seconds + _DUE_AFTER_S
        self._attempt: Future[Checked | None] | None = None

    def make_if_due(self, benders: Benders) -> None:
        """Start an attempt if one is due. A failed attempt is repeated once the run has lasted twice as long."""
        is_needed = self._attempt is None or (self._attempt.done() and self._attempt.result() is None)
        if is_needed and self._monitor.seconds > self._due_s and not self._monitor.stopped and benders.best:
            self._due_s = 2 * self._monitor.seconds
            year_of_best = benders.year_of_best()

            def make() -> Checked | None:
                trial = year_of_best()
                found = Proposals(benders, trial, self._pool, self._monitor).safe() if trial else None
                if found:
                    self._monitor.log(f"A checked answer: {found.cost:,.0f}")
                return found

            self._attempt = self._aside.submit(make)

    @property
    def found(self) -> Checked | None:
        """The answer, if there is one. This waits for any attempt that is under way."""
        return None if self._attempt is None else self._attempt.result()
