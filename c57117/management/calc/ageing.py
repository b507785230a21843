"""`calc ageing`: the loss of insulation life, from a file of hot-spot temperatures."""

from pathlib import Path
from typing import Any

from django import forms
from django.core.management import CommandParser
from django.utils import timezone

from c57117.management.calc import Answer
from core.management.base import cleaned, file_errors
from lifestats.ageing import REFERENCE, loss_of_life
from planning.ageing.hot_spot_parser import SCALES, read_series
from planning.ageing.layouts import MAX_STEP
from planning.ageing.thermal_report import PUBLISHED, gap_sentence, thermal
from reports.render import RENDERERS, as_json
from reports.result import Parameter, Report, Table
from reports.warnings import ReportWarning

HELP = "the ageing rate and loss of life of paper insulation, from a hot-spot series"


class AgeingForm(forms.Form):
    max_gap = forms.FloatField(required=False, min_value=MAX_STEP.low, max_value=MAX_STEP.high)


def add_arguments(parser: CommandParser) -> None:
    parser.add_argument("file", metavar="FILE", help="columns: hot_spot, and timestamp or hours (each row's duration)")
    parser.add_argument("--paper", required=True, choices=list(REFERENCE))
    parser.add_argument("--scale", choices=list(SCALES), help="of temperature (default: the heading's, or celsius)")
    parser.add_argument(
        "--max-gap", metavar="HOURS", help="the longest step that is no gap (default: by the usual step)"
    )
    parser.add_argument("--date-order", choices=["dmy", "mdy"], help="for dates such as 03/04/2024")
    parser.add_argument("--sheet", metavar="NAME", help="of a workbook")
    parser.add_argument("--encoding", metavar="NAME", help="of a text file that is not Unicode, such as gbk")


def run(options: dict[str, Any]) -> Answer:
    path = Path(options["file"])
    paper = options["paper"]
    today = timezone.localdate()
    how = {"scale": options["scale"], "order": options["date_order"], "sheet": options["sheet"]}
    how["encoding"] = options["encoding"]
    with file_errors(path):
        reading = read_series(path.read_bytes(), today, **how, **cleaned(AgeingForm(options)))
    ageing = loss_of_life([(reading.profile, paper)])
    parameters = [
        Parameter("file", "Your file", path.name, path.name),
        Parameter("paper", "Your paper", paper, paper),
        PUBLISHED,
    ]
    warnings = [ReportWarning("file-note", note) for note in reading.notes]
    if ageing.gaps:
        warnings.append(ReportWarning("gaps", gap_sentence(ageing)))
    report = Report(
        "ageing", "Loss of life", today, parameters, thermal(ageing, reading.dated), Table([], []), warnings
    )
    return Answer(as_json.document(report), RENDERERS["table"](report).decode(), warnings)
