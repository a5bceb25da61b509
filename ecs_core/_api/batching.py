"""Designs every workbook of a folder."""

from __future__ import annotations

import hashlib
import json
import os
import re
import threading
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path

import ecs_core
from ecs_core._api.answers import BATCH_TABLE, StudyAnswer, file_of, result_output, save_somewhere
from ecs_core._api.loading import Loaded
from ecs_core._api.reports import Report
from ecs_core._api.running import run
from ecs_core.case.problems import EcsError, InputError, Problem, Source
from ecs_core.cells.files import read_bytes, workbook_in
from ecs_core.preprocess.period import Task
from ecs_core.report import headlines
from ecs_core.report.key_figures import key_figures_of
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.saving.disk import save_whole, why_not_written
from ecs_core.sheets.saving.file_names import fitted
from ecs_core.sheets.saving.outputs import Output, default_output, untouched_seal
from ecs_core.sheets.saving.seals import FileKind, hash_of
from ecs_core.sheets.saving.signals import signals_held
from ecs_core.sheets.sharing.messages import failure_to_share
from ecs_core.studies.workers import Workers
from ecs_core.studies.zones import Zone, zones_page

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_RECORDS = ".done"
_RESULT_NAME = re.compile(r".*-results( \([0-9]+\))?")


@dataclass(frozen=True)
class _Order:
    """One workbook to design. It holds the file's content, because a worker may be on another computer."""

    name: str
    content: bytes
    stamp: str
    scenario: str | None
    gap: float | None
    time_limit_s: float | None
    confirm: bool


def batch(
    folder: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    scenario: str | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    scheduler: str | None = None,
    confirm: bool = False,
) -> Report:
    """Design each workbook in `folder`. The table goes to `output`, and each result to a folder of the same name.

    What is done and unchanged is not run again. A workbook with a question fails, unless `confirm` is true.
    """
    cancel = threading.Event()
    with signals_held(cancel):
        with Workers(scheduler, cancel=cancel) as workers:
            options = (scenario, gap, time_limit, confirm)
            answer, table = run_batch(Path(folder), Path(output), options, workers, lambda _: None)
        save_somewhere(answer, table)
    if table.note:
        warnings.warn(f"{table.note} The table is in {table.path} instead.", stacklevel=2)
    return Report(answer)


def run_batch(
    folder: Path,
    output: Path,
    options: tuple[str | None, float | None, float | None, bool],
    workers: Workers,
    tell: Callable[[Problem], None],
) -> tuple[StudyAnswer, Output]:
    """Return the table, and the place to save it. `tell` hears of each zone that fails or whose result is renamed."""
    paths = _workbooks(folder)
    table, results = result_output(output, BATCH_TABLE, paths), output.with_suffix("")
    if results.resolve() == folder.resolve():
        results = results.with_name(f"{results.name}-results")
    try:
        (results / _RECORDS).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise EcsError(why_not_written(results, error)) from error
    zones: dict[str, Zone] = {}
    notes: list[Problem] = []

    def keep(zone: Zone, workbook: Path | None = None) -> None:
        zones[zone.name] = zone
        if zone.failure:
            tell(Problem(Source(zone.name), zone.failure))
        if workbook and workbook != fitted(_usual_result(results, zone.name)):
            where = workbook.name if workbook.parent == results else workbook
            notes.append(Problem(Source(zone.name), f"Its result is in {where}, as the usual name was not free."))
            tell(notes[-1])

    def orders(of: list[Path]) -> Iterator[_Order]:
        for path in of:
            try:
                content = read_bytes(path)
            except InputError as error:
                keep(Zone(path.name, "", error.problems[0].message))
                continue
            stamp = hash_of(_program(), path.name, options, hashlib.sha256(content).hexdigest())
            yield _Order(path.name, content, stamp, *options)

    for order in orders(paths):
        if done := _done_before(results, order):
            keep(*done)
    left = [path for path in paths if path.name not in zones]
    for zone, content in workers.each(_design, orders(left), len(left), lambda o, why: (Zone(o.name, "", why), b"")):
        keep(*_saved(results, zone, content, paths))
    currencies = Counter(zone.currency for zone in zones.values() if zone.currency)
    currency = currencies.most_common(1)[0][0] if currencies else "GBP"
    for zone in [zone for zone in zones.values() if zone.currency not in ("", currency)]:
        keep(replace(zone, failure=f"It is in {zone.currency}, and the others in {currency}."))
    every = [zones.get(path.name) or Zone(path.name, "", "Not run: cancelled.") for path in paths]
    problems = [Problem(Source(zone.name), zone.failure) for zone in zones.values() if zone.failure]
    page, files = zones_page(every), [path.absolute() for path in paths]
    page.notes.extend(sorted(map(str, notes)))
    return StudyAnswer(page, currency, sorted(problems, key=str), workers.cancel.is_set(), zone_files=files), table


def _workbooks(folder: Path) -> list[Path]:
    """The folder's workbooks, without Excel's lock files, earlier results or a batch's table."""
    if not folder.is_dir():
        raise InputError([Problem(Source(str(folder)), "There is no such folder.")])
    paths = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in _WORKBOOKS
        and not path.name.startswith(("~$", "."))
        and not _RESULT_NAME.fullmatch(path.stem)
        and not ((seal := untouched_seal(path)) and seal.run == BATCH_TABLE)
    ]
    if not paths:
        raise InputError([Problem(Source(str(folder)), "This folder has no workbooks.")])
    return paths


def _program() -> str:
    """This stands for the program that is running. Its version is not enough, since the code may change without it."""
    return hash_of(ecs_core.__version__, _code_hash())


@cache
def _code_hash() -> str:
    files = Path(ecs_core.__file__).parent.rglob("*.py")
    return hash_of(sorted(hash_of(file.read_text(encoding="utf-8")) for file in files))


def _design(order: _Order) -> tuple[Zone, bytes]:
    book = None
    try:
        book = workbook_in(Path(order.name), order.content)
        loaded = Loaded.of(read_study(book, order.scenario))
        answer = run(loaded, Task.DESIGN, order.gap, order.time_limit_s, confirm=order.confirm)
    except EcsError as error:
        return Zone(order.name, "", failure_to_share(error, book)), b""
    key_figures, settings = key_figures_of(answer.report), loaded.case.settings
    figures = {
        label: figure
        for label, figure in key_figures.figures.items()
        if label not in (headlines.HEAT_COST.label, headlines.IRR.label)
    }
    figures |= {f"Fuel: {name}": ("MWh/year", mwh) for name, mwh in key_figures.fuels_mwh.items()}
    failure = "" if key_figures.checks_passed else "The result failed its checks."
    found = (settings.zone_weight, str(settings.currency), figures, key_figures.gap, key_figures.plant_in_words)
    # A worker of a cluster may have another version than the computer that sent the order.
    return Zone(order.name, hash_of(order.stamp, _program()), failure, *found), file_of(answer)


def _usual_result(results: Path, name: str) -> Path:
    return results / f"{name.removesuffix('.xlsx')}-results.xlsx"


def _record(results: Path, name: str) -> Path:
    return fitted(results / _RECORDS / f"{name}.json")


def _proof(zone: Zone, workbook: Path) -> str | None:
    """This ties a zone's figures to its result workbook, and changes if either does."""
    seal = untouched_seal(workbook)
    return hash_of(json.dumps(asdict(zone)), seal.content_hash) if seal else None


def _done_before(results: Path, order: _Order) -> tuple[Zone, Path] | None:
    with suppress(OSError, ValueError, TypeError, KeyError):
        record = json.loads(_record(results, order.name).read_bytes())
        zone, workbook = Zone(**record["zone"]), results / record["result"]
        proof = _proof(zone, workbook)
        if zone.stamp == hash_of(order.stamp, _program()) and proof and proof == record["proof"]:
            return zone, workbook
    return None


def _saved(results: Path, zone: Zone, content: bytes, inputs: list[Path]) -> tuple[Zone, Path | None]:
    """The record comes last, so that a batch that is killed in between does the zone again."""
    if not content:
        return zone, None
    # Another folder may have a zone of the same name, whose result is not to be replaced.
    run_of_zone = hash_of("zone", str(inputs[0].parent.resolve()), zone.name)
    output = default_output(_usual_result(results, zone.name), FileKind.RESULT, run_of_zone, inputs)
    try:
        output.save_somewhere(content)
    except EcsError as error:
        return replace(zone, failure=str(error)), None
    if not zone.failure:
        record = {"zone": asdict(zone), "result": output.path.name, "proof": _proof(zone, output.path)}
        # Without its record, a zone is only done again.
        with suppress(OSError):
            save_whole(_record(results, zone.name), json.dumps(record).encode())
    return zone, output.path
