"""No route that writes loses a file of the user's, or a finished answer."""

import datetime
import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest

import ecs_core
from ecs_core.cli import actions
from ecs_core.sheets.reading.study import read_study
from ecs_core.sheets.saving import file_names, in_place
from ecs_core.sheets.saving.disk import save_under_free_name
from ecs_core.sheets.saving.outputs import ANY_RUN
from ecs_core.sheets.saving.seals import FileKind, sealed
from ecs_core.sheets.writing.workbook import input_workbook
from ecs_core.sheets.writing.xlsx import workbook_bytes
from tests.support import studies
from tests.support.command import add_my_sheet, ecs, ecs_json

BOOK, RESULT, OUT = Path("a.xlsx"), Path("a-design-results.xlsx"), Path("out.xlsx")
LONG = "x" * 80
SCENARIOS = ("gas<40", "gas>40", f"{LONG} 1", f"{LONG} 2", "b")
posix = pytest.mark.skipif(sys.platform == "win32", reason="It needs the signals, links or modes of POSIX")
linux = pytest.mark.skipif(sys.platform != "linux", reason="It needs /dev/full")


@pytest.fixture(autouse=True)
def book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [{"Scenario": name, "Input": "Discount rate", "Value": 5} for name in SCENARIOS]
    cells = studies.book(studies.bands({"Heat demand, MW": [1]}), [studies.BOILER], scenarios=rows)
    BOOK.write_bytes(workbook_bytes(input_workbook(read_study(cells))))


def files():
    return {str(path): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def output_of(*arguments):
    return ecs_json(*arguments)["output"]


def is_refused(*arguments):
    """Whether the command is refused before it solves or writes anything."""
    before, run = files(), ecs(*arguments)
    return (run.exit_code, "Building the model" in run.stderr, files()) == (2, False, before)


def is_a_result(path):
    return bool({"Summary", "Study", "Zones"} & set(openpyxl.load_workbook(path, read_only=True).sheetnames))


def write_meter(path, mw=1):
    meter = openpyxl.Workbook()
    days = (datetime.date(2025, 1, 1) + datetime.timedelta(day) for day in range(365))
    for row in [("Time", "Heat demand [MW]"), *((f"{each} 00:00", mw) for each in days)]:
        meter.active.append(row)
    meter.save(path)


def command(*arguments, first=""):
    """The command as a process of its own, after the Python in `first`."""
    # A job in the background inherits a deaf ear for Ctrl-C.
    lines = ["import os, signal", "signal.signal(2, signal.default_int_handler)", first]
    start = "\n".join([*lines, "from ecs_core.__main__ import main", "main()"])
    return [sys.executable, "-c", start, *map(str, arguments)]


def during_the_solve(monkeypatch, happen):
    solve = actions.run

    def run(*arguments):
        monkeypatch.setattr(actions, "run", solve)
        happen()
        return solve(*arguments)

    monkeypatch.setattr(actions, "run", run)


ROUTES = {
    "result": ("design", BOOK, "-o"),
    "log": ("design", BOOK, "--log"),
    "model": ("design", BOOK, "--write-model"),
    "workbook": ("new",),
}


@pytest.mark.parametrize("kind", ROUTES)
def test_a_named_file_is_replaced_only_if_it_is_empty_or_untouched_and_of_its_kind(kind):
    OUT.touch()
    for _ in range(2):
        assert ecs(*ROUTES[kind], OUT).exit_code == 0
    assert not list(Path().glob("*(2)*"))
    assert all(is_refused(*route, OUT) for other, route in ROUTES.items() if other != kind)
    made = OUT.read_bytes()
    middle = len(made) // 2
    for changed in (made + b"my note", made[:middle] + b"\0\1" + made[middle + 2 :], made[:-1], b"my own"):
        OUT.write_bytes(changed)
        assert is_refused(*ROUTES[kind], OUT)
    OUT.unlink()
    OUT.mkdir()
    assert is_refused(*ROUTES[kind], OUT)


def test_a_part_that_is_added_breaks_the_seal_though_the_comment_stays():
    output_of("design", BOOK, "-o", OUT)
    with zipfile.ZipFile(OUT, "a") as package:
        package.writestr("mine.txt", "my note")
        assert package.comment.startswith(b"* ECS Tool result")
    assert is_refused("design", BOOK, "-o", OUT)
    assert is_refused("study", BOOK, "-o", OUT)


@posix
def test_a_file_that_the_run_reads_is_never_replaced():
    write_meter("meter.xlsx")
    assert is_refused("design", BOOK, "--series", "meter.xlsx", "-o", "meter.xlsx")
    output_of("design", BOOK, "-o", OUT)
    Path("soft.xlsx").symlink_to(OUT)
    Path("hard.xlsx").hardlink_to(OUT)
    for name in (OUT, "soft.xlsx", "hard.xlsx"):
        assert is_refused("design", OUT, "-o", name)
    assert ecs("new", "dated.xlsx", "--series", "meter.xlsx").exit_code == 0
    assert is_refused("new", "dated.xlsx", "--series", "dated.xlsx")


def test_python_saves_by_the_same_rule(monkeypatch):
    write_meter(OUT)
    OUT.write_bytes(sealed(OUT.read_bytes(), FileKind.RESULT, ANY_RUN))
    result, folder = ecs_core.design(ecs_core.load(BOOK, series=OUT)), Path.cwd()
    result.save("mine.xlsx")
    result.save("mine.xlsx")
    add_my_sheet(Path("mine.xlsx"))
    before = files()
    monkeypatch.chdir(folder.parent)
    for name, says in ((OUT, "their inputs"), (BOOK, "their inputs"), ("mine.xlsx", "your own work")):
        with pytest.raises(ecs_core.InputError, match=says):
            result.save(folder / name)
    monkeypatch.chdir(folder)
    assert files() == before


@pytest.mark.parametrize(
    "flags",
    [
        ("--log", "x.txt", "--write-model", "./x.txt"),
        ("-o", OUT, "--log", OUT),
        ("--write-model", RESULT),
        ("--log", "new.txt", "--write-model", BOOK),
    ],
)
def test_each_output_needs_its_own_file(flags):
    assert is_refused("design", BOOK, *flags)


def test_a_rerun_keeps_its_name_until_the_user_changes_the_file():
    assert [output_of("design", BOOK), output_of("design", BOOK, "--gap", "1%")] == [str(RESULT)] * 2
    mine = add_my_sheet(RESULT)
    assert [output_of("design", BOOK) for _ in range(2)] == ["a-design-results (2).xlsx"] * 2
    assert RESULT.read_bytes() == mine


def test_different_runs_never_share_a_default_name():
    for name in ("a.xlsm", "a-b.xlsx"):
        shutil.copy(BOOK, name)
    write_meter("one.xlsx")
    write_meter("two.xlsx", 0.5)
    runs = [
        *(("design", each) for each in (BOOK, "a.xlsm", "a-b.xlsx")),
        *(("design", BOOK, "--scenario", each) for each in SCENARIOS),
        *(("design", BOOK, "--series", each) for each in ("one.xlsx", "two.xlsx", "one.xlsx;unit=MWh")),
        ("study", BOOK, "--study", "runners-up", "--points", 2),
        ("study", BOOK, "--study", "scenarios", "--only", "b"),
    ]
    names = [output_of(*each) for each in runs]
    assert len(set(names)) == len(runs)
    assert [output_of(*each) for each in reversed(runs)] == names[::-1]


def test_a_run_that_ends_meanwhile_keeps_its_result(monkeypatch):
    output_of("design", BOOK)
    during_the_solve(monkeypatch, lambda: subprocess.run(command("design", BOOK), check=True, capture_output=True))
    assert output_of("design", BOOK) == "a-design-results (2).xlsx"


@pytest.mark.parametrize("flag", ["-o", "--write-model"])
def test_a_file_that_is_made_during_the_solve_is_kept(flag, monkeypatch):
    during_the_solve(monkeypatch, lambda: OUT.write_text("my own"))
    run = ecs("design", BOOK, flag, OUT)
    assert (run.exit_code, OUT.read_text(), Path("out (2).xlsx").exists()) == (0, "my own", True)
    assert "in out (2).xlsx instead" in run.stderr


def test_a_missing_folder_is_told_of_before_the_solve():
    run = ecs("design", BOOK, "-o", "absent/out.xlsx")
    assert run.stderr.index("folder does not exist") < run.stderr.index("Building the model")
    assert is_a_result(OUT)


@posix
def test_a_result_is_saved_through_a_link_and_keeps_its_mode():
    output_of("design", BOOK, "-o", "real.xlsx")
    Path("real.xlsx").chmod(0o600)
    OUT.symlink_to("real.xlsx")
    before = OUT.read_bytes()
    output_of("design", BOOK, "--scenario", "b", "-o", OUT)
    assert (OUT.is_symlink(), OUT.stat().st_mode & 0o777, OUT.read_bytes() != before) == (True, 0o600, True)


@posix
@pytest.mark.parametrize("stem", ["n" * 250, "ø" * 125, "🔥" * 62])
def test_no_name_is_too_long(stem):
    BOOK.rename(name := f"{stem}.xlsx")
    first = output_of("design", name, "--scenario", f"{LONG} 1")
    assert first.endswith("-design-results.xlsx")
    add_my_sheet(Path(first))
    assert output_of("design", name, "--scenario", f"{LONG} 1").endswith("-design-results (2).xlsx")


def test_a_name_is_cut_to_the_path_that_excel_opens(monkeypatch):
    monkeypatch.setattr(file_names, "_MOST_PATH_CHARACTERS", most := len(str(Path.cwd())) + 60)
    assert len(str(Path(output_of("design", BOOK, "--scenario", f"{LONG} 1")).absolute())) == most


def test_free_names_never_run_out():
    for name in (OUT, *(f"out ({number}).xlsx" for number in range(2, 300))):
        Path(name).touch()
    assert save_under_free_name(OUT, b"new") == Path("out (300).xlsx")


@posix
@pytest.mark.parametrize(
    ("arguments", "during", "name", "code"),
    [
        (("design", BOOK), "os.fsync", "SIGINT", 0),
        (("design", BOOK), "answers.file_of", "SIGINT", 0),
        (("design", BOOK), "running.RunAnswer", "SIGINT", 0),
        (("design", BOOK), "answers.file_of", "SIGTERM", -signal.SIGTERM),
        (("study", BOOK, "--only", "b"), "answers.file_of", "SIGINT", 0),
        (("batch", "."), "answers.file_of", "SIGINT", 0),
    ],
)
def test_a_finished_answer_survives_a_signal(arguments, during, name, code):
    first = f"""
from ecs_core._api import answers, running
def interrupted(*arguments, usual={during}):
    signal.raise_signal(signal.{name})
    signal.raise_signal(signal.{name})
    return usual(*arguments)
{during} = interrupted
"""
    run = subprocess.run(command(*arguments, "-o", OUT, "--json", first=first), capture_output=True)
    assert (run.returncode, json.loads(run.stdout)["output"], is_a_result(OUT)) == (code, str(OUT), True)
    assert not list(Path().rglob("*.tmp"))


@posix
@pytest.mark.parametrize("arguments", [("study", BOOK, "--only", "b"), ("batch", ".")])
def test_a_cancelled_rerun_keeps_the_finished_answer(arguments):
    first = """
from ecs_core.studies.workers import Workers
def cancelled(self, usual=Workers.__enter__):
    signal.raise_signal(signal.SIGINT)
    return usual(self)
Workers.__enter__ = cancelled
"""
    output_of(*arguments, "-o", OUT)
    finished = OUT.read_bytes()
    run = subprocess.run(command(*arguments, "-o", OUT, "--json", first=first), capture_output=True)
    assert (json.loads(run.stdout)["output"], OUT.read_bytes()) == ("out (2).xlsx", finished)


def test_a_run_that_stops_before_its_solve_keeps_the_earlier_log():
    output_of("design", BOOK, "--log", "a.log")
    log = Path("a.log").read_bytes()
    assert ecs("simulate", BOOK, "--log", "a.log").exit_code == 2
    assert Path("a.log").read_bytes() == log


def test_zones_of_one_name_in_two_folders_keep_their_own_results():
    for folder in ("north", "south"):
        Path(folder).mkdir()
        shutil.copy(BOOK, folder)
    output_of("batch", "north", "-o", OUT)
    output_of("batch", "south", "-o", OUT, "--gap", "1%")
    assert sorted(path.name for path in Path("out").glob("*.xlsx")) == ["a-results (2).xlsx", "a-results.xlsx"]


def test_in_python_ctrl_c_is_raised_once_the_file_is_saved(monkeypatch):
    result = ecs_core.design(ecs_core.load(BOOK))
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(signal.SIGINT))
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            result.save(OUT)
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert is_a_result(OUT)


@linux
@pytest.mark.parametrize(
    ("arguments", "streams"),
    [
        (("design", BOOK), ">/dev/full 2>/dev/full"),
        (("design", BOOK), "| head -0"),
        (("design", BOOK, "--log", "log.txt"), "<&- >&- 2>&-"),
        (("design", BOOK, "--log", "/dev/full", "--write-model", "/dev/full"), ""),
        (("study", BOOK, "--only", "b"), "2>&1 | head -0"),
        (("batch", "."), ">&- 2>&-"),
    ],
)
def test_a_finished_answer_survives_a_terminal_or_log_that_cannot_be_written(arguments, streams):
    shell = ["bash", "-o", "pipefail", "-c", f'"$@" {streams}', "bash"]
    run = subprocess.run([*shell, *command(*arguments, "-o", OUT)], capture_output=True, text=True)
    assert (run.returncode, is_a_result(OUT), "Traceback" in run.stderr) == (0, True, False)


@posix
def test_a_log_that_fills_the_disk_is_still_ours():
    first = """
import resource
from ecs_core.cli import actions
def cramped(*arguments, usual=actions.run):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (120, limits[1]))
    answer = usual(*arguments)
    resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    return answer
actions.run = cramped
"""
    run = subprocess.run(command("design", BOOK, "--log", "log.txt", first=first), capture_output=True, text=True)
    assert (run.returncode, "without its log" in run.stderr, is_a_result(RESULT)) == (0, True, True)
    assert "Building the model" in Path("log.txt").read_text()
    assert ecs("design", BOOK, "--log", "log.txt").exit_code == 0


def test_a_run_killed_as_it_saves_leaves_the_old_result_whole_and_the_next_tidies_up():
    output_of("design", BOOK)
    before = RESULT.read_bytes()
    run = subprocess.run(command("design", BOOK, "--log", "log.txt", first="os.fsync = lambda _: os._exit(9)"))
    assert (run.returncode, RESULT.read_bytes(), len(list(Path().glob("*.tmp")))) == (9, before, 1)
    kept = {Path(".ecs-mine.tmp"), Path(f".ecs-0000-{os.getpid()}-0000.tmp")}
    for path in kept:
        path.touch()
    output_of("design", BOOK, "--log", "log.txt")
    assert set(Path().glob("*.tmp")) == kept


ADD = ("--library", "eti", "--plant")


def plant_in(path):
    return [row[0] for row in openpyxl.load_workbook(path)["Supply library"].values if row[0]]


def test_adds_at_the_same_time_all_land():
    before = plant_in(BOOK)
    runs = [subprocess.Popen(command("add", BOOK, *ADD, number), stdout=subprocess.DEVNULL) for number in (1, 2, 3)]
    assert [run.wait() for run in runs] == [0, 0, 0]
    assert (len(plant_in(BOOK)), list(files())) == (len(before) + 3, [str(BOOK)])


@posix
def test_add_keeps_links_owner_and_mode():
    Path("soft.xlsx").symlink_to(BOOK)
    Path("hard.xlsx").hardlink_to(BOOK)
    BOOK.chmod(0o640)
    if os.geteuid() == 0:
        os.chown(BOOK, 1234, 5678)
    plant, before = plant_in(BOOK), BOOK.stat()
    assert ecs("add", "soft.xlsx", *ADD, 1).exit_code == 0
    after = BOOK.stat()
    assert (after.st_mode, after.st_uid, after.st_gid) == (before.st_mode, before.st_uid, before.st_gid)
    assert (Path("soft.xlsx").is_symlink(), len(plant_in("hard.xlsx"))) == (True, len(plant) + 1)


def test_a_new_workbook_with_plant_added_is_no_longer_untouched():
    assert ecs("new", OUT).exit_code == ecs("add", OUT, *ADD, 1).exit_code == 0
    assert is_refused("new", OUT)


@posix
def test_a_workbook_that_is_open_is_left_alone():
    output_of("design", BOOK)
    for path in (BOOK, RESULT):
        Path(f"~${path}").write_text("its owner")
    before = files()
    run = ecs("add", BOOK, *ADD, 1)
    assert (run.exit_code, "--live" in run.stderr, files()) == (1, True, before)
    assert output_of("design", BOOK) == "a-design-results (2).xlsx"


def test_a_change_gives_way_to_a_save_by_another_program():
    def change(content):
        BOOK.write_bytes(b"saved by Excel")
        return content + b"more", None

    with pytest.raises(ecs_core.EcsError, match="changed it meanwhile"):
        in_place.change_in_place(BOOK, change)
    assert files() == {str(BOOK): b"saved by Excel"}


@pytest.mark.parametrize(("failures", "holder"), [(1, "a.xlsx"), (2, "a backup.xlsx")])
def test_a_change_that_fails_halfway_loses_nothing(failures, holder, monkeypatch):
    fill, before, left = in_place._fill, BOOK.read_bytes(), [failures]

    def fail(file, content):
        if not left[0]:
            return fill(file, content)
        left[0] -= 1
        fill(file, b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(in_place, "_fill", fail)
    run = ecs("add", BOOK, *ADD, 1)
    assert (run.exit_code, holder in run.stderr, files()[holder], len(files())) == (1, True, before, failures)
