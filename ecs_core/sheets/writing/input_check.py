"""The Input check sheet: every message with a link to its cell, a Yes for each question, and what was understood."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence

from ecs_core.case.problems import HOW_TO_CONFIRM, Kind, Problem, confirmed, of_kind
from ecs_core.cells import names
from ecs_core.cells.grid import Book
from ecs_core.sheets.confirmations import HELD_AT, QUESTION_AT, SOURCE_AT, YES_AT, confirmation_of, confirmations_in
from ecs_core.sheets.writing.description import Block, CellRun, Prompt, Sheet
from ecs_core.sheets.writing.inputs import INPUT_TAB
from ecs_core.sheets.writing.looks import TEXT, Look, Style
from ecs_core.sheets.writing.places import sheet_prefix

_MESSAGE_WIDTH = 100
_WIDTHS = [28, _MESSAGE_WIDTH, 12, 22, 14]
_CELLS = re.compile(r"[A-Z]{1,3}[0-9]+(:[A-Z]{1,3}[0-9]+)?")
_OF_QUESTIONS = ("Questions", None, "It is right", "Its cell", "The cell held")
_HOW_TO_ANSWER = "Pick Yes if the input is right as it is. The Yes is kept until that cell changes."


def new_input_check() -> Sheet:
    sheet = Sheet(names.INPUT_CHECK, INPUT_TAB, widths=list(_WIDTHS), heights={0: 26}, frozen=(2, 0))
    sheet.put(0, 0, names.INPUT_CHECK, Look.TITLE)
    return sheet


def input_check_sheet(messages: Sequence[Problem], book: Book, understood: Sequence[str] = ()) -> Sheet:
    sheet, problems, questions = new_input_check(), of_kind(Kind.PROBLEM, messages), _with_earlier(messages, book)
    verdict = "OK: no problems."
    if problems:
        verdict = "Mend what is listed here, then try again."
    elif any(each.is_open_question for each in questions):
        verdict = "Correct the cell of each question, or pick Yes beside it. Then try again."
    sheet.put(1, 0, verdict, Look.VERDICT)
    sheet.verdicts.append(Block(1, 0, 1, 2))
    row = _put_list(sheet, 3, "Problems", problems, book)
    row = _put_questions(sheet, row, questions, book)
    row = _put_list(sheet, row, "Notes", of_kind(Kind.NOTE, messages), book)
    if understood:
        sheet.put_row(row, ["What was understood", None], Look.LEFT_HEADER)
        sheet.runs.append(CellRun(row + 1, 0, Style(), understood))
    return sheet


def _with_earlier(messages: Sequence[Problem], book: Book) -> list[Problem]:
    """The open questions come first. A Yes to one that this run did not meet, as of another scenario, is kept."""
    questions = sorted(of_kind(Kind.QUESTION, messages), key=lambda each: each.is_confirmed)
    asked = {confirmation_of(each, book) for each in questions}
    earlier = (each for each in confirmations_in(book) if each not in asked)
    return [*questions, *(confirmed(Problem(each.source, "", Kind.QUESTION, each.doubt)) for each in earlier)]


def _put_list(sheet: Sheet, row: int, title: str, messages: Sequence[Problem], book: Book) -> int:
    if not messages:
        return row
    sheet.put_row(row, [title, None], Look.LEFT_HEADER)
    for at, each in enumerate(messages, row + 1):
        _put_message(sheet, at, each, each.message, book)
    return row + len(messages) + 2


def _put_questions(sheet: Sheet, row: int, questions: Sequence[Problem], book: Book) -> int:
    if not questions:
        return row
    sheet.put_row(row, _OF_QUESTIONS, Look.LEFT_HEADER)
    sheet.prompts.append(Prompt(Block(row + 1, YES_AT, len(questions)), "It is right", _HOW_TO_ANSWER, ["Yes", "No"]))
    for at, question in enumerate(questions, row + 1):
        doubt, source, held = confirmation_of(question, book)
        advice = question.message.replace(f"{question.doubt} ", "").replace(HOW_TO_CONFIRM, " with a Yes here")
        _put_message(sheet, at, question, doubt if question.is_confirmed else f"{doubt}\n{advice}", book)
        sheet.put(at, YES_AT, "Yes" if question.is_confirmed else None, Look.INPUT)
        for column, text in ((SOURCE_AT, str(source)), (HELD_AT, held)):
            sheet.runs.append(CellRun(at, column, Style(Look.NOTE, TEXT), [text or None]))
    return row + len(questions) + 2


def _put_message(sheet: Sheet, row: int, message: Problem, text: str, book: Book) -> None:
    source = message.source
    if source.sheet in book.sheet_names and _CELLS.fullmatch(source.cell):
        target, shown = (each.replace('"', '""') for each in (sheet_prefix(source.sheet) + source.cell, str(source)))
        sheet.runs.append(CellRun(row, 0, Style(Look.LINK), [str(source)], [f'=HYPERLINK("#{target}","{shown}")']))
    else:
        sheet.put(row, 0, str(source) or None, Look.PARAGRAPH)
    sheet.put(row, QUESTION_AT, text, Look.PARAGRAPH)
    lines = sum(len(textwrap.wrap(line, _MESSAGE_WIDTH)) or 1 for line in text.splitlines())
    sheet.heights[row] = min(15 * lines + 2, 400)
