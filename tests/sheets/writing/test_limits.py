import pytest

from ecs_core import EcsError
from ecs_core.case.fields import inputs_of
from ecs_core.case.plant import Unit
from ecs_core.cells.reader import choices
from ecs_core.sheets.writing.description import CellRun, Sheet
from ecs_core.sheets.writing.looks import Style
from ecs_core.sheets.writing.xlsx import workbook_bytes


@pytest.mark.parametrize(
    ("run", "words"),
    [
        (CellRun(0, 16_384, Style(), [1.0]), "16,385 columns"),
        (CellRun(0, 0, Style(), [1.0], ["=1" + "+0" * 4096]), "8,194 char"),
    ],
)
def test_what_excel_cannot_hold_is_refused(run, words):
    with pytest.raises(EcsError, match=words):
        workbook_bytes([Sheet("Schedule", "#000000", [run])])


def test_the_technologies_fit_in_a_drop_down():
    assert len(",".join(choices(inputs_of(Unit)["technology"].kind))) <= 255
