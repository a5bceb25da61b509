"""The choices on Start, and the workbook that they make."""

import openpyxl
import pytest

from ecs_core.case.problems import InputError
from ecs_core.cells.files import read_workbook
from ecs_core.cells.grid import Fault, Grid
from ecs_core.sheets.choices import Choices, DemandForm, choices_on_start
from ecs_core.sheets.importing import with_series
from ecs_core.sheets.new_study import write_new_study
from ecs_core.sheets.reading.series_requests import chosen_file
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.writing.start import start_sheet
from tests.sheets.reading.series_support import hours, lines, write
from tests.support.command import add_my_sheet, ecs_json, find

CURRENCY, RATE, LIBRARY = "Currency of the study", "Exchange rate", "Library of plant"


def start(typed=None, with_buttons=True):
    """Start as it is written, with {label: value} typed beside the labels."""
    sheet = start_sheet("GBP", "", "", with_buttons)
    rows = [[None] * 3 for _ in range(sheet.extent.rows)]
    for run in sheet.runs:
        for row, value in enumerate(run.values, run.row):
            rows[row][run.column] = value
    for label, value in (typed or {}).items():
        next(row for row in rows if row[0] == label)[1] = value
    return Grid("Start", rows)


def beside(label):
    return next(cell for cell in start().filled() if cell.text == label).moved(columns=1)


def test_start_as_it_comes_asks_for_a_blank_study():
    assert choices_on_start(start()) == Choices(demand=DemandForm.BANDS, file_name="New study.xlsm")


def test_choices_are_found_by_their_labels_wherever_they_are():
    grid = start({LIBRARY: " ETI ", CURRENCY: "€", RATE: 1.2, "Demand as": "series", "Optional sheets": "Yes"})
    moved = Grid("Start", [[], *([None, *row] for row in reversed(grid.rows))])
    assert choices_on_start(moved) == Choices(None, "eti", "EUR", 1.2, DemandForm.SERIES, full=True)


@pytest.mark.parametrize(("typed", "rate"), [("8,7", 8.7), ("7,463", 7.463), ("7.463", 7.463), (" 0,85 ", 0.85)])
def test_a_rate_may_be_text_with_either_decimal_mark(typed, rate):
    assert choices_on_start(start({RATE: typed})).rate == rate


@pytest.mark.parametrize(
    ("label", "typed", "said"),
    [
        (RATE, "about nine", "plain number"),
        (RATE, "9%", "plain number"),
        (RATE, True, "plain number"),
        (RATE, Fault("#DIV/0!"), "#DIV/0!"),
        (CURRENCY, "kroner", "Choose from: GBP, EUR"),
        ("Start from", "harogate", 'Did you mean "harrogate"'),
        ("Demand as", "hourly", "Bands, Series"),
    ],
)
def test_a_bad_choice_is_refused_at_its_cell(label, typed, said):
    with pytest.raises(InputError, match=said) as refused:
        choices_on_start(start({label: typed}))
    assert [each.source for each in refused.value.problems] == [beside(label).source]


def test_a_rate_that_excel_made_a_date_of_is_refused():
    grid = start({RATE: 42005.0})
    grid.formats[beside(RATE).row, 1] = "mmm yy"
    with pytest.raises(InputError, match="made a date"):
        choices_on_start(grid)


def test_a_label_that_is_missing_or_repeated_is_named():
    grid = start()
    grid.rows[beside(RATE).row] = [CURRENCY, "SEK"]
    with pytest.raises(InputError, match=f'(?s)"{CURRENCY}" is already at.*needs a cell "{RATE}"'):
        choices_on_start(grid)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Århus Ø v1.2", "Århus Ø v1.2.xlsm"),
        ("..\\a/b: [c]?", "_a_b_ (c)_.xlsm"),
        ("nul", "_nul.xlsm"),
        ("Plan.XLSM", "Plan.xlsm"),
        ("plain.xlsx", "plain.xlsx"),
        (2030.0, "2030.xlsm"),
        ("Exchange rate", "Exchange rate.xlsm"),
        (None, "city.xlsm"),
    ],
)
def test_the_file_name_is_made_safe(typed, name):
    assert choices_on_start(start({"Start from": "city", "File name": typed})).file_name == name


def test_a_missing_rate_is_asked_for_at_its_cell(tmp_path):
    with pytest.raises(InputError) as refused:
        write_new_study(tmp_path / "a.xlsm", choices_on_start(start({LIBRARY: "eti", CURRENCY: "DKK"})))
    assert str(refused.value).startswith(f'{beside(RATE).source}: The library "eti" is in GBP')
    assert '"Exchange rate": how many DKK one GBP buys' in str(refused.value)
    assert list(tmp_path.iterdir()) == []


def test_the_workbook_says_what_was_converted_and_is_never_overwritten_once_changed(tmp_path):
    choices = choices_on_start(start({LIBRARY: "eti", CURRENCY: "DKK", RATE: "8,5"}))
    path = tmp_path / choices.file_name
    made = write_new_study(path, choices)
    assert made.warnings == ()
    assert any("heat demand" in each.message for each in made.to_fill_in)
    book = openpyxl.load_workbook(path)
    assert find(book["Supply library"], "Capital cost [DKK/kW]").offset(1, 0).value == 770 * 8.5
    for sheet in ("Start", "Settings"):
        assert any("from GBP, at 8.5 DKK to 1 GBP" in str(cell) for row in book[sheet].values for cell in row)
    cell = find(book["Start"], CURRENCY).offset(0, 1)
    rule = next(rule for rule in book["Start"].data_validations.dataValidation if cell.coordinate in rule.sqref)
    assert ("DKK,SEK" in rule.formula1, cell.fill.fgColor.rgb) == (True, "FFFFF9DB")
    assert {"ecs_status", "ecs_help"} <= set(book.defined_names)
    before = add_my_sheet(path)
    with pytest.raises(InputError, match=f"{beside('File name').source}: .* exists already"):
        write_new_study(path, choices)
    assert path.read_bytes() == before


def test_only_a_workbook_with_buttons_has_cells_to_choose_in():
    assert start_sheet("GBP", "", "", with_buttons=False).prompts == []


@pytest.fixture
def for_series(tmp_path):
    path = tmp_path / "series.xlsx"
    write_new_study(path, Choices(library="eti", demand=DemandForm.SERIES))
    return path


def test_a_dated_series_can_be_pasted_into_the_empty_sheet(for_series):
    book = openpyxl.load_workbook(for_series)
    assert "Demand" not in book.sheetnames
    time, heat = find(book["Series"], "Time"), find(book["Series"], "Heat demand [kW]")
    for down, stamp in enumerate(hours("2025-01-01", 24), 1):
        time.offset(down, 0).value, heat.offset(down, 0).value = stamp, 500
    book.save(for_series)
    report = ecs_json("check", for_series, exit_code=2)
    assert report["heat_demand_mwh"] == pytest.approx(0.5 * 8760)
    assert {each["sheet"] for each in report["problems"]} == {"Tariffs"}


def test_a_price_and_then_a_heat_demand_can_be_imported_into_the_empty_sheet(for_series, tmp_path):
    heat = write(tmp_path / "heat.csv", lines(hours("2025-01-01", 24), [3] * 24))
    price = write(tmp_path / "price.csv", lines(hours("2025-01-01", 24), [80] * 24, "Time,Import price [GBP/MWh]"))
    book, _ = with_series(read_workbook(for_series), [chosen_file(price, "")])
    book, _ = with_series(book, [chosen_file(heat, "")])
    assert read_study(book).case.series["Import price"].values.tolist() == [80] * 24
    assert read_study(book).case.series["Heat demand"].values.tolist() == [3] * 24
