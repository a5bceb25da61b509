"""Inputs beyond the stated limits are refused in words."""

import zipfile

import openpyxl
import pytest

import ecs_core
from ecs_core.sheets.reading.study import read_study
from tests.model.kit import day
from tests.support import studies
from tests.support.command import new_example


def large_file(path):
    with path.open("wb") as file:
        file.truncate(61_000_000)


def packed_zeros(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package,
        package.open("a.xml", "w") as part,
    ):
        for _ in range(401):
            part.write(bytes(1_000_000))


def far_cell(path):
    book = openpyxl.Workbook()
    book.active["A700000"] = 1
    book.save(path)


def wide_rows(path):
    book = openpyxl.Workbook()
    for row in range(1, 400):
        book.active.cell(row, 16_000, 1)
    book.save(path)


TOO_LARGE = {
    "a.csv": (large_file, "61 MB, and at most 60"),
    "b.xlsx": (packed_zeros, "401 MB when unpacked"),
    "c.xlsx": (far_cell, "700,000 rows"),
    "d.xlsx": (wide_rows, "cells or more, and at most 6,000,000"),
    "e.csv": (lambda path: path.write_text("1,2\n" * 600_001), "600,001 rows"),
    "f.csv": (lambda path: path.write_text(("1," * 1000 + "\n") * 6001), "at most 6,000,000"),
}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_file_that_is_too_large(tmp_path, name):
    make, words = TOO_LARGE[name]
    make(tmp_path / name)
    with pytest.raises(ecs_core.InputError, match=words):
        ecs_core.load_example("harrogate", series=tmp_path / name)


def test_too_many_units():
    with pytest.raises(ecs_core.InputError, match="Supply library: This has 2,001 filled rows"):
        read_study(studies.book(day([1]), [{**studies.BOILER, "Name": f"B{n}"} for n in range(2000)]))


def test_formatted_empty_cells_do_not_count(tmp_path):
    book = openpyxl.load_workbook(new_example(tmp_path / "a.xlsx"))
    book["Fuels"]["XFD1048576"].number_format = "0.00"
    book.save(tmp_path / "a.xlsx")
    assert ecs_core.load(tmp_path / "a.xlsx").warnings == ()
