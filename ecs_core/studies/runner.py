"""Carries out a study's runs, and keeps the record of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ecs_core.accounts.digest import Digest
from ecs_core.studies.runs import NOT_RUN, Finished, Run, carry_out
from ecs_core.studies.workers import Workers


class Runner:
    def __init__(self, workers: Workers) -> None:
        self._workers = workers
        self.record: list[Finished] = []

    def all(self, runs: Sequence[Run]) -> list[Digest | None]:
        """In the order given; None for a run that failed or was cancelled."""
        answers = dict(self._workers.each(_numbered, enumerate(runs), len(runs), _lost))
        found = [answers.get(number) or Finished(run.name, None, NOT_RUN) for number, run in enumerate(runs)]
        self.record += found
        return [each.digest for each in found]

    def one(self, run: Run) -> Digest | None:
        return self.all([run])[0]

    def expect_failures(self, first: int) -> None:
        """From this run on, a case that is impossible is an answer, and no problem with the inputs."""
        self.record[first:] = [
            replace(each, problems=()) if each.is_impossible else each for each in self.record[first:]
        ]


def _numbered(order: tuple[int, Run]) -> tuple[int, Finished]:
    return order[0], carry_out(order[1])


def _lost(order: tuple[int, Run], why: str) -> tuple[int, Finished]:
    return order[0], Finished(order[1].name, None, why)
