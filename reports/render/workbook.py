"""Writes reports as an XLSX workbook. Figures are unrounded numbers, and text is always written as text."""

import io
from collections.abc import Mapping
from datetime import datetime, time
from typing import Any

import xlsxwriter

from reports.render import figure
from reports.result import Body, Format, Report, Table, printable

NUMBER_FORMATS = {
    Format.TEXT: "@",
    Format.COUNT: "#,##0",
    Format.YEARS: "#,##0.0",
    Format.PERCENT: "0.0000%",
    Format.SHARE: "0.0%",
    Format.NUMBER: "General",
}
ROWS_AN_INCH = 5
HEADING = {"bold": True, "text_wrap": True, "valign": "bottom", "bottom": 1, "bg_color": "#e8eef4"}


def render(report: Report) -> bytes:
    return workbook({"Report": report})


def workbook(sheets: Mapping[str, Report]) -> bytes:
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        made = max(report.made for report in sheets.values())
        book.set_properties({"created": datetime.combine(made, time())})
        for name, report in sheets.items():
            if report.wide:
                for part in report.wide_parts:
                    _wide_sheet(book, report, part)
            else:
                _sheet(book, _add_sheet(book, name, report), report)
    return out.getvalue()


def _add_sheet(book: Any, name: str, report: Report) -> Any:
    """Add a sheet that has the report's title and prints one page wide."""
    sheet = book.add_worksheet(name)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.write_string(0, 0, printable(report.title), book.add_format({"bold": True, "font_size": 14}))
    return sheet


def _wide_sheet(book: Any, report: Report, part: Body) -> None:
    """Write one part of a wide report on its own sheet, with wrapped text, a filter and frozen headings."""
    sheet, table = _add_sheet(book, part.title, report), part.table
    opening = [part.summary, *part.notes]
    if part is report.body:
        opening = [" · ".join(map(": ".join, report.stated)), *opening, *report.warnings]
    opening = [text for text in opening if text]
    for line, text in enumerate(opening, start=1):
        sheet.write_string(line, 0, printable(text))
    top = len(opening) + 2
    for place, column in enumerate(table.columns):
        align = {"align": "right" if column.is_number else "left", "text_wrap": True}
        style = book.add_format({"num_format": NUMBER_FORMATS[column.format], "valign": "top", **align})
        sheet.set_column(place, place, column.wrap_width)
        sheet.write_string(top, place, column.heading, book.add_format(HEADING | align))
        for line, row in enumerate(table.all_rows, start=top + 1):
            if isinstance(value := row.values[column.key], str):
                sheet.write_string(line, place, printable(value), style)
            elif value is not None:
                sheet.write_number(line, place, value, style)
    sheet.autofilter(top, 0, top + len(table.rows), len(table.columns) - 1)
    sheet.freeze_panes(top + 1, 0)
    sheet.repeat_rows(top)


def _sheet(book: Any, sheet: Any, report: Report) -> None:
    body = report.body
    sheet.set_column(0, 0, 48)
    sheet.set_column(1, max(len(part.table.columns) for part in body.parts), 15)
    line = 2
    for label, text in report.stated:
        sheet.write_string(line, 0, label)
        sheet.write_string(line, 1, text)
        line += 1
    section = book.add_format({"bold": True, "font_size": 12})
    for part in body.parts:
        if part.title:
            line += 2
            sheet.write_string(line, 0, part.title, section)
        line = _table(book, sheet, part.table, line + 1)
        for text in (part.summary, *(report.warnings if part is body else ()), *part.notes):
            line += 1
            sheet.write_string(line, 0, text)
    if report.left_out.rows:
        sheet.write_string(line + 2, 0, "Left out", section)
        line = _table(book, sheet, report.left_out, line + 3)
    for chart in (part.chart for part in body.parts if part.chart):
        picture = io.BytesIO(figure.draw(chart, figure.PAPER, "png"))
        sheet.insert_image(line + 2, 0, "chart.png", {"image_data": picture, "description": chart.description})
        line += 2 + int(chart.height * ROWS_AN_INCH)


def _table(book: Any, sheet: Any, table: Table, top: int) -> int:
    """Write the table, and return the first free line."""
    sheet.set_row(top, 32)
    for place, column in enumerate(table.columns):
        align = {"align": "right" if column.is_number else "left"}
        sheet.write_string(top, place, column.heading, book.add_format(HEADING | align))
        style = {"num_format": NUMBER_FORMATS[column.format], **align}
        plain, total = book.add_format(style), book.add_format(style | {"bold": True, "top": 1})
        for line, row in enumerate(table.all_rows, start=top + 1):
            value = row.values[column.key] if place else table.shown(row)[0]
            write = (
                sheet.write_blank
                if value is None
                else sheet.write_string
                if isinstance(value, str)
                else sheet.write_number
            )
            write(line, place, value, total if row is table.total else plain)
    return top + 1 + len(table.all_rows)
