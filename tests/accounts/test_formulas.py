"""Every feature's formulas, worked out again by LibreOffice."""

import openpyxl
import pytest

import ecs_core
from tests.model.random_cases import FEATURES, FORMS, random_study
from tests.support.office import convert, disagreements, needs_office

pytestmark = needs_office
# Half the features at a time is quick to design.
MIXED = {"first": list(FEATURES)[::2], "second": list(FEATURES)[1::2]}


def everything_installed(seed, form):
    """Only installed plant has columns in the schedule, so this simulates one of everything."""
    study = random_study(seed, form=form, steps=4, forced=FEATURES, barred={"least hours", "objective"})
    for row in (*study.units, *study.stores):
        row["Installed"] = 1
        if not {"Rating", "Capacity", "Attached to"} & set(row):
            row["Installed size"] = 800
    return ecs_core.simulate(study.case(), gap=0.05, confirm=True)


def designed(seed, form, features):
    return ecs_core.design(
        random_study(seed, form=form, steps=4, forced=MIXED[features]).case(), gap=0.05, confirm=True
    )


RUNS = {
    **{f"simulate {form} {seed}": (everything_installed, seed, form) for form in FORMS for seed in (1, 2)},
    **{f"design {form} {half}": (designed, 3, form, half) for form in FORMS for half in MIXED},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """LibreOffice is slow to start, so it takes all the workbooks at once."""
    folder = tmp_path_factory.mktemp("formulas")
    (folder / "bare").mkdir()
    for name, (run, *arguments) in RUNS.items():
        run(*arguments).save(folder / f"{name}.xlsx")
        # This drops the cached values.
        openpyxl.load_workbook(folder / f"{name}.xlsx").save(folder / "bare" / f"{name}.xlsx")
    convert(list((folder / "bare").iterdir()), folder / "recalculated")
    return folder


@pytest.mark.parametrize("name", RUNS)
@pytest.mark.slow
def test_every_formula_agrees_and_none_is_an_error(folder, name):
    worked_out = openpyxl.load_workbook(folder / "recalculated" / f"{name}.xlsx", data_only=True)
    wrong, formulas = disagreements(folder / f"{name}.xlsx", worked_out)
    assert wrong == []
    assert formulas > 500
    assert worked_out["Summary"]["A3"].value.startswith("OK")
