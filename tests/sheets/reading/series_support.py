"""Small series files, read beside a workbook that has a boiler and no demand of its own."""

import datetime
from dataclasses import replace
from unittest import mock

import numpy as np

from ecs_core._api.loading import series_files
from ecs_core.case.problems import InputError, first_ambiguity
from ecs_core.importer.recipe import REQUEST_WORDS
from ecs_core.importer.summary import of_trace
from ecs_core.sheets.reading import series
from ecs_core.sheets.reading.study import read_study
from tests.support.studies import BOILER, book, grid

HEADER = "Time,Heat demand [MW]"


def hours(start, count, minutes=60):
    first = datetime.datetime.fromisoformat(start)
    return [first + datetime.timedelta(minutes=minutes * step) for step in range(count)]


def lines(stamps, values, header=HEADER):
    return [header, *(f"{stamp},{value}" for stamp, value in zip(stamps, values, strict=True))]


def write(path, rows, encoding="utf-8"):
    path.write_text("\n".join(rows) + "\n", encoding=encoding)
    return path


def read(*requests, **others):
    """Read the files, and hold every test's to two rules: its recipe reads the same, and each answer offered works."""
    study = read_once(*requests, **others)
    if not study.errors:
        _check_recipes_read_the_same(study, others)
    elif requests:
        _check_answers_work(study, requests, others)
    return study


def _check_recipes_read_the_same(study, others):
    def guess_no_file(file, context):
        assert not file.recipe.file, f"This recorded recipe is not whole: {file.recipe}"
        return guess(file, context)

    guess, recorded = series.guess, [each for trace in study.traces for each in of_trace(trace, "")["requests"]]
    if recorded:
        with mock.patch.object(series, "guess", guess_no_file):
            again = read_once(*recorded, **others)
        assert not again.errors, said(again.errors)
        for first, second in zip(*(sorted(each.traces, key=lambda t: t.name) for each in (study, again)), strict=True):
            assert all(np.array_equal(getattr(first, n), getattr(second, n)) for n in ("values", "starts", "utc"))
            assert first.recipes == second.recipes


def _check_answers_work(study, requests, others):
    if question := first_ambiguity(InputError(study.errors)):
        # A wide table has hundreds of answers that are all alike, and adding them all up is slow.
        for answer in question.answers if len(question.answers) < 20 else question.answers[:2]:
            last, word = str(requests[-1]), REQUEST_WORDS[question.name]
            taken = read(*requests[:-1], f"{last};{word}={answer}", **others)
            assert not taken.errors or first_ambiguity(InputError(taken.errors)), (answer, said(taken.errors))


def offered(study):
    return list(first_ambiguity(InputError(study.errors)).answers)


def read_once(*requests, demand=None, units=(BOILER,), **others):
    whole = book(demand or grid("Demand", []), list(units), **others)
    grids = [each for each in whole.grids if each.rows]
    return read_study(
        replace(whole, grids=grids, sheet_names=[each.name for each in grids]), None, series_files(requests)
    )


def values(study, name="Heat demand"):
    return study.checked_case().series[name].values.tolist()


def labels(study):
    return list(study.checked_case().timeline.labels)


def said(problems):
    return "\n".join(map(str, problems))
