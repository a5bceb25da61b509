"""Studies: many runs of one workbook."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ecs_core._api.answers import RunAnswer, StudyAnswer
from ecs_core._api.loading import Loaded, LoadedCase
from ecs_core._api.reports import Report
from ecs_core._api.running import with_answers, with_given
from ecs_core.case.case import Case
from ecs_core.case.problems import Findings, InputError, Kind, Problem, Source, of_kind, plain, tidy, unknown
from ecs_core.case.settings import Objective, StudyKind
from ecs_core.cells import names
from ecs_core.formulas.pages import Page
from ecs_core.preprocess.period import Task
from ecs_core.runs.kinds import task_of
from ecs_core.sheets.sharing.usage import Scope
from ecs_core.studies.central_case import add_central_case, notes_on_basis
from ecs_core.studies.clusters import clusters
from ecs_core.studies.runner import CENTRAL_CASE, Runner
from ecs_core.studies.runners_up import runners_up
from ecs_core.studies.runs import NOT_RUN, Finished, Run
from ecs_core.studies.scenarios import like_with_like
from ecs_core.studies.scenarios import scenarios as side_by_side
from ecs_core.studies.sensitivity import sweep, tornado
from ecs_core.studies.tables import record_table
from ecs_core.studies.trade_offs import trade_off
from ecs_core.studies.workers import Workers

_CURVES = {StudyKind.CARBON_CURVE: Objective.CARBON, StudyKind.AREA_CURVE: Objective.AREA}


def study(
    case: LoadedCase,
    kind: str | None = None,
    *,
    points: int | None = None,
    fixed_plant: bool | None = None,
    scenarios: Sequence[str] = (),
    gap: float | None = None,
    time_limit: float | None = None,
    scheduler: str | None = None,
    open_run: str | None = None,
    confirm: bool = False,
) -> Report:
    """Run a study: "scenarios", "sensitivity", "sweep", "carbon-curve", "area-curve", "runners-up" or "clusters".

    What is None comes from the workbook. `gap` and `time_limit` are for each run. `scheduler` is a Dask address.
    The saved file shows the central case in full, or else the run that `open_run` names. A question about any input
    that the study uses raises InputError before the first run, unless `confirm` is true.
    """
    given = {"study_points": points, "fixed_plant": fixed_plant, "gap": gap, "time_limit_s": time_limit}
    with Workers(scheduler) as workers:
        return Report(run_study(case._loaded, kind, scenarios, {**given, "run_to_open": open_run}, workers, confirm))


def run_study(
    loaded: Loaded,
    kind: str | None,
    only: Sequence[str],
    given: Mapping[str, object],
    workers: Workers,
    confirm: bool = False,
) -> StudyAnswer:
    inputs = with_given(loaded.case, study_kind=_kind(kind), **given)
    warnings = (*inputs.warnings, *loaded.study.questions_of(inputs.settings.study_kind, only))
    inputs = with_answers(replace(inputs, warnings=warnings), task_of(inputs), confirm)
    _check_kind(inputs, has_one_plant=task_of(inputs) is Task.DESIGN)
    runner = Runner(workers, inputs)
    page, problems = _page_of(loaded, inputs, only, given, runner)
    add_central_case(page, runner)
    page.notes += notes_on_basis(inputs, [each.name for each in runner.record])
    page.tables.append(record_table(runner.record))
    problems += tuple(problem for each in runner.record for problem in _problems_of(each))
    wanted, ran = inputs.settings.run_to_open, [each.name for each in runner.record]
    if wanted and tidy(wanted) not in map(tidy, (CENTRAL_CASE, *ran)) and not workers.cancel.is_set():
        problems += (Problem(inputs.settings.source("run_to_open"), unknown("run", wanted, ran)),)
    opened = RunAnswer(loaded, runner.opened.report, name_in_study=runner.opened.name) if runner.opened else None
    distinct = tuple(dict.fromkeys(problems))
    scope = Scope(inputs.settings.study_kind, only)
    found = (page, loaded.study.currency, distinct, workers.cancel.is_set())
    return StudyAnswer(*found, loaded, opened, scope=scope, warnings=inputs.warnings)


def _page_of(
    loaded: Loaded, inputs: Case, only: Sequence[str], given: Mapping[str, object], runner: Runner
) -> tuple[Page, tuple[Problem, ...]]:
    """The study's page, and the problems of any rows of scenarios or sensitivities that could not be used."""
    kind = inputs.settings.study_kind
    if kind is StudyKind.SCENARIOS:
        runs = _scenario_runs(loaded, only, given)
        runs = runs if only else like_with_like(runs, inputs)
        return side_by_side(runs, runner, with_regret=task_of(inputs) is Task.DESIGN), loaded.study.row_errors
    if only:
        raise InputError([Problem(Source(), "Only the study of scenarios takes a list of them.")])
    if kind in (StudyKind.SENSITIVITY, StudyKind.SWEEP):
        return _varying(loaded, inputs, runner)
    if against := _CURVES.get(kind):
        return trade_off(inputs, against, runner), ()
    if kind is StudyKind.CLUSTERS:
        return clusters(inputs, runner), ()
    return runners_up(inputs, runner), ()


def _check_kind(inputs: Case, has_one_plant: bool) -> None:
    settings, findings = inputs.settings, Findings()
    if settings.study_kind is StudyKind.CLUSTERS and (task_of(inputs) is not Task.PLAN or not inputs.clusters):
        findings.refuse(
            settings.source("study_kind"), 'This needs a Clusters sheet and the setting "Years of the plan".'
        )
    if settings.study_kind is StudyKind.RUNNERS_UP and not has_one_plant:
        findings.refuse(
            settings.source("study_kind"), "Runners-up are for the design of one energy centre in one year."
        )
    if settings.fixed_plant and not has_one_plant:
        findings.refuse(settings.source("fixed_plant"), "This is for the design of one energy centre in one year.")
    findings.raise_errors()


def _kind(name: str | None) -> StudyKind | None:
    kind = next((each for each in StudyKind if plain(each) == plain(name or "")), None)
    if name is not None and kind is None:
        raise InputError([Problem(Source(), unknown("study", name, (k.lower().replace(" ", "-") for k in StudyKind)))])
    return kind


def _scenario_runs(loaded: Loaded, only: Sequence[str], given: Mapping[str, object]) -> list[Run]:
    read = loaded.study
    by_name = {tidy(name): name for name in read.scenarios}
    if strange := [name for name in only if tidy(name) not in by_name]:
        raise InputError(
            Problem(Source(names.SCENARIOS), unknown("scenario", name, read.scenarios)) for name in strange
        )
    if not read.scenarios:
        advice = "There are no scenarios to compare. Add some, or choose another study in the setting Study to run."
        raise InputError([*read.row_errors, Problem(Source(names.SCENARIOS), advice)])
    runs = []
    for name in dict.fromkeys(by_name[tidy(each)] for each in only or read.scenarios):
        inputs, messages = read.under(name)
        # The study has begun, so each of its questions has been confirmed.
        inputs = with_answers(with_given(inputs or loaded.case, **given), Task.DESIGN, confirm=True)
        runs.append(Run(name, inputs, of_kind(Kind.PROBLEM, messages)))
    return runs


def _varying(loaded: Loaded, inputs: Case, runner: Runner) -> tuple[Page, tuple[Problem, ...]]:
    variations, messages = loaded.study.variations()
    problems = of_kind(Kind.PROBLEM, messages)
    if inputs.settings.study_kind is StudyKind.SENSITIVITY:
        return tornado(inputs, [each for each in variations if not each.points], runner), problems
    if not (sweeps := [each for each in variations if each.points]):
        advice = "A sweep needs a row with an Input, Low, High and Points on this sheet. ecs new FILE --full has one."
        raise InputError([*problems, Problem(Source(names.SENSITIVITIES), advice)])
    return sweep(inputs, sweeps, runner), problems


def _problems_of(run: Finished) -> list[Problem]:
    is_unexplained = run.failure not in ("", NOT_RUN) and not run.problems and not run.is_impossible
    problems = [Problem(Source(), run.failure)] if is_unexplained else run.problems
    return [Problem(problem.source, f'In "{run.name}": {problem.message}') for problem in problems]
