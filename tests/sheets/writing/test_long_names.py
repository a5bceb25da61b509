"""No name, however long, puts more than Excel's 255 characters in a text of a formula."""

import re
import zipfile
from xml.etree.ElementTree import fromstring

import pytest

import ecs_core
from ecs_core.formulas.terms import words
from ecs_core.sheets.writing.description import CellRun, Sheet
from ecs_core.sheets.writing.looks import Style
from ecs_core.sheets.writing.places import Places
from ecs_core.sheets.writing.xlsx import workbook_bytes
from tests.support import studies
from tests.support.office import needs_office, recalculated

_TEXT = re.compile(r'"((?:[^"]|"")*)"')


def length(text):
    """As Excel counts it."""
    return len(text.encode("utf-16-le")) // 2


def texts_in(path, *tags, within=""):
    with zipfile.ZipFile(path) as file:
        parts = [fromstring(file.read(name)) for name in file.namelist() if re.fullmatch(f"{within}.*xml", name)]
    return [each.text or "" for part in parts for each in part.iter() if each.tag.rpartition("}")[2] in tags]


@pytest.mark.parametrize("letters", [300, 32_767])
@pytest.mark.parametrize("study_kind", [None, "sweep"])
def test_long_names_break_no_limit(letters, study_kind, tmp_path):
    unit, fuel, store, series, day, scenario, customer, study = (
        f'{kind}!A1 "x" {"and so on " * 3300}'[: letters - 1] + "z"
        for kind in ("Unit", "Fuel", "Store", "Series", "Day", "Scenario", "Customer", "Study")
    )
    # A longer header is not taken for the name of a series.
    series = series[:100].strip()
    case = studies.case(
        studies.bands({"Heat demand, MW": [1, 2], f"{series}, GBP/MWh": [20, 30]}, days={day: 365}),
        [{**studies.BOILER, "Name": unit, "Fuel": fuel, "Capital cost": 100}],
        fuels=[{**studies.GAS, "Name": fuel, "Price": series}],
        stores=[{"Name": store, "Capital cost": 0.1}],
        customers=[{"Name": customer, "Share of heat": 100, "Heat price": 60}],
        scenarios=[{"Scenario": scenario, "Item": unit, "Input": "Capital cost", "Value": 90}],
        sensitivities=[{"Item": unit, "Input": "Capital cost", "Low": 50, "High": 60, "Points": 2}],
        settings={"Format version": 3, "Study name": study},
        scenario=scenario,
    )
    path = tmp_path / "result.xlsx"
    (ecs_core.study(case, study_kind) if study_kind else ecs_core.design(case)).save(path)
    formulas = texts_in(path, "f", "formula", "formula1", "formula2", "definedName")
    assert max(length(text) for formula in formulas for text in _TEXT.findall(formula)) <= 255
    assert max(map(length, texts_in(path, "t", "v"))) <= 32_767
    assert not [formula for formula in formulas if "and so on" in formula]
    assert max(map(length, texts_in(path, "t", within="xl/charts/"))) <= 255


@needs_office
def test_a_long_text_is_joined_from_pieces(tmp_path):
    text = 'a "{b}" \N{FIRE}' * 90
    (formula,) = Places().formulas(words(text), "Sheet", 1)
    (comparison,) = Places().formulas(words(text).equals(words(text)), "Sheet", 1)
    assert max(map(length, _TEXT.findall(formula))) <= 255
    sheet = Sheet("Sheet", "#000000", [CellRun(0, 0, Style(), [None, None], [formula, comparison])])
    (tmp_path / "text.xlsx").write_bytes(workbook_bytes([sheet]))
    assert [row[0] for row in recalculated(tmp_path / "text.xlsx", tmp_path)[0]["Sheet"].values] == [text, True]
