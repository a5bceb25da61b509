import re

import openpyxl
import pytest

from ecs_core.case.case import TABLES
from ecs_core.case.fields import inputs_of
from ecs_core.case.settings import Settings
from ecs_core.cells.reader import CellReader
from ecs_core.sheets.reading.study import read_study, read_tables
from ecs_core.sheets.templates import blank_book, example_book, example_names, library_names
from ecs_core.sheets.writing.inputs import MAY_VARY
from ecs_core.sheets.writing.workbook import input_workbook
from tests.support.command import ecs, find
from tests.support.studies import bands, book


@pytest.fixture(scope="module")
def blank(tmp_path_factory):
    path = tmp_path_factory.mktemp("blank") / "blank.xlsx"
    assert ecs("new", path).exit_code == 0
    return openpyxl.load_workbook(path)


def rule_for(cell):
    return next(rule for rule in cell.parent.data_validations.dataValidation if cell.coordinate in rule.sqref)


def test_the_demand_tables_are_those_of_appendix_c(blank):
    rows = [row[:5] for row in blank["Demand"].iter_rows(values_only=True)]
    assert rows.count(("week days", "hours", "Winter", "Summer", "Transition")) == 2
    assert rows.count(("weekend", "hours", "Winter", "Summer", "Transition")) == 2
    assert ("0600 - 1200", 7, None, None, None) in rows
    assert {"Thermal, MW", "Electrical, MW", "Baseload", "Peak", "Days"} <= {row[0] for row in rows}


def test_cells_have_units_help_drop_downs_and_a_colour(blank):
    library = blank["Supply library"]
    capital, technology = find(library, "Capital cost [GBP/kW]"), find(library, "Technology")
    assert "each kW" in capital.offset(-1, 0).value
    assert "each kW" in rule_for(capital.offset(1, 0)).prompt
    assert capital.offset(1, 0).fill.fgColor.rgb == "FFFFF9DB"
    assert "Gas engine,Gas turbine" in rule_for(technology.offset(1, 0)).formula1
    assert rule_for(find(library, "Fuel").offset(1, 0)).formula1.startswith("Fuels!")
    assert find(blank["Settings"], "Format version").offset(0, 1).value == 4


def test_the_full_template_has_every_input(tmp_path):
    assert ecs("new", tmp_path / "full.xlsx", "--full").exit_code == 0
    full = openpyxl.load_workbook(tmp_path / "full.xlsx")
    for record in TABLES.values():
        headers = [cell.value.split(" [")[0] for cell in full[record.sheet][4] if cell.value]
        assert headers == [declared.spec.label for declared in inputs_of(record).values()]


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("name", example_names())
def test_examples_and_all_their_scenarios_are_sound(name, full):
    study = read_study(example_book(name, full))
    assert study.every_error == ()
    assert [each for each in study.every_warning if each.kind == "question"] == []


def test_harrogate_has_no_empty_sheet_or_column():
    for grid in example_book("harrogate").grids:
        if grid.name not in ("Settings", "Demand"):
            empty = [
                h for c, h in enumerate(grid.rows[3]) if not any(grid.value(r, c) is not None for r in range(4, 99))
            ]
            # Scenarios 5a and 5b fill this one in.
            assert empty in ([], ["Installed size [kWh]"])


def columns(sheet):
    """The labels of the columns that show, and of those that are folded."""
    spans = [range(each.min, each.max + 1) for each in sheet.column_dimensions.values() if each.hidden]
    labels = {cell.value.split(" [")[0]: any(cell.column in span for span in spans) for cell in sheet[4] if cell.value}
    return [label for label in labels if not labels[label]], [label for label in labels if labels[label]]


def test_the_usual_columns_come_first_and_the_rare_ones_are_folded(blank):
    shown, folded = columns(blank["Supply library"])
    assert shown[:10] == [
        *("Name", "Technology", "Fuel", "Rating", "Capital cost", "Life"),
        *("Heat efficiency", "Power efficiency", "COP", "Minimum load"),
    ]
    assert len(shown) == 15
    assert {"Lifespan", "Heat at 75%", "Fuel with firing", "Footprint width", "CO2 of manufacture"} <= set(folded)


@pytest.mark.parametrize("library", library_names())
def test_no_column_with_a_value_is_folded(library):
    for sheet in input_workbook(study := read_study(blank_book(library=library))):
        for column in sheet.folded:
            grid = study.book.grid(sheet.name)
            assert all(grid.value(row, column) is None for row in range(4, len(grid.rows)))


def test_the_samples_are_not_read_but_would_be_sound_if_typed():
    blank = blank_book()
    untouched = read_study(blank)
    assert not any(read_tables(blank, CellReader()).values())
    assert untouched.warnings == ()
    tables = [blank.grid(name) for name in ("Supply library", "Stores", "Fuels")]
    for grid in tables:
        grid.rows.append([text.partition("Example: ")[2].replace("(blank)", "") or None for text in grid.rows[2]])
    typed = book(bands({"Heat demand, MW": [2]}), [], fuels=[], prices={"Export price": 50})
    typed.grids.extend(tables)
    study = read_study(typed)
    assert (study.errors, study.warnings) == ((), ())
    assert [each.name for each in (*study.case.units, *study.case.stores)] == ["Engine 1 MW", "Tank"]


def test_help_is_in_sentences_that_fit_a_prompt():
    for record in (Settings, *TABLES.values()):
        for spec in (each.spec for each in inputs_of(record).values()):
            assert len(spec.help) + len(f" {MAY_VARY}") * spec.varies <= 255, spec.label
            assert spec.help.endswith("."), spec.label
            assert not re.search(r"(^|\. )(Of |Blank:|Yes:|No:)", spec.help), spec.label
