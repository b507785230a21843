"""A layout's items drawn for paper: a line to write on, boxes to tick, or the winding grid."""

import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any

from reportlab.lib.colors import white
from reportlab.lib.enums import TA_CENTER, TA_RIGHT
from reportlab.lib.pagesizes import letter
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable, KeepTogether, SimpleDocTemplate, Spacer, Table

from records.display import NOT_SHARED
from records.items import Group, Item
from records.value_types import Choice, Date, MultipleChoice, Number, Text, YesOrNo
from reports.render.pdf import CELL, INK, MUTED, RULE, SMALL, TINT, text
from reports.result import printable

MARGIN = 40
WIDTH = letter[0] - 2 * MARGIN
NUMBER = 26
LABEL = 156
ANSWER = WIDTH - NUMBER - LABEL
BOX = 12

STRONG = ParagraphStyle("strong", CELL, fontName="Sans-Bold")
BAND = ParagraphStyle("band", STRONG, fontSize=10, leading=13, textColor=white)
HINT = ParagraphStyle("hint", SMALL, fontSize=6.5, leading=8, spaceAfter=0)
FOOTER = ParagraphStyle("footer", SMALL, fontSize=7, leading=7)
CHOICE = ParagraphStyle("choice", CELL, fontSize=7.5, leading=9.5)
CHOSEN = ParagraphStyle("chosen", CHOICE, fontName="Sans-Bold")
ENTRY = ParagraphStyle("entry", STRONG, fontSize=8.5, leading=11)
PROSE = ParagraphStyle("prose", CELL, fontSize=8.5, leading=12, spaceBefore=3, leftIndent=NUMBER + 4)
CENTRED = ParagraphStyle("centred", CHOSEN, alignment=TA_CENTER)


def _padded(side: float, above: float) -> list[Any]:
    sizes = {"LEFT": side, "RIGHT": side, "TOP": above, "BOTTOM": above}
    return [(f"{edge}PADDING", (0, 0), (-1, -1), size) for edge, size in sizes.items()]


TOP = ("VALIGN", (0, 0), (-1, -1), "TOP")


@dataclass(frozen=True)
class Answers:
    """What the user may see of a record, as a snapshot holds it. A blank form has none."""

    written: Mapping[str, str]
    details: bool = True

    def shown(self, item: Item) -> str:
        return (
            NOT_SHARED
            if item.private and not self.details
            else item.value_type.show_rounded(self.written.get(item.name, ""))
        )


class Box(Flowable):
    """Drawn, since a font's box would be too small for a pen."""

    def __init__(self, ticked: bool, round: bool) -> None:
        super().__init__()
        self.ticked = ticked
        self.round = round
        self.width = 8
        self.height = 9

    def draw(self) -> None:
        self.canv.setStrokeColor(INK)
        self.canv.setFillColor(INK)
        self.canv.setLineWidth(0.5)
        self.canv.roundRect(0, 0, 8, 8, 4 if self.round else 0.5)
        if self.ticked:
            self.canv.roundRect(1.6, 1.6, 4.8, 4.8, 2.4 if self.round else 0.2, stroke=0, fill=1)


def section(title: str, note: str = "") -> Flowable:
    aside = ParagraphStyle("aside", CHOICE, textColor=white, alignment=TA_RIGHT)
    style = [*_padded(5, 3), ("BACKGROUND", (0, 0), (-1, -1), INK), ("VALIGN", (0, 0), (-1, -1), "MIDDLE")]
    return Table([[text(title, BAND), text(note, aside)]], [WIDTH * 0.45, WIDTH * 0.55], style=style, spaceBefore=8)


def subheading(number: str, title: str, note: str) -> Flowable:
    style = [*_padded(4, 2.5), ("BACKGROUND", (0, 0), (-1, -1), TINT), ("VALIGN", (0, 0), (-1, -1), "MIDDLE")]
    cells = [text(number, STRONG), text(title, STRONG), text(note, HINT)]
    return Table([cells], [NUMBER, LABEL, ANSWER], style=style)


def marks(items: Sequence[Item], answers: Answers) -> Flowable:
    """Flags, side by side."""
    cells: list[Any] = []
    for item in items:
        ticked = item.name in answers.written
        cells += [Box(ticked, round=False), [text(item.label, CHOSEN if ticked else CHOICE), text(item.help, HINT)]]
    style = [*_padded(4, 3), TOP, ("LINEBELOW", (0, 0), (-1, -1), 0.4, RULE)]
    return Table([cells], [BOX, WIDTH / len(items) - BOX] * len(items), style=style)


def under(heading: Flowable, parts: Sequence[Flowable]) -> list[Flowable]:
    """A heading is never left alone at the foot of a page."""
    return [KeepTogether([heading, parts[0]]), *parts[1:]]


def drawn(items: Sequence[Item], answers: Answers) -> list[Flowable]:
    """The numbered items, and then those that we add."""
    return [part for item in sorted(items, key=lambda item: not item.number) for part in _item(item, answers)]


def _item(item: Item, answers: Answers) -> Iterator[Flowable]:
    kind = item.value_type
    answer = answers.shown(item)
    caption = f"{item.label} *" if item.required else item.label
    label = [text(caption, CELL), text(item.help, HINT)]
    if isinstance(kind, Choice | YesOrNo):
        yield _row(item, label, _choices(item, answers))
    elif isinstance(kind, Text) and kind.lines:
        # Outside any table, so that it can run over pages.
        yield _row(item, label, "", ruled=False)
        yield from (text(line, PROSE) for line in answer.splitlines())
        if not answers.written:
            yield from (_row(None, "", Spacer(0, 13)) for _ in range(6))
    else:
        unit = _unit_of(item)
        yield _row(item, label, _line(answer, ANSWER - 8, "" if answer else unit, short=bool(unit)))


def _unit_of(item: Item) -> str:
    """Return what is printed beside an empty line, to say how to fill it in."""
    if isinstance(item.value_type, Number):
        return item.value_type.unit
    if isinstance(item.value_type, Date):
        return "year-month-day"
    return ""


def _row(item: Item | None, label: Any, answer: Any, ruled: bool = True) -> Flowable:
    style = [*_padded(4, 2.5), TOP, ("RIGHTPADDING", (0, 0), (0, 0), 0)]
    if ruled:
        style.append(("LINEBELOW", (0, 0), (-1, -1), 0.4, RULE))
    return Table([[text(item.number if item else "", STRONG), label, answer]], [NUMBER, LABEL, ANSWER], style=style)


def _line(answer: str, width: float, unit: str = "", short: bool = False) -> Flowable:
    """The answer or, with none, a line to write it on."""
    if answer:
        return text(answer, CHOICE if answer == NOT_SHARED else ENTRY)
    length = 130 if short else width - 1
    style = [*_padded(0, 0), ("LEFTPADDING", (1, 0), (1, 0), 4 * short), ("LINEBELOW", (0, 0), (0, 0), 0.4, MUTED)]
    return Table([["", text(unit, HINT) if unit else ""]], [length, width - length], [13], style=style, hAlign="LEFT")


def _choices(item: Item, answers: Answers) -> list[Flowable]:
    """In as many columns as fit, read downwards. Round boxes take one tick and square ones any number."""
    kind = item.value_type
    ticked = answers.written.get(item.name, "").split(";")
    if isinstance(kind, Choice):
        labels = {mark: f"{mark}\u00a0\u00a0{label}" for mark, label in kind.labels.items()}
    else:
        labels = {"yes": "Yes", "no": "No"}
    other = kind.mark(item.other) if isinstance(kind, Choice) and item.other else None
    cells = {
        mark: [
            Box(mark in ticked, not isinstance(kind, MultipleChoice)),
            text(label, CHOSEN if mark in ticked else CHOICE),
        ]
        for mark, label in labels.items()
    }
    last = cells.pop(other) if other else None
    widest = max(stringWidth(label, "Sans", CHOICE.fontSize) for label in labels.values())
    down = ceil(len(cells) / min(3, (ANSWER - 8) // (widest + BOX + 6)))
    across = ceil(len(cells) / down)
    width = (ANSWER - 8) / across
    rows = [[part for pair in list(cells.values())[row::down] for part in pair] for row in range(down)]
    rows = [row + [""] * (2 * across - len(row)) for row in rows]  # type: ignore[list-item]
    style = [*_padded(0, 0.9), TOP, ("FONT", (0, 0), (-1, -1), "Sans", 1, 1)]
    parts: list[Flowable] = [Table(rows, [BOX, width - BOX] * across, style=style)]
    if last and item.box:
        rest = ANSWER - 8 - BOX - 48
        line = _line(answers.written.get(item.box.name, ""), rest)
        parts.append(Table([[*last, line]], [BOX, 48, rest], style=style))
    return parts


def grid(group: Group, answers: Answers) -> Flowable:
    """A row for each winding, and below each column the letters to write in it."""
    first = group.grid[0][1]
    keys = [item.value_type.labels.items() if isinstance(item.value_type, Choice) else () for item in first]
    rows = [["", *(text(column, ParagraphStyle("column", CHOICE, alignment=TA_CENTER)) for column in group.columns)]]
    rows += [
        [text(name, CENTRED), *(text(answers.written.get(item.name, ""), CENTRED) for item in items)]
        for name, items in group.grid
    ]
    key_style = ParagraphStyle("key", HINT, leftIndent=8, firstLineIndent=-8, textColor=INK)
    rows.append(
        [
            text("Give kV as a figure, and the rest by these letters.", HINT),
            *([text(" ".join(entry), key_style) for entry in key] for key in keys),
        ]
    )
    shares = (42, 40, 56, 84, 104, 50, 58, 60)
    style = [
        *_padded(3, 3),
        ("VALIGN", (0, 0), (-1, -2), "MIDDLE"),
        ("VALIGN", (0, -1), (-1, -1), "TOP"),
        ("SPAN", (0, -1), (2, -1)),
        ("GRID", (1, 1), (-1, -2), 0.4, MUTED),
        ("LINEBELOW", (0, -1), (-1, -1), 0.4, RULE),
    ]
    widths = [NUMBER, *(share * (WIDTH - NUMBER) / sum(shares) for share in shares)]
    return Table(rows, widths, [None, *[18] * len(group.rows), None], style=style)


def document(title: str, footer: str, story: list[Flowable]) -> bytes:
    footer = printable(footer)
    while text(footer, FOOTER).wrap(WIDTH - 50, 0)[1] > FOOTER.leading:
        footer = footer[:-2] + "…"

    def foot(canvas: Any, page: Any) -> None:
        canvas.setFont("Sans", 7)
        canvas.setFillColor(MUTED)
        line = text(footer, FOOTER)
        line.wrapOn(canvas, WIDTH - 50, 0)
        line.drawOn(canvas, MARGIN, 28)
        canvas.drawRightString(MARGIN + WIDTH, 28, f"Page {page.page}")

    out = io.BytesIO()
    # The frame has 6 points of padding of its own.
    margins: dict[str, Any] = dict.fromkeys(("leftMargin", "rightMargin", "bottomMargin"), MARGIN - 6)
    SimpleDocTemplate(
        out, pagesize=letter, invariant=True, title=printable(title), author="", topMargin=26, **margins
    ).build(story, foot, foot)
    return out.getvalue()
