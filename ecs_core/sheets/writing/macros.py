"""A workbook with buttons: the sheets, the VBA and the ribbon of addin/, put together."""

from __future__ import annotations

import io
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.etree import ElementTree

from ecs_core.sheets import names
from ecs_core.sheets.grid import Hidden
from ecs_core.sheets.reading.study import Study
from ecs_core.sheets.templates import shipped
from ecs_core.sheets.writing.description import CellRun, Sheet
from ecs_core.sheets.writing.looks import GREY, TEXT, Style
from ecs_core.sheets.writing.placeholders import placeholder_sheets
from ecs_core.sheets.writing.start import put_buttons
from ecs_core.sheets.writing.workbook import input_workbook
from ecs_core.sheets.writing.xlsx import workbook_bytes

_RIBBON_PART = "customUI/customUI14.xml"
_RIBBON_TYPE = "http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"
_IMAGE_TYPE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/image"
_RELATIONSHIPS = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
# xlwings reads these before the user's own settings, and an empty value overrides too. The interpreter is the user's.
_XLWINGS_SETTINGS = {
    # True fails for a workbook on OneDrive or SharePoint.
    "ADD_WORKBOOK_TO_PYTHONPATH": "False",
    "USE UDF SERVER": "False",
    "CONDA PATH": None,
    "CONDA ENV": None,
}


def macro_workbook_bytes(study: Study) -> bytes:
    start, *inputs = input_workbook(study, with_buttons=True)
    ribbon = (shipped("addin") / "ribbon.xml").read_bytes()
    buttons = [each.attrib for each in ElementTree.fromstring(ribbon).findall(".//{*}button")]
    put_buttons(start, ribbon)
    sheets = [start, *inputs, *placeholder_sheets(study.currency), _xlwings_settings()]
    modules = {path.stem: path.read_text(encoding="ascii") for path in sorted(shipped("addin").glob("*.bas"))}
    return _with_ribbon(with_vba(sheets, modules), ribbon, [button["image"] for button in buttons])


def _xlwings_settings() -> Sheet:
    columns: tuple[Sequence[str | None], ...] = (list(_XLWINGS_SETTINGS), list(_XLWINGS_SETTINGS.values()))
    runs = [CellRun(0, column, Style(number=TEXT), texts) for column, texts in enumerate(columns)]
    return Sheet(names.XLWINGS_SETTINGS, GREY, runs, widths=[34, 12], hidden=Hidden(sheet=True))


def with_vba(sheets: Sequence[Sheet], modules: Mapping[str, str]) -> bytes:
    """The VBA project is made on a skeleton with the same sheets, because it needs a module for each of them."""
    from pyopenvba import ExcelFile

    with tempfile.TemporaryDirectory() as folder:
        skeleton = Path(folder, "skeleton.xlsm")
        skeleton.write_bytes(workbook_bytes([Sheet(sheet.name, GREY) for sheet in sheets]))
        with ExcelFile(skeleton) as file:
            project = file.add_vba_project()
            # Otherwise these keep the compiled code of pyOpenVBA's own template.
            for name in file.module_names():
                file.set_module(name, "Option Explicit\r\n")
            for name, source in modules.items():
                project.add_module(name, source.replace("\n", "\r\n"))
            file.save()
        with zipfile.ZipFile(skeleton) as package:
            return workbook_bytes(sheets, vba_project=package.read("xl/vbaProject.bin"))


def _with_ribbon(workbook: bytes, ribbon: bytes, images: Sequence[str]) -> bytes:
    with zipfile.ZipFile(io.BytesIO(workbook)) as package:
        parts = {name: package.read(name) for name in package.namelist()}

    def add_before_end(part: str, closing: str, element: str) -> None:
        parts[part] = parts[part].replace(closing.encode(), (element + closing).encode())

    link = '<Relationship Id="{}" Type="{}" Target="{}"/>'
    add_before_end("_rels/.rels", "</Relationships>", link.format("ribbon", _RIBBON_TYPE, _RIBBON_PART))
    add_before_end(
        "[Content_Types].xml", '<Default Extension="xml"', '<Default Extension="png" ContentType="image/png"/>'
    )
    links = "".join(link.format(image, _IMAGE_TYPE, f"images/{image}.png") for image in images)
    parts[_RIBBON_PART] = ribbon
    parts["customUI/_rels/customUI14.xml.rels"] = f"{_RELATIONSHIPS}{links}</Relationships>".encode()
    for image in images:
        parts[f"customUI/images/{image}.png"] = (shipped("addin") / "icons" / f"{image}.png").read_bytes()
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as package:
        for name, content in parts.items():
            # ZipInfo's own fixed date keeps a rebuild the same.
            package.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return output.getvalue()
