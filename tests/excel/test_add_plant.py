"""The Add plant button, run by LibreOffice."""

import pytest

from tests.excel import workbooks as wb
from tests.excel.conftest import in_modes
from tests.excel.uno_engine import format_key, run_macro
from tests.support.command import ecs
from tests.support.running_office import needs_uno

pytestmark = needs_uno


def rows_of(document, sheet, header_row):
    cells = {at: value for at, (_, value) in wb.contents(document, sheet).items()}
    headers = {column: value for (row, column), value in cells.items() if row == header_row}
    rows = {}
    for (row, column), value in cells.items():
        rows.setdefault(cells.get((row, 0)), {})[headers.get(column)] = value
    return rows


@in_modes("german", "busy")
@pytest.mark.slow
def test_add_plant_asks_three_questions_and_spares_the_users_cells(excel, tmp_path):
    document = excel.open(wb.harrogate(tmp_path / "book.xlsm"))
    document.Sheets.removeByName("Stores")
    wb.cell(document, "Supply library", "A21").Formula = '=IF(1>2;"x";"")'
    wb.cell(document, "Fuels", "C5").Formula = "=0.1+0.011"
    document.Sheets.getByName("Supply library").getCellRangeByName("AA22:AZ30").NumberFormat = format_key(
        document, "0%"
    )
    before = {name: wb.contents(document, name) for name in ("Supply library", "Fuels")}
    # The dialogs cannot be answered here, so the answers are given beforehand.
    run_macro(document, "EcsUnattended", "add", "dea\nWood-chip boiler 7 MW; Steel tank\n0,8")
    excel.wait_for_the_end()
    assert "Added from dea: Wood-chip boiler 7 MW; Steel tank; Wood chips." in wb.status(document)
    for name, cells in before.items():
        assert cells.items() <= wb.contents(document, name).items()
    assert wb.cell(document, "Supply library", "A21").Formula.startswith("=IF")
    boiler = rows_of(document, "Supply library", 3)["Wood-chip boiler 7 MW"]
    assert boiler["Capital cost [GBP/kW]"] == pytest.approx(733.7 * 0.8)
    # Its cell is formatted as a percentage, and that of the minimum load is not.
    assert (boiler["Auxiliary power [%]"], boiler["Minimum load [%]"]) == pytest.approx((0.02216, 20))
    assert rows_of(document, "Stores", 0)["Steel tank"]["Life [years]"] == 40
    # The library leaves this boiler off, so its fuel needs no price yet, and the user is told how to turn it on.
    said = " ".join(str(value) for _, value in wb.contents(document, "Input check").values())
    assert "OK: no problems." in said
    assert 'until you set "May be chosen" to Yes; see their Notes: Wood-chip boiler 7 MW.' in said
    assert wb.cell(document, "Fuels", "C6").Formula == ""
    assert ecs("add", "--live", "--library", "dea", "--plant", "Pit", "--rate", 0.8).exit_code == 0
    assert rows_of(document, "Stores", 0)["Pit store"]["Capacity [kWh]"] == 4_500_000
    assert wb.settings_are_restored(document)
