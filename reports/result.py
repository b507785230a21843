"""The one result type. Every report returns it, and every renderer takes it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from typing import TYPE_CHECKING, Any

from core import digits
from reports.warnings import ReportWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def printable(text: str) -> str:
    """Users' text without control characters, which a terminal would obey and XML forbids."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]", " ", text)


class Format(Enum):
    TEXT = auto()
    COUNT = auto()
    YEARS = auto()
    # These three are held as fractions and shown in percent: a rate, a part of a whole, and a probability.
    PERCENT = auto()
    SHARE = auto()
    CHANCE = auto()
    # Any other estimate.
    NUMBER = auto()
    # An estimated amount of money.
    MONEY = auto()

    def show(self, value: Any) -> str:
        """Write a value for a page or a PDF, with the digits that `core.digits` gives it."""
        if value is None:
            return "–"
        if isinstance(value, str):
            return value
        return _WRITERS[self](value)

    def show_precisely(self, value: Any) -> str:
        """Write a value for the terminal, where people check it against another calculation."""
        if value is None or isinstance(value, str):
            return self.show(value)
        if self in (Format.NUMBER, Format.MONEY):
            return digits.precise(value)
        if self is Format.PERCENT:
            return digits.precise_percent(value)
        return self.show(value)


_WRITERS: dict[Format, Callable[[Any], str]] = {
    Format.TEXT: str,
    Format.COUNT: "{:,}".format,
    Format.YEARS: "{:,.1f}".format,
    Format.PERCENT: digits.percent,
    Format.SHARE: digits.share,
    Format.CHANCE: digits.chance,
    Format.NUMBER: digits.estimate,
    Format.MONEY: lambda amount: digits.estimate(digits.money(amount)),
}


@dataclass(frozen=True)
class Column:
    # Its name in CSV and JSON. In JSON, a dot nests it.
    key: str
    heading: str
    format: Format
    # Which records its figures link to, "units" or "failures", and how it narrows them.
    leads_to: str = ""
    narrows: Mapping[str, str] = field(default_factory=dict)
    # For a wide report: the column's width in characters. Longer text wraps. 0 means the usual width.
    width: int = 0
    # For a wide report's workbook: False puts the column last, and outside the area that prints.
    printed: bool = True

    @property
    def wrap_width(self) -> int:
        return self.width or (14 if self.is_number else 60)

    @property
    def is_number(self) -> bool:
        return self.format is not Format.TEXT


@dataclass(frozen=True)
class RecordKeys:
    """The primary keys of the units and Form 2 reports behind a row, and what they are in words."""

    label: str
    units: Iterable[int]
    failures: Iterable[int] = ()


@dataclass(frozen=True)
class Row:
    values: Mapping[str, Any]
    # The URL parameters that pick this row's records from the report's.
    narrows: Mapping[str, str] = field(default_factory=dict)
    # For a row that is one record: its page.
    url: str = ""
    # For a wide report's PDF: a line of small print under a cell, by the column's key.
    captions: Mapping[str, str] = field(default_factory=dict)
    # For a row whose records no query can find: lists them. Its `narrows` then name it as a "figure".
    records: Callable[[], RecordKeys] | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Row]
    total: Row | None = None

    @property
    def all_rows(self) -> list[Row]:
        if self.total is None:
            return list(self.rows)
        return [*self.rows, self.total]

    def shown(self, row: Row, *, precisely: bool = False) -> list[str]:
        show = Format.show_precisely if precisely else Format.show
        label, *figures = (show(column.format, row.values[column.key]) for column in self.columns)
        return [f"{label} (withheld)" if row.values.get("withheld") else label, *figures]


@dataclass(frozen=True)
class Parameter:
    key: str
    label: str
    value: Any
    # As people read it. Empty for one that is not worth a line.
    text: str


@dataclass(frozen=True)
class Plot:
    """How a workbook draws a chart itself, from the cells of the chart's table."""

    axis: str
    # The keys of the columns to draw as bars, and as marks above them.
    bars: Sequence[str]
    marks: Sequence[str] = ()
    # Stacked bars lie on their side, and others stand upright.
    stacked: bool = False


@dataclass(frozen=True)
class Chart:
    draw: Callable[["Axes"], None]
    # In inches.
    height: float
    description: str
    # Without this, a workbook holds the chart as a picture.
    plot: Plot | None = None


@dataclass(frozen=True)
class FrontPage:
    """The opening page of a file that holds several reports."""

    publisher: str
    title: str
    subtitle: str
    # The headline figures, each with its caption.
    figures: Sequence[tuple[str, str]]
    findings: Sequence[str]
    notes: Sequence[str]


@dataclass(frozen=True)
class Body:
    """The part that differs from one report to the next."""

    table: Table
    # The result in one plain sentence.
    summary: str
    # How to read the figures.
    notes: Sequence[str] = ()
    chart: Chart | None = None
    # For a further part of a report: its heading, and the JSON key of its rows.
    title: str = ""
    key: str = ""
    further: Sequence["Body"] = ()
    # More keys for the report's JSON. A value that is slow to find may be a function, which only JSON calls.
    extra: Mapping[str, Any] = field(default_factory=dict)
    # What the figures themselves give cause to doubt. They join the report's warnings.
    warnings: Sequence[ReportWarning] = ()
    # Warnings to read before the figures. A ledger report puts them first, and opens its summary with them.
    leading: Sequence[ReportWarning] = ()
    # Given by a body that has come across it, to save the report a query.
    first_counted: date | None = None

    @property
    def parts(self) -> list["Body"]:
        return [self, *self.further]


@dataclass(frozen=True)
class Report:
    name: str
    title: str
    made: date
    parameters: Sequence[Parameter]
    body: Body
    left_out: Table
    # What may bias these figures.
    warnings: Sequence[ReportWarning] = ()
    synthetic: bool = False
    # Set this if the tables are mostly text. The PDF is then in landscape, the workbook has one sheet for each part,
    # and text wraps in both. Every part needs a title that can name a sheet. Charts are not drawn.
    wide: bool = False

    @property
    def wide_parts(self) -> list[Body]:
        """The parts of a wide report, followed by the records left out if there are any."""
        parts = self.body.parts
        if self.left_out.rows:
            parts.append(Body(self.left_out, "", title="Records left out"))
        return parts

    @property
    def stated(self) -> list[tuple[str, str]]:
        """The parameters and the date, as every download states them."""
        lines = [(parameter.label, parameter.text) for parameter in self.parameters if parameter.text]
        lines.append(("Report date", self.made.isoformat()))
        if self.synthetic:
            lines.append(("Data", "Synthetic"))
        return lines
