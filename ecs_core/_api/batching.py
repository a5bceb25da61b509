"""Designs every workbook of a folder."""

from __future__ import annotations

import hashlib
import json
import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import ecs_core
from ecs_core._api.answers import StudyAnswer, check_output, file_of
from ecs_core._api.loading import Loaded
from ecs_core._api.reports import Report
from ecs_core._api.running import run
from ecs_core.accounts.key_figures import HEAT_COST, IRR, key_figures_of
from ecs_core.case.problems import EcsError, InputError, Problem, Source
from ecs_core.case.run_kind import Task
from ecs_core.sheets.reading.files import read_bytes, workbook_in
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.writing.saving import save_whole, why_not_written
from ecs_core.studies.workers import Workers
from ecs_core.studies.zones import Zone, zones_page

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_RECORDS = ".done"


@dataclass(frozen=True)
class _Order:
    """One workbook to design. It holds the file's content, because a worker may be on another computer."""

    name: str
    content: bytes
    stamp: str
    scenario: str | None
    gap: float | None
    time_limit_s: float | None


def batch(
    folder: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    scenario: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    scheduler: str | None = None,
) -> Report:
    """Design each workbook in `folder`. The table goes to `output`, and each result to a folder of the same name.

    What is done and unchanged is not run again.
    """
    with Workers(scheduler) as workers:
        report = Report(run_batch(Path(folder), Path(output), (scenario, gap, time_limit), workers, lambda _: None))
    report.save(output)
    return report


def run_batch(
    folder: Path,
    output: Path,
    options: tuple[str | None, float | None, float | None],
    workers: Workers,
    on_failure: Callable[[Problem], None],
) -> StudyAnswer:
    paths, results = _workbooks(folder, output), output.with_suffix("")
    if results.resolve() == folder.resolve():
        results = results.with_name(f"{results.name}-results")
    try:
        (results / _RECORDS).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise EcsError(why_not_written(results, error)) from error
    zones: dict[str, Zone] = {}

    def keep(zone: Zone) -> None:
        zones[zone.name] = zone
        if zone.failure:
            on_failure(Problem(Source(zone.name), zone.failure))

    def orders(of: list[Path]) -> Iterator[_Order]:
        for path in of:
            try:
                content = read_bytes(path)
            except InputError as error:
                keep(Zone(path.name, "", error.problems[0].message))
                continue
            stamp = hashlib.sha256(repr((ecs_core.__version__, options)).encode() + content).hexdigest()
            yield _Order(path.name, content, stamp, *options)

    for order in orders(paths):
        if zone := _done_before(results, order):
            keep(zone)
    left = [path for path in paths if path.name not in zones]
    for zone, content in workers.each(_design, orders(left), len(left), lambda o, why: (Zone(o.name, "", why), b"")):
        keep(_saved(results, zone, content))
    currencies = Counter(zone.currency for zone in zones.values() if zone.currency)
    currency = currencies.most_common(1)[0][0] if currencies else "GBP"
    for zone in [zone for zone in zones.values() if zone.currency not in ("", currency)]:
        keep(replace(zone, failure=f"It is in {zone.currency}, and the others in {currency}."))
    every = [zones.get(path.name) or Zone(path.name, "", "Not run: cancelled.") for path in paths]
    problems = [Problem(Source(zone.name), zone.failure) for zone in zones.values() if zone.failure]
    return StudyAnswer(zones_page(every), currency, sorted(problems, key=str), workers.cancel.is_set())


def _workbooks(folder: Path, output: Path) -> list[Path]:
    """The folder's workbooks, without Excel's lock files, earlier results or the batch's own table."""
    check_output(output, None)
    if not folder.is_dir():
        raise InputError([Problem(Source(str(folder)), "There is no such folder.")])
    paths = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in _WORKBOOKS
        and not path.name.startswith(("~$", "."))
        and not path.stem.endswith("-results")
    ]
    is_rerun = (output.with_suffix("") / _RECORDS).is_dir()
    if output.exists() and not is_rerun and any(path.samefile(output) for path in paths):
        # The output is one of the zones' own workbooks, which this refuses to overwrite.
        check_output(output, output)
    paths = [path for path in paths if not (output.exists() and path.samefile(output))]
    if not paths:
        raise InputError([Problem(Source(str(folder)), "This folder has no workbooks.")])
    return paths


def _design(order: _Order) -> tuple[Zone, bytes]:
    try:
        loaded = Loaded.of(read_study(workbook_in(Path(order.name), order.content), order.scenario))
        answer = run(loaded, Task.DESIGN, order.gap, order.time_limit_s)
    except EcsError as error:
        return Zone(order.name, order.stamp, " ".join(str(error).splitlines())), b""
    key_figures, settings = key_figures_of(answer.run_accounts), loaded.case.settings
    figures = {label: figure for label, figure in key_figures.figures.items() if label not in (HEAT_COST, IRR)}
    figures |= {f"Fuel: {name}": ("MWh/year", mwh) for name, mwh in key_figures.fuels_mwh.items()}
    failure = "" if key_figures.checks_passed else "The result failed its checks."
    found = (settings.zone_weight, str(settings.currency), figures, key_figures.gap, key_figures.plant_in_words)
    return Zone(order.name, order.stamp, failure, *found), file_of(answer)


def _paths(results: Path, name: str) -> tuple[Path, Path]:
    """The paths of a zone's result workbook and of the record that it is done."""
    return results / f"{name.removesuffix('.xlsx')}-results.xlsx", results / _RECORDS / f"{name}.json"


def _done_before(results: Path, order: _Order) -> Zone | None:
    workbook, record = _paths(results, order.name)
    with suppress(OSError, ValueError, TypeError):
        zone = Zone(**json.loads(record.read_bytes()))
        return zone if zone.stamp == order.stamp and workbook.exists() else None
    return None


def _saved(results: Path, zone: Zone, content: bytes) -> Zone:
    """The record comes last, so that a batch that is killed in between does the zone again."""
    workbook, record = _paths(results, zone.name)
    try:
        record.unlink(missing_ok=True)
        if content:
            save_whole(workbook, content)
        if not zone.failure:
            save_whole(record, json.dumps(asdict(zone)).encode())
    except OSError as error:
        return replace(zone, failure=why_not_written(workbook, error))
    return zone
