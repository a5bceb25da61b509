"""The questions of Import series, and its record on Series sources, without Excel."""

from ecs_core.cells.grid import Grid
from ecs_core.excel.importing import ImportQuestion, import_series
from ecs_core.sheets.importing import with_grids
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.templates import blank_book
from tests.sheets.reading.series_support import hours, write


def delivered(book, delivery):
    """The workbook once the delivery has been typed into it."""

    def value(typed):
        return typed.removeprefix("'") or None if isinstance(typed, str) else typed

    pages = [page for page in delivery.pages if page.name.startswith("Series")]
    return with_grids(book, *(Grid(page.name, [list(map(value, row)) for row in page.rows]) for page in pages))


def number_of(prompt, words):
    assert isinstance(prompt, ImportQuestion)
    return next(line.split()[0] for line in prompt.text.splitlines() if line[:1].isdigit() and line.endswith(words))


def heat_mw(book):
    return read_study(book).traces[0].values.tolist()


def test_the_user_picks_from_lists_and_can_correct_the_record(tmp_path):
    rows = [
        f"{time},{meter},{times * (1 + time.hour % 2)},{time.hour}"
        for time in hours("2025-01-01", 48)
        for meter, times in (("M1", 1), ("M2", 2))
    ]
    path, book, answers = write(tmp_path / "m.csv", ["Time,Meter,Load,Other", *rows]), blank_book(as_series=True), []
    for words in ("Heat demand", "Meter = M2", "Load", " MW"):
        answers.append(number_of(import_series(book, path, answers), words))
    book = delivered(book, import_series(book, path, answers))
    assert heat_mw(book) == [2, 4] * 24
    header, row = book.grid("Series sources").rows[3:5]
    record = dict(zip(header, row, strict=False))
    assert [record[label] for label in ("Rows", "Time columns", "Value column", "Unit", "Filter")] == [
        *("2 to end", "A", "Load", "MW", "Meter = M2")
    ]
    row[header.index("Filter")], row[header.index("Unit")] = "Meter = *", "kW"
    again = number_of(import_series(book, path, []), "Series sources say")
    book = delivered(book, import_series(book, path, [again]))
    assert heat_mw(book) == [0.003, 0.006] * 24
    assert [each[header.index("Add")] for each in book.grid("Series sources").rows[4:6]] == [None, "Yes"]


def test_a_file_that_is_refused_gets_a_row_to_fill_in(tmp_path):
    path = write(
        tmp_path / "m.csv", ["Time,Heat [MW]", *(f"{time},-{1 + time.hour % 2}" for time in hours("2025-01-01", 24))]
    )
    book = blank_book(as_series=True)
    book = delivered(book, import_series(book, path, ["Heat demand"]))
    header, row = book.grid("Series sources").rows[3:5]
    assert "turn their sign" in row[header.index("Notes")]
    row[header.index("Multiply by")] = -1.0
    assert heat_mw(delivered(book, import_series(book, path, ["1"]))) == [1, 2] * 12
