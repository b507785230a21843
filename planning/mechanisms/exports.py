"""A worksheet as CSV, XLSX and PDF. Its rows are mostly words, so the last two wrap them on wide pages."""

import io
from collections.abc import Iterable, Sequence
from datetime import datetime, time
from typing import Any

from planning.mechanisms.analysis import NOTES, Analysis, Line
from planning.mechanisms.models import TEXTS
from planning.mechanisms.models import Row as WorksheetRow
from planning.mechanisms.parts import Part, location_names
from reports.render import RENDERERS
from reports.result import Body, Column, Format, Parameter, Report, Row, Table, printable

NOT_ASSESSED = "not assessed"
TEXT, COUNT, PERCENT = Format.TEXT, Format.COUNT, Format.PERCENT
# A column's heading, its format and its width in characters.
COLUMNS = {
    "row": ("Row", COUNT, 6),
    "part": ("Part", TEXT, 16),
    **{name: (WorksheetRow.label(name), TEXT, 28) for name in TEXTS},
    "severity": ("Severity", COUNT, 10),
    "occurrence": ("Occurrence", COUNT, 12),
    "detection": ("Detection", COUNT, 11),
    "priority": ("Priority", COUNT, 13),
    "occurrence_up_to": ("Thin data: occurrence up to", COUNT, 14),
    "priority_up_to": ("Thin data: priority up to", COUNT, 14),
    "locations": ("Form 2 locations", TEXT, 40),
    "shared_with": ("Other rows at these locations", COUNT, 14),
    "rows": ("Rows", COUNT, 8),
    "failures": ("Forced outages", COUNT, 10),
    "rate": ("Rate (% a year)", PERCENT, 11),
    "upper_limit": ("95 % upper limit (% a year)", PERCENT, 16),
    "unrated": ("Scheduled outages and defects", COUNT, 18),
    "source": ("Source", TEXT, 28),
    "topic": ("Topic", TEXT, 20),
    "note": ("Note", TEXT, 130),
}
MAIN = (
    *("row", "part", *TEXTS, "severity", "occurrence", "detection", "priority", "occurrence_up_to", "priority_up_to"),
    *("locations", "shared_with", "failures", "rate", "source"),
)
BY_LOCATION = ("locations", "rows", "failures", "rate", "upper_limit", "occurrence", "occurrence_up_to", "unrated")
LEFT_OUT = ("row", "part", "mode", "cause", "source")
# On paper, the columns of the worksheet itself, with their widths.
PRINTED = {"Row": 4, "Failure mode": 20, "Function": 14, "Cause": 19, "Effect": 14, "Detected by": 19, "Action": 15}
PRINTED_SCORES = {"S": 3, "O": 7, "D": 3, "Priority": 9}


def as_file(analysis: Analysis, file_format: str) -> bytes:
    report = _report(analysis)
    if file_format == "pdf":
        return _pdf(analysis, report)
    return _workbook(report) if file_format == "xlsx" else RENDERERS["csv"](report)


def _report(analysis: Analysis) -> Report:
    def table(keys: Sequence[str], rows: Iterable[dict[str, Any]]) -> Table:
        return Table([Column(key, *COLUMNS[key][:2]) for key in keys], [Row(values) for values in rows])

    locations = (
        {"locations": each.name, "rows": rows, "failures": each.failures, "unrated": each.unrated}
        | {"rate": each.estimate.rate, "upper_limit": each.estimate.upper_limit}
        | {"occurrence": each.score, "occurrence_up_to": each.could_be}
        for each, rows in analysis.by_location
    )
    further = {
        "Occurrence by location": table(BY_LOCATION, locations),
        "Rows left out": table(LEFT_OUT, map(_words, analysis.left_out)),
        "Sources and scales": table(("topic", "note"), ({"topic": key, "note": text} for key, text in NOTES.items())),
    }
    body = Body(
        table(MAIN, map(_values, analysis.lines)),
        analysis.summary,
        title="Worksheet",
        further=[Body(each, "", title=title) for title, each in further.items() if each.rows],
    )
    stated = [Parameter(label, label, text, text) for label, text in analysis.stated]
    sheet = analysis.worksheet
    return Report(
        "fmea",
        f"FMEA: {sheet}",
        analysis.made,
        stated,
        body,
        analysis.omitted,
        analysis.warnings,
        sheet.utility.synthetic,
    )


def _words(row: WorksheetRow) -> dict[str, Any]:
    texts = {name: getattr(row, name) for name in TEXTS}
    return {"row": row.number, "part": Part(row.part).label, **texts, "source": row.origin}


def _values(line: Line) -> dict[str, Any]:
    return _words(line.row) | {
        "severity": line.row.severity,
        "occurrence": line.score,
        "detection": line.row.detection,
        "priority": line.priority or NOT_ASSESSED,
        "occurrence_up_to": line.could_be,
        "priority_up_to": line.priority_could_be,
        "locations": location_names(line.row.locations),
        "shared_with": line.shared_with,
        "failures": line.occurrence and line.occurrence.failures,
        "rate": line.occurrence and line.occurrence.estimate.rate,
    }


def _tables(report: Report) -> dict[str, Table]:
    omitted = {"Records left out": report.left_out} if report.left_out.rows else {}
    return {part.title: part.table for part in report.body.parts} | omitted


def _width(column: Column) -> int:
    return COLUMNS[column.key][2] if column.key in COLUMNS else 14 if column.is_number else 60


def _workbook(report: Report) -> bytes:
    import xlsxwriter

    from reports.render.workbook import HEADING, NUMBER_FORMATS

    out = io.BytesIO()
    opening = [" · ".join(map(": ".join, report.stated)), report.body.summary, *report.warnings]
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.combine(report.made, time())})
        for title, table in _tables(report).items():
            sheet, above = book.add_worksheet(title), opening if table is report.body.table else []
            sheet.write_string(0, 0, printable(report.title), book.add_format({"bold": True, "font_size": 14}))
            for line, text in enumerate(above, start=1):
                sheet.write_string(line, 0, printable(text))
            top = len(above) + 2
            for place, column in enumerate(table.columns):
                align = {"align": "right" if column.is_number else "left", "text_wrap": True}
                style = book.add_format({"num_format": NUMBER_FORMATS[column.format], "valign": "top", **align})
                sheet.set_column(place, place, _width(column))
                sheet.write_string(top, place, column.heading, book.add_format(HEADING | align))
                for line, row in enumerate(table.rows, start=top + 1):
                    if isinstance(value := row.values[column.key], str):
                        sheet.write_string(line, place, printable(value), style)
                    elif value is not None:
                        sheet.write_number(line, place, value, style)
            sheet.autofilter(top, 0, top + len(table.rows), len(table.columns) - 1)
            sheet.freeze_panes(top + 1, 0)
            sheet.repeat_rows(top)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
    return out.getvalue()


def _pdf(analysis: Analysis, report: Report) -> bytes:
    from reportlab.lib.enums import TA_RIGHT
    from reportlab.lib.pagesizes import landscape, letter
    from reportlab.lib.styles import ParagraphStyle
    from reportlab.platypus import CondPageBreak, LongTable, SimpleDocTemplate, Spacer

    from reports.render import pdf

    page, margin = landscape(letter), 36
    left = ParagraphStyle("left", pdf.CELL, fontSize=7.5, leading=9.5)
    under = ParagraphStyle("under", left, fontSize=6.5, leading=8.5, textColor=pdf.MUTED)
    right, under_right = (ParagraphStyle("right", each, alignment=TA_RIGHT) for each in (left, under))

    def grid(columns: Sequence[tuple[str, int, bool]], rows: Iterable[Sequence[Any]]) -> LongTable:
        """A column is a heading, a relative width and whether it holds numbers. A cell may have a second line."""
        scale = (page[0] - 2 * margin) / sum(width for _, width, _ in columns)
        lines: list[Any] = [[pdf.text(text, pdf.HEAD_RIGHT if number else pdf.HEAD) for text, _, number in columns]]
        styles = [(right, under_right) if number else (left, under) for _, _, number in columns]
        for row in rows:
            cells = ([cell] if isinstance(cell, str) else cell for cell in row)
            lines.append([list(map(pdf.text, cell, style)) for cell, style in zip(cells, styles, strict=True)])
        style: list[Any] = [
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("LEFTPADDING", (0, 0), (-1, -1), 3),
            ("RIGHTPADDING", (0, 0), (-1, -1), 3),
            ("BACKGROUND", (0, 0), (-1, 0), pdf.TINT),
            ("LINEBELOW", (0, 0), (-1, -1), 0.3, pdf.RULE),
        ]
        return LongTable(lines, [width * scale for _, width, _ in columns], style=style, repeatRows=1)

    def footer(canvas: Any, document: Any) -> None:
        canvas.setFont("Sans", 7.5)
        canvas.setFillColor(pdf.MUTED)
        canvas.drawString(margin, 24, f"c57117 · {'Synthetic data · ' * report.synthetic}{report.made}")
        canvas.drawRightString(page[0] - margin, 24, f"Page {document.page}")

    columns = [(text, width, text in PRINTED_SCORES) for text, width in (PRINTED | PRINTED_SCORES).items()]
    story = [
        pdf.text(report.title, pdf.TITLE),
        pdf.text(" · ".join(map(": ".join, report.stated)), pdf.SMALL),
        *(pdf.text(f"Warning: {warning}") for warning in report.warnings),
        pdf.text(report.body.summary),
        pdf.text(
            "Priority = severity (S) × occurrence (O) × detection (D). S and D are yours. O is from your records, and "
            "is shared by all rows at a location. Each row’s source is under its mode. See Sources and scales.",
            pdf.SMALL,
        ),
        Spacer(0, 4),
        grid(columns, map(_printed, analysis.lines)),
    ]
    for title, table in list(_tables(report).items())[1:]:
        columns = [(each.heading, _width(each), each.is_number and each.key != "row") for each in table.columns]
        story += [CondPageBreak(110), pdf.text(title, pdf.SECTION), grid(columns, map(table.shown, table.rows))]
    out = io.BytesIO()
    # The frame has 6 points of padding of its own.
    margins: dict[str, Any] = {"leftMargin": margin - 6, "rightMargin": margin - 6, "topMargin": 30, "bottomMargin": 36}
    document = SimpleDocTemplate(
        out, pagesize=page, invariant=True, title=printable(report.title), author="", **margins
    )
    document.build(story, footer, footer)
    return out.getvalue()


def _printed(line: Line) -> list[Any]:
    def up_to(value: int | None) -> str:
        return f"up to {value}" if value else ""

    row = line.row
    return [
        str(row.number),
        [row.mode, f"{Part(row.part).label} · {row.origin}"],
        *(row.function, row.cause, row.effect, row.detected_by, row.action),
        COUNT.show(row.severity),
        [COUNT.show(line.score), up_to(line.could_be)],
        COUNT.show(row.detection),
        [str(line.priority), up_to(line.priority_could_be)] if line.priority else ["", NOT_ASSESSED],
    ]
