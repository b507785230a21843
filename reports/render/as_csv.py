"""The table first, under the JSON's names and unrounded. After an empty row, what a reader needs to interpret it."""

from collections.abc import Iterator, Sequence
from typing import Any

from reports.result import Report, Table
from tabular.writing import write_csv


def render(report: Report) -> bytes:
    return b"".join(write_csv(_lines(report)))


def _lines(report: Report) -> Iterator[Sequence[Any]]:
    table = report.body.table
    yield [column.key for column in table.columns]
    yield from _values(table)
    for part in report.body.further:
        yield from ([], [part.title], [column.key for column in part.table.columns], *_values(part.table))
    yield []
    yield ["Report", report.title]
    yield from report.stated
    yield from (["Result", part.summary] for part in report.body.parts if part.summary)
    if any(column.key == "rate" for column in table.columns):
        yield ["Rates", "Fractions per transformer-year: 0.005 is 0.5 %"]
    yield from (["Warning", str(warning)] for warning in report.warnings)
    yield from (["Note", note] for part in report.body.parts for note in part.notes)
    if report.left_out.rows:
        yield []
        yield ["Left out", *(column.key for column in report.left_out.columns[1:])]
        yield from _values(report.left_out)


def _values(table: Table) -> Iterator[list[Any]]:
    return ([row.values[column.key] for column in table.columns] for row in table.all_rows)
