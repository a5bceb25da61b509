"""A workbook with cells damaged at random gives a result or a list of problems, and nothing else."""

import os
import random

import pytest

import ecs_core
from ecs_core._api.checking import check_report, understood
from ecs_core.cells.grid import Fault
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.templates import example_book

RUBBISH = (
    *(
        None,
        "",
        " ",
        "x",
        "=1+1",
        "Yes",
        "No",
        "1,120",
        "1e999",
        "nan",
        "-",
        "0700",
        "25:61",
        "a;b",
        "\u00b2",
        "5 kW",
        True,
    ),
    *(0.0, -1.0, 0.5, 1.0, 2.0, 24.0, 100.0, 1e-300, 1e-9, 1e9, 1e300, 45000.25, Fault("#N/A"), Fault()),
)


def damaged(book, chance):
    for _ in range(chance.randint(1, 3)):
        grid = chance.choice(book.grids)
        cell = chance.choice(list(grid.filled()))
        rows, harm = grid.rows, chance.random()
        if harm < 0.65:
            rows[cell.row][cell.column] = chance.choice(RUBBISH)
        elif harm < 0.8:
            rows[cell.row][cell.column] = chance.choice(list(grid.filled())).value
        elif harm < 0.9:
            del rows[cell.row]
        else:
            rows.insert(cell.row, list(rows[cell.row]))
    return book


@pytest.mark.parametrize("example", ["harrogate", "existing-plant"])
@pytest.mark.parametrize("seed", range(int(os.environ.get("ECS_SEEDS", 25))))
def test_damage_never_gives_a_traceback(example, seed):
    chance = random.Random(seed)
    try:
        study = read_study(damaged(example_book(example), chance))
        report = check_report(study)
        understood(study)
        assert all(problem["sheet"] and problem["message"] for problem in report["problems"])
        result = ecs_core.simulate(ecs_core.Case(study), gap=0.5, time_limit=20, confirm=True)
    except ecs_core.EcsError as error:
        assert str(error)
    else:
        assert result.checks_passed
        assert result._answer.file_sheets()
