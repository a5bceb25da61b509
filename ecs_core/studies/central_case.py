"""The central case of a study: the inputs as they stand."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ecs_core.case.case import Case, named
from ecs_core.formulas.pages import Page
from ecs_core.preprocess.period import Task
from ecs_core.preprocess.reduction import is_to_be_reduced
from ecs_core.runs.kinds import task_of
from ecs_core.studies.runner import CENTRAL_CASE, Runner
from ecs_core.studies.tables import Side

_HOW_TO_OPEN = (
    'To see another run in full, type its name from Every run in the setting "Study run to open", and run again.'
)


def add_central_case(page: Page, runner: Runner) -> None:
    """Give the central case a table of its own, unless it is already one of the study's runs."""
    central = runner.central
    if central.key_figures is None and not runner.has_listed_central_case:
        page.notes.append(f"The central case, with the inputs as they stand, has no result. {central.failure}")
    if central.key_figures and not runner.has_listed_central_case:
        side = Side("The central case", "Run", {CENTRAL_CASE: central.key_figures})
        side.add_figures()
        side.add_plant()
        page.tables.insert(page.leading, side)
        page.leading += 1
    shown = f'Summary and the sheets after it show the run "{runner.opened.name}". ' if runner.opened else ""
    page.notes.append(shown + _HOW_TO_OPEN)


def notes_on_basis(central_case: Case, run_names: Sequence[str]) -> Iterator[str]:
    """Say what the study's figures are of, where that is not one whole year as given."""
    if task_of(central_case) is Task.DESIGN and central_case.futures:
        alone = [f'"{name}"' for name in run_names if name != CENTRAL_CASE and named(central_case.futures, name)]
        but = f", except for those of {', '.join(alone)}. Each of these is one future, run alone" if alone else ""
        yield f"The figures are expected values over the futures{but}."
    if is_to_be_reduced(central_case):
        yield (
            'The series is reduced, as "Time resolution" asks. That can misjudge prices and stores, so confirm the '
            "choice on the full series."
        )
