import numpy as np
import pytest

from ecs_core.formulas.tables import Table
from ecs_core.formulas.terms import ONE, ZERO
from ecs_core.sheets.writing.places import Place, Places


@pytest.fixture
def formula():
    singles, columns, places = Table("Singles"), Table("Columns", 2), Places()
    figures = {name: singles.input(name, "", value, []) for name, value in (("a", 2.0), ("b", 3.0))}
    figures["x"] = columns.input("x", "", np.array([4.0, 5.0]), [])
    for column, figure in enumerate(figures.values()):
        places.assign(figure, Place("Here", 0, column))

    def of(build):
        term = build(**figures)
        return places.formulas(term, "Here", np.size(term.value)), np.atleast_1d(term.value).tolist()

    return of


@pytest.mark.parametrize(
    ("build", "texts", "values"),
    [
        (lambda a, b, x: a - (b - a), ["=$A$1-($B$1-$A$1)"], [1]),
        (lambda a, b, x: a / (b * a), ["=$A$1/($B$1*$A$1)"], [1 / 3]),
        # A sheet would read -a^b as (-a)^b.
        (lambda a, b, x: -(b**a), ["=-($B$1^$A$1)"], [-9]),
        (lambda a, b, x: a + -ONE * b, ["=$A$1-$B$1"], [-1]),
        (lambda a, b, x: x * ONE * a + ZERO * b, ["=C1*$A$1", "=C2*$A$1"], [8, 10]),
        (lambda a, b, x: x[1] * (a + b), ["=$C$2*($A$1+$B$1)"], [25]),
    ],
)
def test_formula_and_value_agree(formula, build, texts, values):
    assert formula(build) == (texts, values)
