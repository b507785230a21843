"""`calc life`: the life report, from a file of lifetimes."""

from pathlib import Path
from typing import Any

from django import forms
from django.core.management import CommandParser

from c57117.management.calc import Answer
from core.management.base import cleaned, file_errors
from reports.forms import ConfidenceField
from reports.life.from_file import table_report
from reports.render import RENDERERS, as_json

HELP = "survival, hazard by age and fitted distributions, from a table of lifetimes"


class LifeForm(forms.Form):
    confidence = ConfidenceField(required=False)


def add_arguments(parser: CommandParser) -> None:
    parser.add_argument("file", metavar="FILE", help="columns: time, event (1 or 0) and entry; ages in years")
    parser.add_argument("--confidence", metavar="PERCENT", help="two-sided (default: 95)")
    parser.add_argument("--sheet", metavar="NAME", help="of a workbook")


def run(options: dict[str, Any]) -> Answer:
    path, confidence = Path(options["file"]), cleaned(LifeForm(options))["confidence"]
    with file_errors(path):
        report = table_report(path.read_bytes(), path.name, confidence, options["sheet"])
    return Answer(as_json.document(report), RENDERERS["table"](report).decode(), report.warnings)
