"""`calc ranking`: rank the units in a file by weighted aspects."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from c57117.management.calc import Answer
from core.management.base import file_errors
from planning.risk.file_ranking import ranking_report
from reports.render import RENDERERS, as_json
from tabular.errors import CellError
from tabular.numbers import read_number

HELP = "units ranked by weighted aspects, from a table"
MAX_WEIGHT = 10**9


def add_arguments(parser: CommandParser) -> None:
    parser.add_argument("file", metavar="FILE", help="columns: unit, then its place in each aspect, 1 being the worst")
    parser.add_argument("--weight", action="append", default=[], metavar="ASPECT=W", help="default: 1; may be repeated")
    parser.add_argument("--sheet", metavar="NAME", help="of a workbook")
    parser.add_argument("--encoding", metavar="NAME", help="of a text file that is not Unicode, such as gbk")


def run(options: dict[str, Any]) -> Answer:
    path = Path(options["file"])
    weights = [_weight(text) for text in options["weight"]]
    with file_errors(path):
        report = ranking_report(path.read_bytes(), path.name, weights, options["sheet"], options["encoding"])
    table = report.body.table
    worst_first = replace(table, rows=sorted(table.rows, key=lambda row: row.values["rank"] or math.inf))
    text = RENDERERS["table"](replace(report, body=replace(report.body, table=worst_first))).decode()
    return Answer(as_json.document(report), text, report.warnings)


def _weight(text: str) -> tuple[str, float]:
    name, _, figure = text.rpartition("=")
    try:
        weight = read_number(figure)
    except CellError as error:
        raise CommandError(f"--weight {text}: {error} Write ASPECT=W, such as bp=10.") from None
    if not name or not 0 <= weight <= MAX_WEIGHT:
        raise CommandError(f"--weight {text}: Write ASPECT=W, with a weight from 0 to {MAX_WEIGHT:,}.")
    return name, weight
