"""The one result type. Every report returns it, and every renderer takes it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from typing import TYPE_CHECKING, Any

from core import digits

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """Users' text without control characters, which a terminal would obey and XML forbids."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]", " ", text)


class Format(Enum):
    TEXT = auto()
    COUNT = auto()
    YEARS = auto()
    # Held as a fraction, shown in percent.
    PERCENT = auto()
    SHARE = auto()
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
        if self is Format.NUMBER:
            return digits.estimate(value)
        if self is Format.MONEY:
            return digits.estimate(digits.money(value))
        if self is Format.SHARE:
            # What is not certain is never rounded up to 100.
            return ">99.9" if 0.9995 <= value < 1 - 1e-9 else f"{value * 100:,.1f}"
        if self is Format.PERCENT:
            return digits.percent(value)
        return str(value) if self is Format.TEXT else f"{value:,.1f}" if self is Format.YEARS else f"{value:,}"

    def show_precisely(self, value: Any) -> str:
        """Write a value for the terminal, where people check it against another calculation."""
        if value is None or isinstance(value, str):
            return self.show(value)
        if self in (Format.NUMBER, Format.MONEY):
            return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:#.4g}" if value else "0"
        return f"{value * 100:,.4f}" if self is Format.PERCENT else self.show(value)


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
    records: Callable[[], RecordKeys] | None = None


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Row]
    total: Row | None = None

    @property
    def all_rows(self) -> list[Row]:
        return [*self.rows, *([self.total] if self.total else [])]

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
    warnings: Sequence[str] = ()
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
    warnings: Sequence[str] = ()
    synthetic: bool = False
    # Set this if the tables are mostly text. The PDF is then in landscape, the workbook has one sheet for each part,
    # and text wraps in both. Every part needs a title that can name a sheet. Charts are not drawn.
    wide: bool = False
    # For some of the warnings: the label and address of the page that deals with it.
    links: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    @property
    def linked_warnings(self) -> list[tuple[str, tuple[str, str] | None]]:
        return [(warning, self.links.get(warning)) for warning in self.warnings]

    @property
    def wide_parts(self) -> list[Body]:
        """The parts of a wide report, followed by the records left out if there are any."""
        return [*self.body.parts, *([Body(self.left_out, "", title="Records left out")] if self.left_out.rows else [])]

    @property
    def stated(self) -> list[tuple[str, str]]:
        """The parameters and the date, as every download states them."""
        lines = [(each.label, each.text) for each in self.parameters if each.text]
        return [*lines, ("Report date", self.made.isoformat()), *([("Data", "Synthetic")] if self.synthetic else [])]
