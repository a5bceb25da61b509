"""Names that look like formulas stay text in every cell, formula, chart and command."""

import openpyxl
import pytest

from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.writing.workbook import input_workbook
from ecs_core.sheets.writing.xlsx import workbook_bytes
from tests.support import studies
from tests.support.command import ecs_json
from tests.support.office import disagreements, needs_office, recalculated

NAMES = ("=1+1", "@x", "a'b\"c", "+{0}<&>")


def results_for(name, folder):
    demand = studies.bands({"Heat demand, MW": [1, 2]}, days={name: 365})
    scenarios = [{"Scenario": name, "Item": name, "Input": "Price", "Value": 30}]
    unit, fuel = {**studies.BOILER, "Name": name, "Fuel": name}, {**studies.GAS, "Name": name}
    book = studies.book(demand, [unit], fuels=[fuel], scenarios=scenarios, settings={"Study name": name})
    path = folder / f"{name.translate(str.maketrans('', '', chr(34) + '<>'))}.xlsx"
    path.write_bytes(workbook_bytes(input_workbook(read_study(book))))
    answer = ecs_json("design", path, "--scenario", name)
    assert [item["name"] for item in answer["plant"]] == [name]
    assert answer["annual"]["total_cost"] == pytest.approx(1.5 * 8760 * 30)
    return answer["output"]


@pytest.mark.parametrize("name", NAMES)
def test_no_formula_holds_a_users_name(name, tmp_path):
    book = openpyxl.load_workbook(results_for(name, tmp_path))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if name in str(cell.value)]
    assert len(cells) > 10
    assert {cell.data_type for cell in cells} == {"s"}


@needs_office
def test_formulas_that_show_such_a_name_work_out(tmp_path):
    path = results_for(NAMES[2], tmp_path)
    assert disagreements(path, recalculated(path, tmp_path)[0])[0] == []
