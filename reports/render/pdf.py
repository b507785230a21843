import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib import colors
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import landscape, letter
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import inch
from reportlab.pdfbase import pdfmetrics
from reportlab.platypus import (
    CondPageBreak,
    Flowable,
    HRFlowable,
    Image,
    KeepTogether,
    LongTable,
    PageBreak,
    Paragraph,
    SimpleDocTemplate,
    Spacer,
)

from reports import charts
from reports.render import figure, fonts
from reports.result import Column, FrontPage, Report, Table, printable

WIDTH = figure.PAPER * inch
MARGIN = (letter[0] - WIDTH) / 2
# A cell's 6 points on the right, and a little air.
PADDING = 7
INK, MUTED, RULE, TINT = (colors.HexColor(code) for code in ("#1c2733", "#55616e", "#cfd7df", "#e8eef4"))
RULED = (("BACKGROUND", (0, 0), (-1, 0), TINT), ("LINEBELOW", (0, 0), (-1, -1), 0.3, RULE))
BODY = ParagraphStyle("body", fontName="Sans", fontSize=9, leading=13, textColor=INK, spaceAfter=4)
TITLE = ParagraphStyle("title", BODY, fontName="Sans-Bold", fontSize=14, leading=18, spaceAfter=6)
SECTION = ParagraphStyle("section", BODY, fontName="Sans-Bold", fontSize=10.5, spaceBefore=10)
SMALL = ParagraphStyle("small", BODY, fontSize=7.5, leading=10.5, textColor=MUTED, spaceAfter=2)
FOOTER = ParagraphStyle("footer", SMALL, leading=SMALL.fontSize)
CELL = ParagraphStyle("cell", BODY, fontSize=8, leading=10, spaceAfter=0)
HEAD = ParagraphStyle("head", CELL, fontName="Sans-Bold", fontSize=7, leading=9)
HEAD_RIGHT = ParagraphStyle("head-right", HEAD, alignment=TA_RIGHT)
WRAPPED = ParagraphStyle("wrapped", CELL, fontSize=7.5, leading=9.5)
CAPTION = ParagraphStyle("caption", WRAPPED, fontSize=6.5, leading=8.5, textColor=MUTED)
WRAPPED_RIGHT, CAPTION_RIGHT = (ParagraphStyle("right", style, alignment=TA_RIGHT) for style in (WRAPPED, CAPTION))
BLUE = colors.HexColor(charts.BLUE)
PUBLISHER = ParagraphStyle("publisher", TITLE, textColor=BLUE, spaceAfter=10)
COVER_TITLE = ParagraphStyle("cover-title", TITLE, fontSize=26, leading=32, spaceAfter=8)
SUBTITLE = ParagraphStyle("subtitle", BODY, fontSize=11, leading=16, textColor=MUTED)
HEADLINE = ParagraphStyle("headline", TITLE, fontSize=16, leading=20, textColor=BLUE, spaceAfter=0)
FINDING = ParagraphStyle("finding", BODY, fontSize=10, leading=15, spaceAfter=8)
# The characters of a publisher's name that fit in the footer.
MAX_CREDIT = 70
# A table with no more rows than this stays on one page with its heading and notes.
SHORT_TABLE = 24


@dataclass(frozen=True)
class PageLayout:
    """A page's size, its margins and the height of its footer line, in points."""

    size: tuple[float, float]
    side: float
    top: float
    bottom: float
    footer: float

    @property
    def width(self) -> float:
        return self.size[0] - 2 * self.side


PORTRAIT = PageLayout(letter, MARGIN, 0.6 * inch, 0.7 * inch, 0.45 * inch)
LANDSCAPE = PageLayout(landscape(letter), 36, 30, 36, 24)


def render(report: Report) -> bytes:
    return document(report.title, [report])


def document(title: str, reports: Sequence[Report], front: FrontPage | None = None) -> bytes:
    """Write the reports as one PDF. Each starts on a new page."""
    layout = LANDSCAPE if any(report.wide for report in reports) else PORTRAIT
    story: list[Flowable] = []
    if front:
        story += _front_page(front)
    for report in reports:
        if story:
            story.append(PageBreak())
        story += _wide_story(report) if report.wide else _story(report)
    return paginate(title, story, _credit(reports, front), layout)


def _credit(reports: Sequence[Report], front: FrontPage | None) -> str:
    """Return the footer's line: the publisher, the source and the date."""
    parts = [printable(front.publisher)[:MAX_CREDIT] if front and front.publisher else "c57117"]
    if any(report.synthetic for report in reports):
        parts.append("Synthetic data")
    elif not any(report.wide for report in reports):
        parts.append("After IEEE C57.117")
    parts.append(reports[0].made.isoformat())
    return " · ".join(parts)


def paginate(title: str, story: list[Flowable], credit: str, layout: PageLayout = PORTRAIT) -> bytes:
    """Lay a story out on pages. Each has the credit and its number at the foot."""

    def footer(canvas: Any, page: Any) -> None:
        canvas.setFont("Sans", 7.5)
        canvas.setFillColor(MUTED)
        line = text(credit, FOOTER)
        line.wrapOn(canvas, layout.width, 0)
        line.drawOn(canvas, layout.side, layout.footer)
        canvas.drawRightString(layout.side + layout.width, layout.footer, f"Page {page.page}")

    out = io.BytesIO()
    # The frame has 6 points of padding of its own.
    margins: dict[str, Any] = {
        "leftMargin": layout.side - 6,
        "rightMargin": layout.side - 6,
        "topMargin": layout.top,
        "bottomMargin": layout.bottom,
    }
    SimpleDocTemplate(out, pagesize=layout.size, invariant=True, title=printable(title), author="", **margins).build(
        story, footer, footer
    )
    return out.getvalue()


def text(words: str, style: ParagraphStyle = BODY) -> Paragraph:
    """Make a paragraph of plain text. ReportLab reads markup, so the text is escaped."""
    runs = fonts.pdf_runs(printable(words))
    marked = (f'<font name="{font}">{escape(run)}</font>' if font else escape(run) for font, run in runs)
    return Paragraph("".join(marked), style)


def _front_page(front: FrontPage) -> Iterator[Flowable]:
    yield from (Spacer(0, 0.6 * inch), *title_block(front), headline_tiles(front))
    yield from (Spacer(0, 26), text("Findings", TITLE), *(text(finding, FINDING) for finding in front.findings))
    yield from (Spacer(0, 14), text("About these figures", SECTION), *(text(note, SMALL) for note in front.notes))


def title_block(front: FrontPage) -> Iterator[Flowable]:
    if front.publisher:
        yield text(front.publisher, PUBLISHER)
    yield from (text(front.title, COVER_TITLE), text(front.subtitle, SUBTITLE))
    yield HRFlowable(width="100%", thickness=2, color=BLUE, spaceBefore=12, spaceAfter=18)


def headline_tiles(front: FrontPage) -> LongTable:
    tiles = [[text(number, HEADLINE), text(caption, SMALL)] for number, caption in front.figures]
    style: list[Any] = [
        ("BACKGROUND", (0, 0), (-1, -1), TINT),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LINEAFTER", (0, 0), (-2, -1), 4, colors.white),
        ("LEFTPADDING", (0, 0), (-1, -1), 10),
        ("TOPPADDING", (0, 0), (-1, -1), 10),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 10),
    ]
    return LongTable([tiles], WIDTH / len(tiles), style=style)


def _story(report: Report) -> Iterator[Flowable]:
    body = report.body
    yield text(report.title, TITLE)
    yield text(" · ".join(f"{label}: {value}".replace(" ", "\u00a0") for label, value in report.stated), SMALL)
    yield Spacer(0, 6)
    yield from (text(f"Warning: {warning}") for warning in report.warnings)
    for part in body.parts:
        opening: list[Flowable] = [text(part.title, SECTION)] if part.title else []
        if part.chart:
            picture = io.BytesIO(figure.draw(part.chart, figure.PAPER, "png"))
            yield KeepTogether([*opening, Image(picture, WIDTH, part.chart.height * inch), Spacer(0, 8)])
            opening = []
        figures = [ruled_table(part.table), Spacer(0, 10)] if part.table.all_rows else []
        rest = [*opening, *figures, text(part.summary), *(text(note, SMALL) for note in part.notes)]
        if len(part.table.rows) <= SHORT_TABLE:
            yield KeepTogether(rest)
        else:
            yield from (CondPageBreak(1.5 * inch), *rest)
    if report.left_out.rows:
        yield KeepTogether([text("Left out", SECTION), ruled_table(report.left_out)])


def _wide_story(report: Report) -> Iterator[Flowable]:
    """Lay out a wide report. Its tables run for many pages, so each summary comes before its table."""
    yield text(report.title, TITLE)
    yield text(" · ".join(map(": ".join, report.stated)), SMALL)
    yield from (text(f"Warning: {warning}") for warning in report.warnings)
    for part in report.wide_parts:
        if part is not report.body:
            yield from (CondPageBreak(110), text(part.title, SECTION))
        if part.summary or part.notes:
            yield from (text(part.summary), *(text(note, SMALL) for note in part.notes), Spacer(0, 4))
        yield _wide_table(part.table)


def _wide_table(table: Table) -> LongTable:
    """Make a table that fills a landscape page. Its columns keep their relative widths, and every cell wraps."""
    lines: list[list[Any]] = [_headings(table)]
    for row in table.all_rows:
        cells = zip(table.columns, table.shown(row), strict=True)
        lines.append([_wrapped_cell(column, cell, row.captions.get(column.key, "")) for column, cell in cells])
    style: list[Any] = [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LEFTPADDING", (0, 0), (-1, -1), 3),
        ("RIGHTPADDING", (0, 0), (-1, -1), 3),
        # Text that follows a right-aligned number needs more air.
        *(
            ("LEFTPADDING", (place, 0), (place, -1), 8)
            for place, (before, column) in enumerate(pairwise(table.columns), start=1)
            if before.is_number and not column.is_number
        ),
        *RULED,
    ]
    scale = LANDSCAPE.width / sum(column.wrap_width for column in table.columns)
    return LongTable(lines, [column.wrap_width * scale for column in table.columns], style=style, repeatRows=1)


def _wrapped_cell(column: Column, words: str, caption: str) -> list[Paragraph]:
    main, small = (WRAPPED_RIGHT, CAPTION_RIGHT) if column.is_number else (WRAPPED, CAPTION)
    paragraphs = [text(words, main)]
    if caption:
        paragraphs.append(text(caption, small))
    return paragraphs


def _headings(table: Table) -> list[Paragraph]:
    return [text(column.heading, HEAD_RIGHT if column.is_number else HEAD) for column in table.columns]


def column_widths(table: Table) -> list[float]:
    """Share the page's width among the columns. Numbers cannot wrap, so they come first, and text gets the rest."""
    shown = [table.shown(row) for row in table.all_rows]
    needs = {
        place: PADDING
        + max(
            [pdfmetrics.stringWidth(word, HEAD.fontName, HEAD.fontSize) for word in column.heading.split()]
            + [pdfmetrics.stringWidth(cells[place], "Sans-Bold", CELL.fontSize) for cells in shown]
        )
        for place, column in enumerate(table.columns)
        if column.is_number
    }
    texts = len(table.columns) - len(needs)
    alike = min(1.02 * inch, (WIDTH - texts * 1.5 * inch) / max(len(needs), 1))
    widths = {place: max(alike, need) for place, need in needs.items()}
    squeeze = min(1, (WIDTH - texts * 0.7 * inch) / (sum(widths.values()) or 1))
    rest = (WIDTH - squeeze * sum(widths.values())) / max(texts, 1)
    return [widths[place] * squeeze if place in widths else rest for place in range(len(table.columns))]


def ruled_table(table: Table, widths: Sequence[float] = ()) -> LongTable:
    lines: list[list[Any]] = [_headings(table)]
    for row in table.all_rows:
        cells = zip(table.columns, table.shown(row), strict=True)
        lines.append([cell if column.is_number or row is table.total else text(cell, CELL) for column, cell in cells])
    style: list[Any] = [
        ("FONT", (0, 0), (-1, -1), "Sans", 8, 10),
        ("TEXTCOLOR", (0, 0), (-1, -1), INK),
        ("ALIGN", (1, 0), (-1, -1), "RIGHT"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("VALIGN", (0, 1), (-1, -1), "TOP"),
        ("LEFTPADDING", (1, 0), (-1, -1), 0),
        ("TOPPADDING", (0, 1), (-1, -1), 2.5),
        ("BOTTOMPADDING", (0, 1), (-1, -1), 2.5),
        *RULED,
    ]
    if table.total:
        last = len(lines) - 1
        style += [("FONT", (0, last), (-1, last), "Sans-Bold", 8, 10), ("LINEABOVE", (0, last), (-1, last), 0.8, INK)]
    return LongTable(lines, widths or column_widths(table), style=style, repeatRows=1)
