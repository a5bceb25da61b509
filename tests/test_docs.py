"""docs/model.md names the function that holds each equation, as `folder/file.py:name` or `...:Class.method`."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGE = (ROOT / "docs" / "model.md").read_text(encoding="utf-8")
NAMED = sorted(set(re.findall(r"`([\w/]+\.py):([\w.]+)`", PAGE)))


def defines(path, dotted_name):
    node = ast.parse((ROOT / "ecs_core" / path).read_text(encoding="utf-8"))
    for name in dotted_name.split("."):
        inside = {each.name: each for each in node.body if isinstance(each, ast.FunctionDef | ast.ClassDef)}
        if name not in inside:
            return False
        node = inside[name]
    return True


def test_every_file_on_the_page_is_named_with_a_function():
    assert NAMED
    assert PAGE.count(".py") == len(re.findall(r"`[\w/]+\.py:[\w.]+`", PAGE))


@pytest.mark.parametrize(("path", "name"), NAMED)
def test_the_function_exists(path, name):
    assert defines(path, name), f"docs/model.md names {name}, which is not in ecs_core/{path}"


def test_a_missing_function_is_noticed():
    assert not defines("model/build.py", "no_such_function")
    assert not defines("model/builder.py", "Builder.no_such_method")
