"""Writes the review as a PDF. The sections flow on from one another, and a heading stays with its first figure."""

import io
from collections.abc import Iterator
from typing import Any

from reportlab.lib import colors
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import inch
from reportlab.platypus import (
    Flowable,
    HRFlowable,
    Image,
    KeepInFrame,
    KeepTogether,
    LongTable,
    PageBreak,
    Paragraph,
    Spacer,
)

from planning.review.review import NOTHING_YET, Review
from planning.review.section import Section, prints_table
from reports.render import figure, pdf
from reports.result import Body, Table, printable

HEADING = ParagraphStyle(
    "heading", pdf.TITLE, fontSize=12.5, leading=15, textColor=pdf.BLUE, spaceBefore=16, spaceAfter=0
)
SUBHEADING = ParagraphStyle("subheading", pdf.SECTION, fontSize=9, spaceBefore=4)
FINDING = ParagraphStyle("finding", pdf.BODY, fontSize=9, leading=12.5)
TOPIC = ParagraphStyle("topic", FINDING, fontName="Sans-Bold", fontSize=8.5, textColor=pdf.BLUE)
TOPIC_WIDTH = 1.45 * inch
WARNING = ParagraphStyle(
    "warning",
    pdf.BODY,
    backColor=colors.HexColor("#fdf4dc"),
    borderPadding=4,
    leftIndent=4,
    rightIndent=4,
    spaceBefore=8,
    spaceAfter=10,
)


def render(review: Review) -> bytes:
    sections = [flowable for section in review.sections for flowable in _section(section)]
    credit = [review.front.publisher[: pdf.MAX_CREDIT], review.front.title, review.made.isoformat()]
    if review.synthetic:
        credit.append("Synthetic data")
    # The findings are one page. If they are long, it is printed smaller.
    front = KeepInFrame(0, 0, list(_front_page(review)), mode="shrink", hAlign="CENTER")
    return pdf.paginate(review.title, [front, PageBreak(), *sections], printable(" · ".join(credit)))


def text(words: str, style: ParagraphStyle = pdf.BODY) -> Paragraph:
    """Make a paragraph in which a percent sign stays with its number."""
    return pdf.text(words.replace(" %", "\u00a0%"), style)


def _front_page(review: Review) -> Iterator[Flowable]:
    yield from pdf.title_block(review.front)
    if review.warnings:
        yield text(" ".join(["Read this first.", *map(str, review.warnings)]), WARNING)
    yield from (pdf.headline_tiles(review.front), Spacer(0, 16), text("Findings", pdf.TITLE))
    lines = [[text(section.title, TOPIC), text(section.finding, FINDING)] for section in review.with_findings]
    style: list[Any] = [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LEFTPADDING", (0, 0), (0, -1), 0),
        ("RIGHTPADDING", (1, 0), (1, -1), 0),
        ("TOPPADDING", (0, 0), (-1, -1), 4),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 5),
        ("LINEABOVE", (0, 0), (-1, -1), 0.3, pdf.RULE),
    ]
    yield LongTable(lines, [TOPIC_WIDTH, pdf.WIDTH - TOPIC_WIDTH], style=style) if lines else text(NOTHING_YET, FINDING)
    yield from (Spacer(0, 10), *(text(note, pdf.SMALL) for note in review.front.notes))


def _section(section: Section) -> Iterator[Flowable]:
    opening = [
        text(section.title, HEADING),
        HRFlowable(width="100%", thickness=0.6, color=pdf.RULE, spaceBefore=3, spaceAfter=6),
        text(section.summary),
        *(text(str(warning), WARNING) for warning in section.warnings),
    ]
    blocks = [list(_part(part)) for part in section.parts] or [[]]
    blocks[0][:0] = opening
    blocks[-1] += [text(note, pdf.SMALL) for note in section.notes]
    yield from map(KeepTogether, blocks)


def _part(part: Body) -> Iterator[Flowable]:
    if part.title:
        yield text(part.title, SUBHEADING)
    if part.chart:
        yield Image(io.BytesIO(figure.draw(part.chart, figure.PAPER, "png")), pdf.WIDTH, part.chart.height * inch)
    if prints_table(part):
        yield from (Spacer(0, 4), pdf.ruled_table(part.table, _widths(part.table)))
    yield Spacer(0, 6)
    if part.summary:
        yield text(part.summary)
    yield from (text(note, pdf.SMALL) for note in part.notes)


def _widths(table: Table) -> list[float]:
    """Share the page among columns that all state a width. Otherwise leave it to the renderer."""
    widths = [column.width for column in table.columns]
    return [pdf.WIDTH * width / sum(widths) for width in widths] if all(widths) else []
