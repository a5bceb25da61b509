"""Small series files, read beside a workbook that has a boiler and no demand of its own."""

import datetime
from dataclasses import replace

from ecs_core._api.loading import series_files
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


def read(*requests, demand=None, units=(BOILER,), **others):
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
