"""A workbook with buttons: the sheets, the VBA and the ribbon of addin/, put together."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.etree import ElementTree

from ecs_core.cells import names
from ecs_core.cells.files import refusal
from ecs_core.cells.grid import Hidden
from ecs_core.sheets.editing.package import package_of, parts_of
from ecs_core.sheets.reading.study import Study
from ecs_core.sheets.templates import shipped
from ecs_core.sheets.writing.description import CellRun, Sheet
from ecs_core.sheets.writing.looks import GREY, TEXT, Style
from ecs_core.sheets.writing.placeholders import placeholder_sheets
from ecs_core.sheets.writing.start import put_buttons
from ecs_core.sheets.writing.workbook import input_workbook
from ecs_core.sheets.writing.xlsx import workbook_bytes

_VBA_PART = "xl/vbaProject.bin"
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
    put_buttons(start, _ribbon())
    sheets = [start, *inputs, *placeholder_sheets(study.currency), _xlwings_settings()]
    return _with_ribbon(with_vba(sheets, _modules()))


def with_todays_buttons(path: Path, workbook: bytes) -> bytes:
    """Our own macros and ribbon are replaced, and the user's macros stay. A workbook with none of ours is left."""
    from pyopenvba import ExcelFile
    from pyopenvba.exceptions import PyOpenVBAError

    if _VBA_PART not in parts_of(workbook):
        return workbook
    with tempfile.TemporaryDirectory() as folder:
        copy, modules = Path(folder, "copy.xlsm"), _modules()
        copy.write_bytes(workbook)
        try:
            with ExcelFile(copy) as file:
                if not (ours := modules.keys() & set(file.module_names())):
                    return workbook
                for name, source in modules.items():
                    write = file.set_module if name in ours else file.vba_project().add_module
                    write(name, source.replace("\n", "\r\n"))
                file.save(allow_invalidate_signature=True)
        except PyOpenVBAError as error:
            advice = "If the macros are locked with a password, unlock them in Excel and save."
            raise refusal(path, f"The buttons' macros cannot be renewed ({error}). {advice}") from error
        return _with_ribbon(copy.read_bytes())


def _ribbon() -> bytes:
    return (shipped("addin") / "ribbon.xml").read_bytes()


def _modules() -> dict[str, str]:
    return {path.stem: path.read_text(encoding="ascii") for path in sorted(shipped("addin").glob("*.bas"))}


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
        return workbook_bytes(sheets, vba_project=parts_of(skeleton.read_bytes())[_VBA_PART])


def _with_ribbon(workbook: bytes) -> bytes:
    parts, ribbon = parts_of(workbook), _ribbon()
    images = [button.attrib["image"] for button in ElementTree.fromstring(ribbon).findall(".//{*}button")]

    def add_if_missing(part: str, sign: str, before: str, element: str) -> None:
        if sign.encode() not in parts[part]:
            parts[part] = parts[part].replace(before.encode(), (element + before).encode(), 1)

    link = '<Relationship Id="{}" Type="{}" Target="{}"/>'
    add_if_missing("_rels/.rels", _RIBBON_PART, "</Relationships>", link.format("ribbon", _RIBBON_TYPE, _RIBBON_PART))
    pictures = '<Default Extension="png" ContentType="image/png"/>'
    add_if_missing("[Content_Types].xml", 'Extension="png"', "<Default ", pictures)
    links = "".join(link.format(image, _IMAGE_TYPE, f"images/{image}.png") for image in images)
    parts[_RIBBON_PART] = ribbon
    parts["customUI/_rels/customUI14.xml.rels"] = f"{_RELATIONSHIPS}{links}</Relationships>".encode()
    for image in images:
        parts[f"customUI/images/{image}.png"] = (shipped("addin") / "icons" / f"{image}.png").read_bytes()
    return package_of(parts)
