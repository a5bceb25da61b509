"""Follows the precedents of the main figures as an auditor would, in the saved file alone."""

import re

import openpyxl
import pytest

import ecs_core
from ecs_core.cells.names import INPUT_SHEETS
from tests.support import studies
from tests.support.command import find
from tests.support.office import needs_office, recalculated

INPUT_FILL, DECISION_FILL = "FFFFF9DB", "FFEDE4F7"
ROW_NUMBERS = {"Step", "Day number", "Number", "Year", "From year", "To year", "First step", "Last step"}
REFERENCE = re.compile(r"(?:(?:'([^']+)'|(\w+))!)?(\$?[A-Z]{1,3}\$?\d+(?::\$?[A-Z]{1,3}\$?\d+)?)(?![\w(])")
LINK, THEN, NOW, AGREES = 4, 5, 6, 7


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("trail") / "results.xlsx"
    demand = studies.bands({"Heat demand, kW": [2000, 500], "Power demand, kW": [100, 100]})
    units = [{**studies.BOILER, "Capital cost": 80, "Heat efficiency": 90, "Life": 15}]
    customers = [{"Name": "Homes", "Share of heat": 100, "Heat price": 70}]
    settings = {"Capital charge": "Annuity", "Equipment life": 20, "Discount rate": 6}
    studies.design(demand, units, prices={"Import price": 120}, customers=customers, settings=settings).save(path)
    return path


def precedents(cell):
    book, formula = cell.parent.parent, re.sub(r'"[^"]*"', "", cell.value)
    for quoted, bare, cells in REFERENCE.findall(formula):
        found = book[quoted or bare or cell.parent.title][cells.replace("$", "")]
        yield from (each for row in found for each in row) if isinstance(found, tuple) else [found]


def ends_of(start):
    seen, waiting = {start}, [start]
    while waiting:
        cell = waiting.pop()
        if cell.data_type == "f":
            waiting += (new := set(precedents(cell)) - seen)
            seen |= new
        elif isinstance(cell.value, int | float):
            yield cell


def header_of(cell):
    above = (cell.parent.cell(row, cell.column) for row in range(cell.row - 1, 0, -1))
    return next((each.value for each in above if each.font.color and each.font.color.rgb == "FFFFFFFF"), None)


def typed_cell(sheet, row):
    """The input cell to which a row of the trail leads, by its link and by its live formula alike."""
    link = sheet.cell(row, LINK).value
    if not str(link).startswith("=HYPERLINK"):
        return None
    (typed,) = precedents(sheet.cell(row, NOW))
    assert link.endswith(f'"{typed.parent.title}!{typed.coordinate}")')
    assert typed.parent.title in INPUT_SHEETS
    assert sheet.cell(row, THEN).value == typed.value
    assert set(precedents(sheet.cell(row, AGREES))) == {sheet.cell(row, THEN), sheet.cell(row, NOW)}
    return typed


def typed_behind(start):
    """The values typed in the cells at which a figure's trail ends."""
    workings, typed = start.parent.parent["Workings"], set()
    shown_at = {
        next(precedents(cell)): cell.row
        for cell in workings["B"]
        if cell.data_type == "f" and cell.value.startswith("=Schedule!")
    }
    for end in ends_of(start):
        fill = end.fill.fgColor.rgb
        assert fill in (INPUT_FILL, DECISION_FILL) or header_of(end) in ROW_NUMBERS, end
        if end in shown_at:
            typed.add(typed_cell(workings, shown_at[end]))
        elif fill == INPUT_FILL and end.column == 2:
            typed.add(typed_cell(end.parent, end.row))
    return {(cell.parent.title, cell.value) for cell in typed if cell}


def test_each_main_figure_leads_to_the_cells_that_it_rests_on(saved):
    book = openpyxl.load_workbook(saved)
    summary = book["Summary"]
    labels = [cell for row in summary.iter_rows() for cell in row if str(cell.value).startswith("Net present value")]
    against_base, for_owner = (summary.cell(cell.row, 2 if cell.column == 1 else 10) for cell in labels)
    of_cost = {("Fuels", 20), ("Tariffs", 120), ("Supply library", 80), ("Supply library", 90), ("Supply library", 15)}
    assert typed_behind(summary["B7"]) >= {*of_cost, ("Settings", 6), ("Demand", 365)}
    assert typed_behind(summary["B11"]) >= {("Fuels", 200), ("Supply library", 90)}
    assert ("Fuels", 20) not in typed_behind(summary["B11"])
    assert typed_behind(against_base) >= {*of_cost, ("Demand", 2000)}
    assert typed_behind(for_owner) >= {*of_cost, ("Customers", 70)}


@needs_office
def test_a_changed_cell_shows_beside_its_input_and_nowhere_else(saved, tmp_path):
    price = find(openpyxl.load_workbook(saved)["Fuels"], "Price").offset(1, 0).coordinate
    (edited,) = recalculated(saved, tmp_path, {("Fuels", price): 25})
    rows = [row[:AGREES] for row in edited["Workings"].iter_rows(values_only=True)]
    changed = [(row[0], row[1], *row[LINK - 1 : NOW]) for row in rows if row[-1] == "CHANGED"]
    assert changed == [("Gas: Price", 20, f"Fuels!{price}", 20, 25)]
    assert sum(row[-1] == "OK" for row in rows) > 15


@needs_office
@pytest.mark.slow
def test_typing_over_a_yellow_cell_of_a_result_sheet_turns_the_banner(saved, tmp_path):
    book = openpyxl.load_workbook(saved)
    cells = [("Workings", "Gas: Price"), ("Workings", "Grid carbon factor"), ("Business case", "NPV discount rate")]
    edits = [{(sheet, find(book[sheet], label).offset(0, 1).coordinate): 0.01} for sheet, label in cells]
    banners = [each["Summary"]["F3"].value[:7] for each in recalculated(saved, tmp_path, {}, *edits)]
    assert banners == ["OK: the", "WHAT IF", "WHAT IF", "WHAT IF"]


@needs_office
@pytest.mark.slow
def test_opposite_changes_and_a_number_typed_over_a_formula_turn_the_banner(saved, tmp_path):
    book = openpyxl.load_workbook(saved)
    up, down = (
        find(book["Business case"], f"{each} price growth").offset(0, 1).coordinate for each in ("Fuel", "Other")
    )
    edits = [{("Business case", up): 0.02, ("Business case", down): -0.02}, {("Summary", "J13"): 1e6}]
    assert [each["Summary"]["F3"].value[:7] for each in recalculated(saved, tmp_path, *edits)] == ["WHAT IF"] * 2


def test_the_index_leads_to_each_table_and_the_names_to_their_figures(tmp_path):
    ecs_core.design(ecs_core.load_example("harrogate")).save(tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    links = [re.search(r'#Workings!(\w+)","Go to: (.*)"', str(cell.value)) for cell in book["Workings"]["A"]]
    *tables, _ = (link.groups() for link in links if link)
    assert len(tables) > 4
    assert all(book["Workings"][cell].value == title for cell, title in tables)
    for name, label in {
        "ecs_total_cost": "Total cost",
        "ecs_cost_of_heat": "Cost of heat",
        "ecs_carbon": "CO2",
    }.items():
        ((sheet, cell),) = book.defined_names[name].destinations
        assert book[sheet][cell.replace("$", "")].offset(0, -1).value.startswith(f"{label} [")
