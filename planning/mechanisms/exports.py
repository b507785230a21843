"""Builds the report that a worksheet's CSV, XLSX and PDF files are made from."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from planning.mechanisms.analysis import NOTES, Analysis, ScoredRow
from planning.mechanisms.models import TEXTS
from planning.mechanisms.models import Row as WorksheetRow
from planning.mechanisms.parts import Part, location_names
from reports.result import Body, Column, Format, Parameter, Report, Row, Table

NOT_ASSESSED = "not assessed"
TEXT = Format.TEXT
COUNT = Format.COUNT
PERCENT = Format.PERCENT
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
# The PDF has room for fewer columns, and for a caption under a cell.
PRINTED_TEXT_WIDTHS = {"mode": 20, "function": 14, "cause": 19, "effect": 14, "detected_by": 19, "action": 15}
PRINTED = (
    Column("row", "Row", TEXT, width=4),
    *(Column(key, WorksheetRow.label(key), TEXT, width=width) for key, width in PRINTED_TEXT_WIDTHS.items()),
    Column("severity", "S", COUNT, width=3),
    Column("occurrence", "O", COUNT, width=7),
    Column("detection", "D", COUNT, width=3),
    Column("priority", "Priority", COUNT, width=9),
)
PRINTED_NOTE = (
    "Priority = severity (S) × occurrence (O) × detection (D). S and D are yours. O is from your records, and "
    "is shared by all rows at a location. Each row’s source is under its mode. See Sources and scales."
)


def worksheet_report(analysis: Analysis, *, on_paper: bool = False) -> Report:
    """Build the worksheet's report. With `on_paper`, its main table has the shorter layout of the PDF."""
    locations = (
        {"locations": occurrence.name, "rows": rows, "failures": occurrence.failures, "unrated": occurrence.unrated}
        | {"rate": occurrence.estimate.rate, "upper_limit": occurrence.estimate.upper_limit}
        | {"occurrence": occurrence.score, "occurrence_up_to": occurrence.could_be}
        for occurrence, rows in analysis.by_location
    )
    left_out = _table(LEFT_OUT, map(_words, analysis.left_out))
    if on_paper:
        # A row's number is its name, so it is aligned as text.
        left_out = replace(left_out, columns=[replace(left_out.columns[0], format=TEXT), *left_out.columns[1:]])
    further = {
        "Occurrence by location": _table(BY_LOCATION, locations),
        "Rows left out": left_out,
        "Sources and scales": _table(("topic", "note"), ({"topic": key, "note": text} for key, text in NOTES.items())),
    }
    lines = analysis.lines
    main = Table(PRINTED, [*map(_printed_row, lines)]) if on_paper else _table(MAIN, map(_values, lines))
    body = Body(
        main,
        analysis.summary,
        [PRINTED_NOTE] if on_paper else [],
        title="Worksheet",
        further=[Body(table, "", title=title) for title, table in further.items() if table.rows],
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
        wide=True,
    )


def _table(keys: Sequence[str], rows: Iterable[dict[str, Any]]) -> Table:
    columns = [Column(key, *COLUMNS[key][:2], width=COLUMNS[key][2]) for key in keys]
    return Table(columns, [Row(values) for values in rows])


def _words(row: WorksheetRow) -> dict[str, Any]:
    texts = {name: getattr(row, name) for name in TEXTS}
    return {"row": row.number, "part": Part(row.part).label, **texts, "source": row.origin}


def _values(line: ScoredRow) -> dict[str, Any]:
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


def _printed_row(line: ScoredRow) -> Row:
    def up_to(value: int | None) -> str:
        return f"up to {value}" if value else ""

    values = _values(line)
    captions = {
        "mode": f"{values['part']} · {values['source']}",
        "occurrence": up_to(line.could_be),
        "priority": up_to(line.priority_could_be) if line.priority else NOT_ASSESSED,
    }
    return Row(values | {"priority": str(line.priority or "")}, captions=captions)
