"""The plant of a reduced series on the full one, and the largest study."""

import json
import threading

import openpyxl
import pytest
from click.testing import CliRunner

import ecs_core
from ecs_core._api.running import run
from ecs_core.cli import main
from ecs_core.preprocess.period import Task
from tests.support import studies

# Three days in steps of 12 hours. The last two average to 2 MW, which hides that one has 1 MW and the other 3 MW.
DEMAND = studies.dated({"Heat demand [MW]": [4, 4, 1, 1, 3, 3]}, step_minutes=720)
REDUCED = {"Time resolution": "Typical days", "Typical days": 2}
SETTING = "Try the plant on the full series"
BASE = {**studies.BOILER, "Name": "Base", "Capital cost": 100}
PEAK = {**studies.BOILER, "Name": "Peak", "Heat efficiency": 50}


def study(units=(BASE, PEAK), **settings):
    return studies.case(DEMAND, list(units), settings={**REDUCED, **settings})


def test_averaging_hides_the_best_size(tmp_path):
    # A MW of Base costs 100,000, and saves 20 x 2,920 = 58,400 for each of the three days on which it runs.
    result = ecs_core.design(study(), compare=True, confirm=True)
    found = result.to_dict()["short_cut"]
    assert studies.sizes(result)["Base"] == pytest.approx(2)
    assert found["promised_cost"] == result.annual["total_cost"] == pytest.approx(200_000 + 58_400 * (6 + 2 * 2))
    assert found["real_cost"] == pytest.approx(200_000 + 58_400 * (5 + 2 * 3))
    assert found["best_cost"] == pytest.approx(300_000 + 58_400 * (7 + 2 * 1))
    assert found["difference"] == pytest.approx(16_800)
    assert found["serves_full_series"] and not found["notes"]
    result.save(tmp_path / "results.xlsx")
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    for sheet in ("Summary", "Checks"):
        assert "The short cut cost 16,800 GBP a year." in [cell.value for cell in book[sheet]["A"]]
    command = ["design", str(tmp_path / "results.xlsx"), "-o", str(tmp_path / "again.xlsx")]
    assert "The short cut cost 16,800" in CliRunner().invoke(main, [*command, "--compare"]).stdout
    assert "short_cut" not in json.loads(CliRunner().invoke(main, [*command, "--json"]).stdout)


def test_a_plant_that_cannot_turn_down_far_enough():
    large = {**studies.BOILER, "Name": "Large", "Rating": 4000, "Minimum load": 50, "Capital cost": 1}
    result = ecs_core.design(study([large, {**PEAK, "Capital cost": 1}], **{SETTING: "Yes"}), confirm=True)
    found = result.to_dict()["short_cut"]
    assert (found["serves_full_series"], found["real_cost"], found["difference"]) == (False, None, None)
    assert found["best_cost"] == pytest.approx(5_000 + 58_400 * (7 + 2 * 1))
    assert "cannot serve the full series" in result._answer.short_cut_in_words[1]


def test_cancel_keeps_the_first_result():
    cancel = threading.Event()

    def on_progress(progress):
        if "full series" in progress.stage:
            cancel.set()

    result = ecs_core.Result(
        run(study()._loaded, Task.DESIGN, on_progress=on_progress, cancel=cancel, compare=True, confirm=True)
    )
    assert result.annual["total_cost"] == pytest.approx(784_000)
    assert result.to_dict()["short_cut"]["notes"][-1] == "Design on the full series: Not run: cancelled."


@pytest.mark.parametrize(("settings", "where"), [({SETTING: "Yes"}, "Settings!B"), ({}, "given for this run")])
def test_no_effect_without_a_reduction(settings, where):
    result = ecs_core.design(studies.case(DEMAND, [BASE], settings=settings), compare=True, confirm=True)
    (warning,) = [each for each in result.warnings if f"{SETTING} has no effect" in each]
    assert warning.startswith(where)
    assert "short_cut" not in result.to_dict()


def test_too_large_a_study_is_refused_unless_reduced():
    year = studies.dated({"Heat demand [MW]": [1 + hour % 24 / 24 for hour in range(8760)]}, start="2025-01-01")
    rated = [{**BASE, "Name": f"Boiler {number}", "Rating": 1000} for number in range(284)]
    units = [*rated, {**BASE, "At most": 2}]
    with pytest.raises(ecs_core.InputError, match=r"Supply library!A286: .* 8,760 steps x 286 types.*Time resolution"):
        studies.case(year, units)
    studies.case(year, units, settings=REDUCED)
    studies.case(year, [{**units[0], "May be chosen": "No"}, *units[1:]])
