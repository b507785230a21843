"""One section of the review. The page, the PDF and the workbook all show the same sections."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from reports.result import Body, Table
from reports.warnings import Link, ReportWarning

NO_TABLE = Table([], [])
NO_SERVICE = "No service is counted yet. Import the register, with in-service dates, and then the outage log."
NO_UNITS = "No unit on record is in service today. A register with today’s units would fill this."
# A longer table than this is not printed under its chart. The page and the workbook have it.
MAX_ROWS_UNDER_A_CHART = 3


@dataclass(frozen=True)
class Section:
    # Its name in addresses and in JSON.
    key: str
    # It also names a sheet, so it has at most 31 characters.
    title: str
    # The answer in a few sentences. With no data, it says what would fill the section.
    summary: str
    # The page that owns the figures, or the page that would supply them.
    link: Link
    # The answer in short, for the front page.
    finding: str = ""
    parts: Sequence[Body] = ()
    warnings: Sequence[ReportWarning] = ()
    notes: Sequence[str] = ()
    # The report whose records the figures link to.
    report: str = ""
    # The figures that the sentences quote, for JSON.
    figures: dict[str, Any] = field(default_factory=dict)


def prints_table(part: Body) -> bool:
    """Whether a part's table is shown at first sight, and not only its chart."""
    return bool(part.table.rows) and (not part.chart or len(part.table.rows) <= MAX_ROWS_UNDER_A_CHART)
