"""`calc life`: the life report, from a file of lifetimes."""

from pathlib import Path
from typing import Any

from django import forms
from django.core.management import CommandError, CommandParser

from c57117.management.calc import Answer
from core.management.base import cleaned, file_errors
from reports.forms import ConfidenceField
from reports.life.from_file import COLUMN_NAMES, table_report
from reports.render import RENDERERS, as_json
from tabular.words import fold

HELP = "survival, hazard by age and fitted distributions, from a table of lifetimes"


class LifeForm(forms.Form):
    confidence = ConfidenceField(required=False)


def add_arguments(parser: CommandParser) -> None:
    parser.add_argument("file", metavar="FILE", help="columns: time, event (1 or 0), entry and count; ages in years")
    parser.add_argument("--confidence", metavar="PERCENT", help="two-sided (default: 95)")
    parser.add_argument(
        "--map",
        action="append",
        default=[],
        metavar="HEADING=COLUMN",
        help=f"{', '.join(COLUMN_NAMES)}; may be repeated",
    )
    parser.add_argument("--sheet", metavar="NAME", help="of a workbook")
    parser.add_argument("--encoding", metavar="NAME", help="of a text file that is not Unicode, such as gbk")


def run(options: dict[str, Any]) -> Answer:
    path = Path(options["file"])
    confidence = cleaned(LifeForm(options))["confidence"]
    with file_errors(path):
        report = table_report(
            path.read_bytes(),
            path.name,
            confidence,
            options["sheet"],
            mapping=_mapping(options["map"]),
            encoding=options["encoding"],
        )
    return Answer(as_json.document(report), RENDERERS["table"](report).decode(), report.warnings)


def _mapping(pairs: list[str]) -> dict[str, str]:
    mapping: dict[str, str] = {}
    for pair in pairs:
        heading, _, name = map(str.strip, pair.rpartition("="))
        if not heading or name.lower() not in (*COLUMN_NAMES, ""):
            raise CommandError(f"--map {pair}: Write HEADING=COLUMN, with one of {', '.join(COLUMN_NAMES)}.")
        if fold(heading) in map(fold, mapping):
            raise CommandError(f"--map {pair}: This heading is given twice. Keep one.")
        mapping[heading] = name.lower()
    return mapping
