"""The offer to upgrade the open workbook, which Check makes."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from ecs_core._api.upgrading import UpgradedCopy, save_upgraded
from ecs_core.excel.bridge import folder_beside

OFFER = (
    "This workbook is of an earlier format. Save and open a copy in today's format, with your own sheets and macros? "
    "This workbook stays as it is."
)


def upgrade_open_book(book: Any, spare_folder: Path) -> UpgradedCopy:
    """The copy has the edits that are not saved yet."""
    if sys.platform == "darwin":
        # Excel for Mac cannot save a copy.
        book.save()
        saved = Path(book.fullname)
    else:
        saved = spare_folder / f"copy{Path(book.name).suffix}"
        book.api.SaveCopyAs(str(saved))
    return save_upgraded(folder_beside(book) / book.name, saved.read_bytes())
