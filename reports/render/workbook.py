"""Writes reports as an XLSX workbook. Figures are unrounded numbers, and text is always written as text."""

import io
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime, time
from functools import cache
from typing import Any

import xlsxwriter

from core import digits
from reports.charts import BLUE, MUTED
from reports.render import figure
from reports.render.native_chart import native_chart
from reports.result import Body, Format, FrontPage, Report, Table, printable

NUMBER_FORMATS = {
    Format.TEXT: "@",
    Format.COUNT: "#,##0",
    Format.YEARS: "#,##0.0",
    Format.SHARE: "0.0%",
    Format.CHANCE: '[<0.0005]"<0.1%";[>=0.9995]">99.9%";0.0%',
    Format.MONEY: "#,##0",
}
ROWS_AN_INCH = 5
ROW_PIXELS = 20
# In points: a line of text, and the tallest row that Excel allows.
LINE_HEIGHT = 15
MAX_ROW_HEIGHT = 409
# In characters.
LABEL_WIDTH = 48
FIGURE_WIDTH = 15
INDENT = 2
HEADING = {"bold": True, "text_wrap": True, "valign": "bottom", "bottom": 1, "bg_color": "#e8eef4"}
RULED = {"bottom": 1, "bottom_color": "#cfd7df"}
TOTAL = {"bold": True, "top": 1}
QUIET = {"font_color": MUTED}


def render(report: Report) -> bytes:
    return workbook({"Report": report})


def workbook(sheets: Mapping[str, Report], front: FrontPage | None = None) -> bytes:
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        made = max(report.made for report in sheets.values())
        book.set_properties({"created": datetime.combine(made, time())})
        if front:
            _front_sheet(book, front)
        for name, report in sheets.items():
            if report.wide:
                for part in report.wide_parts:
                    _wide_sheet(book, report, part)
            else:
                _sheet(book, _add_sheet(book, name, report), report)
    return out.getvalue()


def _number_format(kind: Format, value: Any) -> str:
    """Return the cell format that shows the same digits as the page. The cell itself holds them all."""
    if kind in NUMBER_FORMATS:
        return NUMBER_FORMATS[kind]
    if value is None or isinstance(value, str):
        return "General"
    if kind is Format.PERCENT:
        return _with_decimals(digits.percent_decimals(value)) + "%"
    return _with_decimals(digits.decimals(value))


def _with_decimals(places: int) -> str:
    return f"#,##0.{'0' * places}".removesuffix(".")


def _write_column(book: Any, sheet: Any, table: Table, place: int, top: int, style: Mapping[str, Any]) -> None:
    """Write the cells of one column, below its heading on the line `top`."""
    column = table.columns[place]

    @cache
    def cell_format(number_format: str, is_total: bool) -> Any:
        return book.add_format({"num_format": number_format, **style, **(TOTAL if is_total else {})})

    for line, row in enumerate(table.all_rows, start=top + 1):
        value = row.values[column.key] if place or column.is_number else table.shown(row)[0]
        look = cell_format(_number_format(column.format, value), row is table.total)
        if value is None:
            sheet.write_blank(line, place, None, look)
        elif isinstance(value, str):
            sheet.write_string(line, place, printable(value), look)
        else:
            sheet.write_number(line, place, value, look)


def _front_sheet(book: Any, front: FrontPage) -> None:
    sheet = book.add_worksheet("Summary")
    widths = (14, 84)
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    for place, width in enumerate(widths):
        sheet.set_column(place, place, width)

    def paragraph(line: int, text: str, **style: Any) -> int:
        _paragraph(book, sheet, line, text, (1, sum(widths)), style)
        return line + 1

    line = paragraph(0, front.publisher, bold=True, font_size=14, font_color=BLUE) if front.publisher else 0
    line = paragraph(line, front.title, bold=True, font_size=20)
    line = paragraph(line, front.subtitle, font_color=MUTED) + 1
    for number, caption in front.figures:
        sheet.write_string(line, 0, number, book.add_format({"bold": True, "align": "right", "font_color": BLUE}))
        sheet.write_string(line, 1, caption, book.add_format({"indent": 1}))
        line += 1
    for heading, texts, style in (("Findings", front.findings, {}), ("About these figures", front.notes, QUIET)):
        line = paragraph(line + 1, heading, bold=True, font_size=12)
        for text in texts:
            line = paragraph(line, text, **style)


def _paragraph(book: Any, sheet: Any, line: int, text: str, span: tuple[int, int], style: Mapping[str, Any]) -> None:
    """Write wrapped text across a line. `span` is its last column, and its width in characters."""
    wrapped = book.add_format({"text_wrap": True, "valign": "top", **style})
    scale = style.get("font_size", 11) / 11
    sheet.merge_range(line, 0, line, span[0], "", wrapped)
    sheet.write_string(line, 0, printable(text), wrapped)
    sheet.set_row(line, _height([(text, int(span[1] / scale))]) * scale + 3)


def _height(cells: Iterable[tuple[str, int]]) -> float:
    """Estimate the height of a row from each cell's text and width. Not every program fits rows to wrapped text."""
    lines = max((len(textwrap.wrap(printable(text), max(width - 1, 1))) for text, width in cells), default=1)
    return min(max(lines, 1) * LINE_HEIGHT, MAX_ROW_HEIGHT)


def _add_sheet(book: Any, name: str, report: Report) -> Any:
    """Add a sheet that has the report's title and prints one page wide."""
    sheet = book.add_worksheet(name)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.write_string(0, 0, printable(report.title), book.add_format({"bold": True, "font_size": 14}))
    return sheet


def _wide_sheet(book: Any, report: Report, part: Body) -> None:
    """Write one part of a wide report on its own sheet, with wrapped text, a filter and frozen headings."""
    sheet = _add_sheet(book, part.title or "Report", report)
    table = replace(part.table, columns=sorted(part.table.columns, key=lambda column: not column.printed))
    printed = [column.wrap_width for column in table.columns if column.printed]
    span = (max(len(printed) - 1, 1), sum(printed))
    # What stands above the table is frozen with its headings, so the notes come below it.
    opening = [part.summary]
    if part is report.body:
        opening = [" · ".join(map(": ".join, report.stated)), *map(str, report.warnings), *opening]
    opening = [text for text in opening if text]
    for line, text in enumerate(opening, start=1):
        _paragraph(book, sheet, line, text, span, {})
    top = len(opening) + 2
    end = top + len(table.all_rows) + 1
    for line, text in enumerate(part.notes, start=end + 1):
        _paragraph(book, sheet, line, text, span, QUIET)
    sheet.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.5)
    if len(printed) < len(table.columns):
        sheet.print_area(0, 0, end + len(part.notes), span[0])
    for place, column in enumerate(table.columns):
        align = {"align": "right" if column.is_number else "left", "text_wrap": True, "indent": 1}
        sheet.set_column(place, place, column.wrap_width)
        sheet.write_string(top, place, column.heading, book.add_format(HEADING | align))
        _write_column(book, sheet, table, place, top, {"valign": "top", **RULED, **align})
    widths = [column.wrap_width - INDENT for column in table.columns]
    sheet.set_row(top, _height((column.heading, column.wrap_width - INDENT) for column in table.columns))
    for line, row in enumerate(table.all_rows, start=top + 1):
        sheet.set_row(line, _height(zip(table.shown(row), widths, strict=True)))
    sheet.autofilter(top, 0, top + len(table.rows), len(table.columns) - 1)
    sheet.freeze_panes(top + 1, 0)
    sheet.repeat_rows(top)


def _sheet(book: Any, sheet: Any, report: Report) -> None:
    body = report.body
    columns = max(6, *(len(part.table.columns) for part in body.parts))
    sheet.hide_gridlines(2)
    sheet.set_portrait()
    sheet.set_column(0, 0, LABEL_WIDTH)
    sheet.set_column(1, columns, FIGURE_WIDTH)
    span = (columns - 1, LABEL_WIDTH + FIGURE_WIDTH * (columns - 1))
    line = 2
    for label, text in report.stated:
        sheet.write_string(line, 0, label)
        sheet.write_string(line, 1, text)
        line += 1
    for warning in map(str, report.warnings):
        line += 1
        _paragraph(book, sheet, line, warning, span, {"bold": True})
    if report.warnings:
        line += 1
    section = book.add_format({"bold": True, "font_size": 12})
    for part in body.parts:
        if part.title:
            line += 1
            sheet.write_string(line, 0, part.title, section)
        top = line + 1
        line = _table(book, sheet, part.table, top)
        for text in filter(None, (part.summary, *part.notes)):
            line += 1
            _paragraph(book, sheet, line, text, span, QUIET if text in part.notes else {})
        line = _chart(book, sheet, part, top, line + 2) if part.chart else line + 1
    if report.left_out.rows:
        sheet.write_string(line + 1, 0, "Left out", section)
        _table(book, sheet, report.left_out, line + 2)


def _chart(book: Any, sheet: Any, part: Body, top: int, line: int) -> int:
    """Put the chart of a part, whose table starts at `top`, on a line. Return the first free line."""
    assert part.chart is not None
    plot = part.chart.plot
    options = {"description": part.chart.description}
    if plot and {*plot.bars, *plot.marks} <= {column.key for column in part.table.columns}:
        chart, height = native_chart(book, sheet, plot, part.table, top)
        sheet.insert_chart(line, 0, chart, options)
        return line + 1 + height // ROW_PIXELS
    picture = io.BytesIO(figure.draw(part.chart, figure.PAPER, "png"))
    sheet.insert_image(line, 0, "chart.png", {"image_data": picture, **options})
    return line + 1 + int(part.chart.height * ROWS_AN_INCH)


def _table(book: Any, sheet: Any, table: Table, top: int) -> int:
    """Write the table, and return the first free line."""
    sheet.set_row(top, 32)
    for place, column in enumerate(table.columns):
        align = {"align": "right" if column.is_number else "left"}
        sheet.write_string(top, place, column.heading, book.add_format(HEADING | align))
        _write_column(book, sheet, table, place, top, align)
    return top + 1 + len(table.all_rows)
