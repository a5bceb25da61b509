"""The package, installed outside the checkout. Its dependencies are borrowed from this environment."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def run(*command, **options):
    done = subprocess.run([str(each) for each in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    copy = tmp_path_factory.mktemp("project") / "ecs-tool"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests", "docs"))
    return copy


def wheel_of(project, folder):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, project)
    return next(folder.glob("*.whl"))


def git_url_of(project, _):
    if shutil.which("git") is None:
        pytest.skip("git is not installed")
    git = ["git", "-C", project, "-c", "user.name=Test", "-c", "user.email=test@example.com"]
    for step in (["init"], ["add", "."], ["commit", "-m", "Everything"]):
        run(*git, *step)
    return f"git+{project.as_uri()}"


@pytest.mark.parametrize("source_of", [wheel_of, git_url_of])
@pytest.mark.slow
def test_an_installed_copy_runs_the_example(source_of, project, tmp_path):
    target = tmp_path / "site"
    install = ["install", "--no-deps", "--no-build-isolation", "--no-index", "--target", target]
    run(sys.executable, "-m", "pip", *install, source_of(project, tmp_path / "dist"))
    there = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(target)}}
    where = "from ecs_core.sheets.templates import shipped; print(shipped('templates'))"
    assert Path(run(sys.executable, "-c", where, **there).strip()).is_relative_to(target)
    examples = [path.name for path in (ROOT / "templates" / "examples").iterdir()]
    run(sys.executable, "-c", f"import ecs_core; [ecs_core.load_example(name) for name in {examples}]", **there)
    run(sys.executable, "-m", "ecs_core", "new", "book.xlsx", "--example", "harrogate", **there)
    answer = json.loads(run(sys.executable, "-m", "ecs_core", "design", "book.xlsx", "--json", **there))
    assert answer["annual"]["total_cost"] == pytest.approx(1.949e6, rel=0.003)
