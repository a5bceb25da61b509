import io
import zipfile

import pytest

from addin.build import GENERATED, ROOT


def contents(data):
    """A workbook's parts, since the compression of the same parts may differ from one machine to the next."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        return {part: package.read(part) for part in package.namelist()}


@pytest.mark.parametrize("name", GENERATED)
def test_generated_files_are_up_to_date(name):
    is_current = contents((ROOT / name).read_bytes()) == contents(GENERATED[name]())
    assert is_current, f"{name} is out of date. Run: python addin/build.py"
