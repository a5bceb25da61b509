from ecs_core.cli.display import tables_in_words
from ecs_core.formulas.pages import Page
from ecs_core.formulas.tables import Role, Table


def test_a_single_figure_keeps_its_label_when_it_is_text():
    table = Table("Returns")
    table.fact("Payback", "never")
    table.add("Investment", "", Role.INPUT, 20_000.0)
    assert tables_in_words(Page("Plan", "", [table]), "GBP") == ["Returns", "  Payback: never", "  Investment 20,000"]


def test_a_row_is_one_line_that_starts_with_its_name():
    table = Table("Plant", rows=1)
    table.label("Item", ["Boiler"])
    table.add("Count", "", Role.INPUT, 2.0)
    assert tables_in_words(Page("Plan", "", [table]), "GBP") == ["Plant", "  Boiler; Count 2"]
