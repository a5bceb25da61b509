"""Batches, on this computer's processes and on a Dask cluster on the loopback address."""

import json
import shutil
import subprocess
import sys
import time

import psutil
import pytest
from distributed import LocalCluster

import ecs_core
from ecs_core._api import batching
from ecs_core._api.batching import run_batch
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.writing.workbook import input_workbook
from ecs_core.sheets.writing.xlsx import workbook_bytes
from ecs_core.studies.workers import Workers
from tests.studies.test_studies import SCENARIOS, engine_case
from tests.support import studies
from tests.support.command import add_my_sheet, ecs

ZONES = 12
# Zone n has n MW, at 175,200 a MW, and stands for two zones.
TOTAL = 2 * 175_200 * sum(range(1, ZONES + 1))


def write_zone(folder, number, mw=None):
    book = studies.book(
        studies.bands({"Heat demand, MW": [mw or number]}), [studies.BOILER], settings={"Zones like this one": 2}
    )
    (folder / f"zone {number}.xlsx").write_bytes(workbook_bytes(input_workbook(read_study(book))))


@pytest.fixture
def zones(tmp_path):
    (folder := tmp_path / "zones").mkdir()
    for number in range(1, ZONES + 1):
        write_zone(folder, number)
    return folder


def total(report):
    return report.tables["All zones, weighted"]["Total cost [GBP/year]"][0]


def written(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("*.xlsx")}


def test_a_bad_workbook_is_named_and_a_rerun_does_only_what_changed(zones, tmp_path):
    (zones / "broken.xlsx").write_text("not a workbook")
    (zones / "~$zone 1.xlsx").write_text("Excel's lock file")
    run = ecs("batch", zones, "-o", tmp_path / "all.xlsx")
    assert (run.exit_code, "broken.xlsx" in run.stderr, f"{TOTAL:,}" in run.stdout) == (2, True, True)
    before = written(tmp_path / "all")
    write_zone(zones, 1, mw=2)
    report = ecs_core.batch(zones, tmp_path / "all.xlsx")
    assert total(report) == pytest.approx(TOTAL + 2 * 175_200)
    assert report.tables["Left out"]["Workbook"].tolist() == ["broken.xlsx"]
    assert [name for name, at in written(tmp_path / "all").items() if at != before[name]] == ["zone 1-results.xlsx"]


def test_the_table_never_overwrites_a_zone(zones):
    with pytest.raises(ecs_core.InputError, match="never overwrite"):
        ecs_core.batch(zones, zones / "zone 1.xlsx")


@pytest.fixture
def pair(tmp_path):
    (folder := tmp_path / "zones").mkdir()
    write_zone(folder, 1)
    write_zone(folder, 2)
    return folder


def test_zones_with_like_or_long_names_each_keep_their_result(pair, tmp_path):
    for name in ("zone 1.xlsm", "zone 1.xlsm.xlsx", "z" * 249 + "a.xlsx", "z" * 249 + "b.xlsx"):
        shutil.copy(pair / "zone 2.xlsx", pair / name)
    assert ecs_core.batch(pair, tmp_path / "all.xlsx").status == "complete"
    before = written(tmp_path / "all")
    assert len(before) == 6
    ecs_core.batch(pair, tmp_path / "all.xlsx")
    assert written(tmp_path / "all") == before


def test_an_edited_result_of_a_zone_is_kept_and_an_edited_table_is_refused(pair, tmp_path):
    table = tmp_path / "all.xlsx"
    ecs_core.batch(pair, table)
    mine = add_my_sheet(tmp_path / "all" / "zone 1-results.xlsx")
    assert "zone 1-results (2).xlsx" in ecs("batch", pair, "-o", table).stderr
    before = written(tmp_path / "all")
    assert "zone 1-results (2).xlsx" in ecs("batch", pair, "-o", table).stderr
    assert (tmp_path / "all" / "zone 1-results.xlsx").read_bytes() == mine
    mine = add_my_sheet(table)
    write_zone(pair, 3)
    assert ecs("batch", pair, "-o", table).exit_code == 2
    assert (table.read_bytes(), written(tmp_path / "all")) == (mine, before)


def test_a_table_among_the_zones_is_no_zone_but_a_result_among_them_is(pair):
    for _ in range(2):
        report = ecs_core.batch(pair, pair / "all.xlsx")
        assert (report.status, len(report.tables["Zones"])) == ("complete", 2)
    shutil.copy(pair / "all" / "zone 1-results.xlsx", pair / "third.xlsx")
    (pair / "third" / ".done").mkdir(parents=True)
    with pytest.raises(ecs_core.InputError, match="never overwrite"):
        ecs_core.batch(pair, pair / "third.xlsx")
    with pytest.raises(ecs_core.InputError, match="never overwrite"):
        ecs_core.batch(pair, pair / "all.xlsx").save(pair / "third.xlsx")


@pytest.mark.parametrize(("owner", "name", "value"), [(ecs_core, "__version__", "0"), (batching, "_code_hash", str)])
def test_results_of_another_version_or_other_code_are_not_reused(owner, name, value, pair, tmp_path, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(owner, name, value)
        ecs_core.batch(pair, tmp_path / "all.xlsx")
    before = written(tmp_path / "all")
    ecs_core.batch(pair, tmp_path / "all.xlsx")
    assert [at != before[name] for name, at in written(tmp_path / "all").items()] == [True, True]


def test_a_record_counts_only_if_it_and_its_result_are_as_they_were(pair, tmp_path):
    ecs_core.batch(pair, tmp_path / "all.xlsx")
    results = tmp_path / "all"
    record = json.loads((results / ".done" / "zone 1.xlsx.json").read_bytes())
    record["zone"]["weight"] = 100
    (results / ".done" / "zone 1.xlsx.json").write_text(json.dumps(record))
    shutil.copy(results / "zone 1-results.xlsx", results / "zone 2-results.xlsx")
    assert total(ecs_core.batch(pair, tmp_path / "all.xlsx")) == pytest.approx(2 * 175_200 * 3)
    assert (results / "zone 2-results (2).xlsx").exists()


def test_a_batch_that_is_killed_takes_its_workers_along_and_resumes(zones, tmp_path):
    process = psutil.Popen(
        [sys.executable, "-m", "ecs_core", "batch", zones, "-o", tmp_path / "all.xlsx"], stderr=subprocess.DEVNULL
    )
    while not (done := list((tmp_path / "all" / ".done").glob("*.json"))):
        assert process.poll() is None
        time.sleep(0.01)
    children = process.children()
    process.kill()
    before = written(tmp_path / "all")
    assert total(ecs_core.batch(zones, tmp_path / "all.xlsx")) == pytest.approx(TOTAL)
    name = done[0].name.replace(".xlsx.json", "-results.xlsx")
    assert written(tmp_path / "all")[name] == before[name]
    assert [child for child in psutil.wait_procs(children, 5)[1] if child.status() != psutil.STATUS_ZOMBIE] == []


@pytest.mark.slow
def test_on_a_cluster_with_a_worker_killed(zones, tmp_path):
    with LocalCluster(2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        victims = [next(iter(cluster.workers.values())).pid]

        def kill_one(progress):
            if progress.runs[0] >= 2 and victims:
                psutil.Process(victims.pop()).kill()

        with Workers(cluster.scheduler_address, kill_one) as workers:
            report = ecs_core.Report(
                run_batch(zones, tmp_path / "all.xlsx", (None, None, None, False), workers, print)[0]
            )
        remote = ecs_core.study(engine_case(scenarios=SCENARIOS), scheduler=cluster.scheduler_address, confirm=True)
    assert (victims, report.status, len(report.tables["Zones"])) == ([], "complete", ZONES)
    assert total(report) == pytest.approx(TOTAL)
    assert remote.to_dict() == ecs_core.study(engine_case(scenarios=SCENARIOS), confirm=True).to_dict()
