"""Which cells a user's formula points at, and what is said when one has moved."""

from ecs_core.case.problems import Source
from ecs_core.sheets.pointers import Target, moved_cells, pointer, targets_of
from ecs_core.sheets.writing.description import Sheet
from ecs_core.sheets.writing.looks import Look
from tests.support.studies import grid

BEFORE = [[None, "Ours", "Theirs"], ["Cost", 1, 2], ["Carbon", 3, 4]]


def warnings(rows, row, column):
    sheet = Sheet("Summary", "#000000")
    for number, values in enumerate(grid("Summary", rows).rows):
        sheet.put_row(number, values, Look.PLAIN)
    return moved_cells(
        [pointer(Source("Mine", "A1"), Target("Summary", row, column), grid("Summary", BEFORE))], [sheet]
    )


def test_references_are_found_but_not_in_texts_or_other_workbooks():
    formula = """=SUM('Business case'!$B$7:B9)+Summary!AA10&"Checks!A1"+[old.xlsx]Summary!B7+'[o p.xlsx]Plan'!A1"""
    assert list(targets_of(formula)) == [Target("Business case", 6, 1), Target("Summary", 9, 26)]


def test_a_new_value_in_the_same_place_is_no_move():
    assert warnings([BEFORE[0], ["Cost", 5, 6], BEFORE[2]], 1, 1) == []


def test_a_moved_row_or_column_is_followed():
    said = 'Your formula in Mine!A1 points at Summary!C3, which was "Carbon, Theirs". It is now at Summary!'
    assert warnings([*BEFORE[:2], ["Fuel", 7, 8], BEFORE[2]], 2, 2) == [f"{said}C4."]
    assert warnings([[None, "Theirs", "Ours"], *BEFORE[1:]], 2, 2) == [f"{said}B3."]


def test_a_figure_that_has_gone():
    assert warnings(BEFORE[:2], 2, 1)[0].endswith("It has moved or gone.")
