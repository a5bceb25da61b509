"""Templates in another currency: every amount is multiplied by the rate, and nothing else changes."""

import numpy as np
import pytest

from ecs_core.case.case import TABLES
from ecs_core.case.fields import inputs_of
from ecs_core.case.measures import MONEY
from ecs_core.case.settings import Settings
from ecs_core.rules.pound_defaults import POUND_DEFAULTS
from ecs_core.sheets.currencies import in_currency
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.templates import blank_book, example_book, example_names, library_names

RATE = 12.5


def row_of(book, sheet, label):
    return next(row for row in book.grid(sheet).rows if row[:1] == [label])


def assert_converted(before, after):
    """The readers say what each cell means, so this does not share the conversion's way of finding money."""
    pairs = [(before.settings, after.settings)]
    pairs += [pair for table in TABLES for pair in zip(getattr(before, table), getattr(after, table), strict=True)]
    for old, new in pairs:
        for name, declared in inputs_of(type(old)).items():
            was, now = getattr(old, name), getattr(new, name)
            if name == "currency" or name in POUND_DEFAULTS:
                continue
            is_amount = MONEY in declared.spec.unit and was is not None
            assert now == (pytest.approx(was * RATE) if is_amount else was), name
    for name, series in before.series.items():
        factor = RATE if MONEY in series.spec.unit else 1
        np.testing.assert_allclose(after.series[name].values, series.values * factor, err_msg=name)


@pytest.mark.parametrize("name", example_names())
def test_an_example_is_converted_whole_under_every_scenario(name):
    book = example_book(name)
    before, after = read_study(book), read_study(in_currency(book, "SEK", RATE))
    assert (after.currency, after.errors) == ("SEK", ())
    assert len(after.warnings) == len(before.warnings)
    assert_converted(before.case, after.case)
    for scenario in before.scenarios:
        converted, messages = after.under(scenario)
        assert {each.kind for each in messages} <= {"note"}
        assert_converted(before.under(scenario)[0], converted)


def test_years_and_sensitivities_convert_amounts_but_not_factors():
    years = in_currency(example_book("expansion"), "DKK", 10).grid("Years").rows
    assert [row[3:5] for row in years[3:]] == [[1, 2], [180, 184.5], [1, 1.02], [1, 1.02], [0.41, 0.39]]
    harrogate = in_currency(example_book("harrogate"), "DKK", 10)
    assert row_of(harrogate, "Sensitivities", "Natural gas")[3:] == [1, 3, 5]


@pytest.mark.parametrize("library", library_names())
def test_no_unit_keeps_the_old_currency(library):
    book = in_currency(blank_book(True, library), "NOK", 13)
    texts = [cell.text for grid in book.grids for cell in grid.filled()]
    assert [text for text in texts if text.startswith(("GBP", "EUR")) or "[GBP" in text or "[EUR" in text] == []
    assert "Capital cost [NOK/kW]" in texts


def test_money_is_never_relabelled():
    with pytest.raises(ValueError, match="a rate is needed"):
        in_currency(blank_book(library="eti"), "EUR", None)


def test_every_default_that_is_an_amount_is_known_to_be_in_pounds():
    inputs = [each for record in (Settings, *TABLES.values()) for each in inputs_of(record).values()]
    amounts = [each.name for each in inputs if MONEY in each.spec.unit and (each.default or each.spec.suggested)]
    assert sorted(amounts) == sorted(POUND_DEFAULTS)


@pytest.mark.parametrize("full", [False, True])
def test_defaults_in_pounds_are_converted_where_they_are_used(full):
    pipes = read_study(in_currency(example_book("expansion", full), "DKK", 10)).case.settings
    assert (pipes.pipe_cost, pipes.pipe_cost_per_mm) == pytest.approx((12_173, 59.225))
    city = in_currency(example_book("city", full), "DKK", 10)
    assert row_of(city, "Settings", "Boiler compensation a household")[1:3] == [10_000, "DKK"]


def test_defaults_in_pounds_are_not_shown_as_another_currency():
    for book, currency in (
        (in_currency(blank_book(True), "SEK", None), "SEK"),
        (blank_book(True, "typical-days"), "EUR"),
    ):
        _, value, unit, help_text = row_of(book, "Settings", "Pipe cost")
        assert (value, unit) == (None, f"{currency}/m")
        assert "1,217.3 GBP/m" in help_text


def test_a_default_in_pounds_that_is_used_in_another_currency_is_warned_of():
    book = in_currency(example_book("expansion"), "DKK", 10)
    row_of(book, "Settings", "Pipe cost")[1] = None
    warnings = [each for each in read_study(book).warnings if "unconverted" in each.message]
    assert [(each.source.sheet, each.message[:24]) for each in warnings] == [("Settings", '"Pipe cost" is not given')]
    assert not any("unconverted" in each.message for each in read_study(example_book("expansion")).warnings)
