"""Rebuilds every generated file of the project: python addin/build.py"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.reference import reference_page
from ecs_core.sheets.templates import blank_book, example_book
from ecs_core.sheets.writing.macros import macro_workbook_bytes
from ecs_core.sheets.writing.workbook import input_workbook
from ecs_core.sheets.writing.xlsx import workbook_bytes

ROOT = Path(__file__).resolve().parent.parent

GENERATED: dict[str, Callable[[], bytes]] = {
    "ECS_Tool.xlsm": lambda: macro_workbook_bytes(read_study(example_book("harrogate"))),
    "templates/Blank.xlsx": lambda: workbook_bytes(input_workbook(read_study(blank_book()))),
    "docs/reference.md": lambda: reference_page().encode(),
}

if __name__ == "__main__":
    for name, build in GENERATED.items():
        (ROOT / name).write_bytes(build())
        print(f"Wrote {name}")
