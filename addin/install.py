"""Installs or upgrades ECS Tool for this user, proves it, and opens a workbook.

Install.cmd and install.command start this with any Python from 3.8 on, so it uses only the standard library.
"""

from __future__ import annotations

import ctypes
import io
import itertools
import os
import runpy
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
PLATFORMS = PROJECT / "ecs_core" / "_platforms.py"
# Install.cmd and install.command name the same two versions.
PYTHON_VERSION = "3.13"
UV_VERSION = "0.13.15"
SHARED_ON_A_MAC = Path("/Users/Shared")
RENAME_PATIENCE_S = 10.0


class InstallError(Exception):
    """What went wrong and what to do about it, in words for the user."""


def say(words: str) -> None:
    print(words, flush=True)


def succeeds(*command: str | Path, cwd: Path | None = None, quiet: bool = False) -> bool:
    """Run a command and say whether it worked. If it is `quiet`, its output is shown only after a failure."""
    try:
        done = subprocess.run([str(word) for word in command], cwd=cwd, capture_output=quiet)
    except OSError as error:
        say(f"{command[0]} could not be started ({error.strerror}).")
        return False
    if quiet and done.returncode:
        say((done.stdout + done.stderr).decode(errors="replace"))
    return done.returncode == 0


def answer_of(*command: str | Path) -> str:
    """What a command prints, or nothing if it fails."""
    try:
        done = subprocess.run([str(word) for word in command], capture_output=True)
    except OSError:
        return ""
    return os.fsdecode(done.stdout).strip() if done.returncode == 0 else ""


def home_folder() -> Path:
    """The folder to install in.

    It is not under AppData on Windows, because what a Python from the Microsoft Store writes there is hidden from
    Excel.
    """
    home = Path(os.environ.get("ECS_HOME") or Path.home() / ".ecs-tool").absolute()
    if sys.platform != "darwin" or " " not in str(home):
        return home
    # xlwings cannot start a Python whose path has a space on a Mac.
    if os.environ.get("ECS_HOME"):
        raise InstallError(f"On a Mac, ECS_HOME may not have a space in it, and {home} has.")
    home = SHARED_ON_A_MAC / f"ecs-tool-{os.getuid()}"
    home.mkdir(mode=0o700, exist_ok=True)
    if home.lstat().st_uid != os.getuid():
        raise InstallError(f"{home} is another user's. Set ECS_HOME to a folder of yours with no space in its path.")
    return home


@contextmanager
def only_installer_in(home: Path) -> Iterator[None]:
    """Hold a lock, so that a second installer cannot clear away what the first is making.

    The lock ends with the process.
    """
    home.mkdir(parents=True, exist_ok=True)
    with (home / "installing.lock").open("w") as lock:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InstallError("ECS Tool is already being installed in another window.") from None
        yield


def prepare_variables(home: Path) -> None:
    # These would let the user's other Python work leak into ours.
    for name in ("PYTHONPATH", "PYTHONHOME", "VIRTUAL_ENV", "CONDA_PREFIX", "UV_PYTHON"):
        os.environ.pop(name, None)
    os.environ.setdefault("UV_PYTHON_INSTALL_DIR", str(home / "python"))
    # A firm's proxy signs with a certificate that only the system knows.
    os.environ["UV_SYSTEM_CERTS"] = "1"
    # A cached build would pass for an upgrade that kept its version number.
    os.environ["UV_NO_CACHE"] = "1"


def python_in(environment: Path) -> Path:
    return environment / "Scripts" / "python.exe" if sys.platform == "win32" else environment / "bin" / "python"


def find_uv(home: Path) -> Path:
    """Find uv, or else fetch it from PyPI, since the scripts have already tried Astral's installer."""
    ours = home / "uv" / ("uv.exe" if sys.platform == "win32" else "uv")
    for uv in (shutil.which("uv"), ours):
        if uv and answer_of(uv, "--version"):
            return Path(uv)
    say("Fetching uv with pip.")
    with tempfile.TemporaryDirectory() as scratch:
        python, target = Path(sys.executable), Path(scratch, "uv")
        if not answer_of(python, "-m", "pip", "--version"):
            succeeds(python, "-m", "venv", Path(scratch, "pip"))
            python = python_in(Path(scratch, "pip"))
        options = ["--quiet", "--disable-pip-version-check", "--no-cache-dir", "--no-user", "--only-binary", ":all:"]
        if not succeeds(python, "-m", "pip", "install", *options, "--target", target, f"uv=={UV_VERSION}"):
            raise InstallError("uv could not be fetched. Check the connection to the internet, and try again.")
        ours.parent.mkdir(exist_ok=True)
        shutil.copy(next(path for path in target.rglob(ours.name) if path.is_file()), ours)
    return ours


def request_for(version: str) -> str:
    """The name by which uv knows a Python.

    Windows always gets x64, which ARM can run too, because OR-Tools has no wheel for Windows on ARM.
    """
    return f"cpython-{version}-windows-x86_64-none" if sys.platform == "win32" else f"cpython-{version}"


def find_python(uv: Path) -> Path:
    """The pinned Python, or else a supported one that is already on this computer."""
    find = (uv, "python", "find", "--no-project", "--system")
    pinned = request_for(PYTHON_VERSION)
    say(f"Fetching Python {PYTHON_VERSION}.")
    succeeds(uv, "python", "install", "--quiet", "--no-bin", "--no-registry", pinned)
    if fetched := answer_of(*find, "--managed-python", pinned):
        return Path(fetched)
    platforms = runpy.run_path(str(PLATFORMS))
    versions = dict.fromkeys([PYTHON_VERSION, *reversed(platforms["VERSIONS"])])
    found = (answer_of(*find, request_for(version)) for version in versions)
    for python in filter(None, itertools.chain(found, [sys.executable])):
        if subprocess.run([python, "-I", str(PLATFORMS)], capture_output=True).returncode == 0:
            say(f"Python {PYTHON_VERSION} could not be fetched, so ECS Tool will use {python}.")
            return Path(python)
    raise InstallError(f"{platforms['refusal']()} No other could be fetched or found: install one, and try again.")


def ecs(environment: Path, *arguments: str | Path, quiet: bool = False) -> bool:
    """Run an `ecs` command from our own folder, so that the project's folder cannot stand in for the installed copy."""
    return succeeds(python_in(environment), "-m", "ecs_core", *arguments, cwd=environment.parent, quiet=quiet)


def build(uv: Path, python: Path, environment: Path) -> None:
    say("Installing ECS Tool and the packages that it needs. This can take a few minutes.")
    install: list[str | Path] = [uv, "pip", "install", "--quiet", "--compile-bytecode"]
    install += ["--python", python_in(environment), "--only-binary", ":all:", "--no-binary", "ecs-tool"]
    # The paths are relative because uv splits that of a constraints file at each space.
    install += ["--constraint", "addin/constraints.txt", "."]
    make = (uv, "venv", "--quiet", "--no-project", "--relocatable", "--python", python, environment)
    if not (succeeds(*make) and succeeds(*install, cwd=PROJECT)):
        raise InstallError("The packages could not be installed: the lines above say why.")
    with tempfile.TemporaryDirectory() as scratch:
        trial = ("design", "--example", "harrogate", "--output", Path(scratch, "trial.xlsx"))
        if not ecs(environment, *trial, quiet=True):
            raise InstallError("The new copy could not design the Harrogate example: the lines above say why.")


def rename(source: Path, target: Path) -> None:
    """Rename a folder, and try again for a while, because Windows refuses as long as a virus scanner is reading it."""
    deadline = time.monotonic() + RENAME_PATIENCE_S
    while True:
        try:
            source.rename(target)
            return
        except PermissionError:
            if time.monotonic() > deadline:
                raise InstallError(f"{source} is in use. Close Excel and any run of ECS Tool, and try again.") from None
            time.sleep(0.5)


def install(home: Path) -> Path:
    """The new copy is made and tried beside the old one, and then takes its path, which Excel has been told."""
    current, incoming, outgoing = home / "app", home / "app-new", home / "app-old"

    def tidy() -> None:
        if outgoing.exists() and not current.exists():
            rename(outgoing, current)
        for folder in (incoming, outgoing):
            shutil.rmtree(folder, ignore_errors=True)

    # An earlier installer may have been stopped at any point.
    tidy()
    try:
        uv = find_uv(home)
        build(uv, find_python(uv), incoming)
        if current.exists():
            rename(current, outgoing)
        rename(incoming, current)
    except InstallError as error:
        was_installed = current.exists() or outgoing.exists()
        reassurance = " The copy that you had is unchanged." if was_installed else ""
        raise InstallError(f"{error}{reassurance}") from None
    finally:
        tidy()
    return current


def add_command(environment: Path) -> str:
    """Writes `ecs` to a folder of its own, so that PATH gains no Python with it. Returns how to run it."""
    folder = environment.parent / "bin"
    folder.mkdir(exist_ok=True)
    if sys.platform == "win32":
        command = folder / "ecs.cmd"
        command.write_bytes(b'@"%~dp0..\\app\\Scripts\\python.exe" -P -m ecs_core %*\r\n')
        advice = f'add {folder} to Path under "Edit environment variables for your account" in the Start menu'
    else:
        command = folder / "ecs"
        script = f'#!/bin/sh\nexec {shlex.quote(str(python_in(environment)))} -P -m ecs_core "$@"\n'
        command.write_bytes(os.fsencode(script))
        command.chmod(0o755)
        link = Path.home() / ".local" / "bin" / "ecs"
        # This leaves alone an `ecs` that is there already.
        with suppress(OSError):
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(command)
        advice = f"put {folder} first on your PATH"
    found = shutil.which("ecs")
    if found and Path(found).samefile(command):
        return "In a terminal, the command is ecs."
    return f'In a terminal, the command is "{command}". To shorten that to ecs, {advice}.'


def documents_folder() -> Path:
    """The system is asked, because OneDrive, a firm or the user's language may have moved it."""
    if sys.platform == "win32":
        csidl_personal, path = 5, ctypes.create_unicode_buffer(260)
        ctypes.windll.shell32.SHGetFolderPathW(None, csidl_personal, None, 0, path)
        named = path.value
    else:
        named = answer_of("xdg-user-dir", "DOCUMENTS")
    return Path(named) if named and Path(named) != Path.home() else Path.home() / "Documents"


def results_of(workbook: Path) -> Path:
    return workbook.with_name(f"{workbook.stem}-design-results.xlsx")


def unused_workbook_in(folder: Path) -> Path:
    names = itertools.chain(["ECS Harrogate"], (f"ECS Harrogate {number}" for number in itertools.count(2)))
    workbooks = (folder / f"{name}.xlsm" for name in names)
    return next(each for each in workbooks if not each.exists() and not results_of(each).exists())


def make_workbook(environment: Path) -> Path:
    # Windows' guard against ransomware, or a Mac's question to the user, may keep a new program out of Documents.
    for folder in (documents_folder(), Path.home()):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            workbook = unused_workbook_in(folder)
            if ecs(environment, "new", workbook, "--example", "harrogate"):
                return workbook
    raise InstallError("ECS Tool is installed, but its first workbook could not be saved: the lines above say why.")


def show(workbook: Path) -> None:
    """Open the workbook if any program can. Its path has been printed, so a failure does not matter."""
    with suppress(OSError):
        if sys.platform == "win32":
            os.startfile(workbook)
        elif sys.platform == "darwin":
            succeeds("open", workbook)
        elif os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
            hidden = subprocess.DEVNULL
            subprocess.Popen(["xdg-open", str(workbook)], stdout=hidden, stderr=hidden, start_new_session=True)


def install_and_open() -> bool:
    """Install, make a first workbook and open it. Return whether `ecs setup` found all well."""
    if not (PROJECT / "pyproject.toml").exists():
        raise InstallError("The installer needs the whole ECS Tool folder. Unpack all of it, and start again there.")
    home = home_folder()
    prepare_variables(home)
    with only_installer_in(home):
        environment = install(home)
        how_to_run = add_command(environment)
        is_set_up = ecs(environment, "setup")
        workbook = make_workbook(environment)
    # Without Excel there is no Design button to click.
    if sys.platform == "linux":
        if not ecs(environment, "design", workbook, "--output", results_of(workbook)):
            raise InstallError(f"ECS Tool is installed, but could not design {workbook}: the lines above say why.")
        workbook = results_of(workbook)
    say(f"\nECS Tool is installed in {home}.\n{how_to_run}\nYour first workbook is {workbook}.")
    if not is_set_up:
        say("The set-up found something wrong: the lines above say what. Mend that, and run this installer again.")
    show(workbook)
    return is_set_up


def main() -> int:
    # A Windows code page cannot show every letter of a user's name.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return 0 if install_and_open() else 1
    except InstallError as error:
        say(f"\n{error}")
    except OSError as error:
        say(f"\nThe installer could not go on ({error}).")
    except KeyboardInterrupt:
        say("\nThe installer was stopped. It is safe to run it again.")
    return 1


if __name__ == "__main__":
    sys.exit(main())
