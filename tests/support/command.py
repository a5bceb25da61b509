"""The `ecs` command, run in this process."""

import json

import openpyxl
from click.testing import CliRunner

from ecs_core.cli import main


def ecs(*arguments):
    """A traceback fails the test."""
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)


def ecs_json(*arguments, exit_code=0):
    run = ecs(*arguments, "--json")
    assert run.exit_code == exit_code, run.stderr
    return json.loads(run.stdout)


def new_example(path, name="harrogate", edits=None):
    """A workbook from `ecs new`, with {(sheet, cell): value} typed over it."""
    assert ecs("new", path, "--example", name).exit_code == 0
    if edits:
        book = openpyxl.load_workbook(path)
        for (sheet, cell), value in edits.items():
            book[sheet][cell] = value
        book.save(path)
    return path


def add_my_sheet(path):
    """Open a workbook, add a sheet and save it, as a user would. Returns the file's content."""
    book = openpyxl.load_workbook(path)
    book.create_sheet("My work")["A1"] = "a day's work"
    book.save(path)
    return path.read_bytes()


def find(sheet, text):
    """The first cell of an openpyxl sheet that holds a text."""
    return next(cell for row in sheet.iter_rows() for cell in row if cell.value == text)
