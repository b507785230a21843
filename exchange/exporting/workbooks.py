"""Sheets under our headings: the top of an exported workbook, and the blank one to fill in."""

import io
from collections.abc import Sequence
from datetime import datetime, time
from typing import Any

import xlsxwriter
from django.utils import timezone
from xlsxwriter.utility import xl_range_abs

from exchange.exporting.rows import SOURCES, Export
from exchange.files import IDENTITY, FileKind
from population.layouts import SECTIONS_II_AND_III
from records.items import Item
from records.value_types import Choice, Date, MultipleChoice, Number, Ratings, Text, YesOrNo

# Excel's own number for its text format.
TEXT = {"num_format": 49}
HEADING = TEXT | {"bold": True, "bottom": 1, "bg_color": "#e8eef4"}
LISTS = "choices"
ABOUT_IDENTITY = {
    "manufacturer": "Who built it.",
    "user_id": "Your own equipment number. It names a unit whose manufacturer or serial is not known.",
}


def _workbook(out: io.BytesIO) -> Any:
    book = xlsxwriter.Workbook(out, {"in_memory": True})
    book.set_properties({"created": datetime.combine(timezone.localdate(), time())})
    return book


def _sheet(book: Any, kind: FileKind, columns: Sequence[str], text: Any) -> Any:
    """All but numbers are formatted as text, or Excel would make 417 of 00417 and a day of 1984-03."""
    sheet = book.add_worksheet(kind.name)
    heading = book.add_format(HEADING)
    for place, name in enumerate(columns):
        item = kind.items.get(name)
        is_number = item and isinstance(item.value_type, Number) and not isinstance(item.value_type, Ratings)
        sheet.set_column(place, place, max(len(name) + 4, _width(item)), None if is_number else text)
        sheet.write_string(0, place, name, heading)
    sheet.freeze_panes(1, len(IDENTITY))
    sheet.ignore_errors({"number_stored_as_text": "A:XFD"})
    return sheet


def _width(item: Item | None) -> int:
    if item is None or isinstance(item.value_type, Text):
        return 22
    if isinstance(item.value_type, Choice):
        return (
            36
            if isinstance(item.value_type, MultipleChoice)
            else min(36, max(map(len, item.value_type.labels.values())) + 2)
        )
    return 12


def headed_workbook(export: Export) -> tuple[io.BytesIO, int]:
    """A workbook that is ready for the export's rows, and the index of its style for text."""
    out = io.BytesIO()
    with _workbook(out) as book:
        text = book.add_format(TEXT)
        _sheet(book, export.source.kind, export.columns, text).autofilter(
            0, 0, export.row_count, len(export.columns) - 1
        )
    return out, text.xf_index


def blank_workbook() -> bytes:
    out = io.BytesIO()
    with _workbook(out) as book:
        text = book.add_format(TEXT)
        # Each list of choices, under the name of the first column that uses it.
        lists: dict[tuple[str, ...], str] = {}
        for kind in (source.kind for source in SOURCES.values()):
            items = {name: kind.items[name] for name in IDENTITY}
            items |= kind.items if kind.has_units else {"user_id": SECTIONS_II_AND_III["user_id"]} | kind.items
            sheet = _sheet(book, kind, list(items), text)
            for place, item in enumerate(items.values()):
                sheet.write_comment(0, place, _help(item), {"width": 300, "height": 130, "font_size": 10})
                if choices := _choices(item):
                    lists.setdefault(choices, item.name)
                    column = list(lists).index(choices)
                    cells = f"={LISTS}!{xl_range_abs(1, column, len(choices), column)}"
                    sheet.data_validation(1, place, sheet.xls_rowmax - 1, place, _drop_down(item, cells))
        sheet = book.add_worksheet(LISTS)
        heading = book.add_format(HEADING)
        for column, (choices, name) in enumerate(lists.items()):
            sheet.set_column(column, column, max(map(len, (name, *choices))) + 2, text)
            sheet.write_string(0, column, name, heading)
            sheet.write_column(1, column, choices)
    return out.getvalue()


def _choices(item: Item) -> tuple[str, ...]:
    if isinstance(item.value_type, Choice):
        return tuple(item.value_type.labels.values())
    return ("yes", "no") if isinstance(item.value_type, YesOrNo) else ()


def _drop_down(item: Item, cells: str) -> dict[str, Any]:
    """It only warns, since a choice's number loads too; and not even that where several may be typed."""
    return {
        "validate": "list",
        "source": cells,
        "show_error": not isinstance(item.value_type, MultipleChoice),
        "error_type": "warning",
        "error_message": "This is not in the list. Keep it only if it is the choice’s number or letter on the form.",
    }


def _help(item: Item) -> str:
    kind = item.value_type
    how = ""
    if item.specifies:
        how = f"Fill this in where {item.specifies.name} is Other."
    elif isinstance(kind, MultipleChoice):
        how = "Pick one from the list, or type several with ; between them."
    elif isinstance(kind, Date):
        how = "Write 1984-03-17, 1984-03 or 1984: as much as you know."
    elif isinstance(kind, Number):
        opening = f"In {kind.unit}, from" if kind.unit else "From"
        how = f"{opening} {kind.low:,.12g} to {kind.high:,.12g}."
    lines = [item.title, ABOUT_IDENTITY.get(item.name, item.help), how]
    if item.required:
        lines.append("This is needed.")
    return "\n".join(filter(None, lines))
