"""A series in any combination of forms reads back the same or is refused. ECS_SEEDS sets how many are tried."""

import os

import pytest

from tests.sheets.reading.random_files import random_file
from tests.sheets.reading.series_support import labels, read, said, values, write

SEEDS, AT_ONCE = int(os.environ.get("ECS_SEEDS", 300)), 100


@pytest.mark.parametrize("first_seed", range(0, SEEDS, AT_ONCE))
@pytest.mark.slow
def test_a_random_file_reads_back_the_same_or_is_refused(tmp_path, first_seed):
    refused = {}
    for seed in range(first_seed, first_seed + AT_ONCE):
        written = random_file(seed)
        path = write(tmp_path / "s.csv", written.lines, written.encoding)
        study = read(f"{written.name}={path}{written.selector}")
        if study.errors:
            refused[seed] = said(study.errors)
            continue
        assert values(study) == pytest.approx([kw / 1000 for kw in written.kw], rel=1e-5), seed
        assert labels(study)[0] == written.first, seed
    # A reader that refused everything would never misread either.
    assert len(refused) <= 0.05 * AT_ONCE, refused
