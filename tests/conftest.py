import gc
import os

import pytest

from tests.support.thorough import IS_THOROUGH


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With ECS_NO_SKIPS set, as in CI, a skipped test fails."""
    report = yield
    if report.skipped and os.environ.get("ECS_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"No test may be skipped here: {report.longrepr}"
    return report


def pytest_collection_modifyitems(config, items):
    """The slow tests run only with ECS_THOROUGH set, as in CI."""
    if not IS_THOROUGH:
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


def pytest_collection_finish():
    """Reading a workbook makes millions of objects, so searching them less often for garbage saves time."""
    gc.freeze()
    gc.set_threshold(100_000, 20, 20)
