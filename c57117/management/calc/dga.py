"""`calc dga`: the status of each row of dissolved gases in a file. Each row is judged alone, by the default limits."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management import CommandParser
from django.utils import timezone

from c57117.management.calc import Answer
from core.management.base import file_errors
from core.wording import counted
from exchange.files import FILES
from exchange.importing.lines import Line, Lines
from exchange.importing.options import Options
from exchange.importing.parse_rows import read_lines
from exchange.importing.row_errors import RowError
from exchange.importing.sheet import Sheet
from lifestats.dissolved_gas import GASES, Limits, Sample, screen
from lifestats.duval import likely_fault
from planning.oil.choices import Compartment, Fluid
from planning.oil.judging import DISSOLVED
from planning.oil.layouts import gas_limits
from planning.oil.report import SCREENING, SOURCE
from reports.left_out import COLUMNS as LEFT_OUT
from reports.render import RENDERERS, as_json
from reports.result import Body, Column, Format, Parameter, Report, Row, Table
from reports.warnings import ReportWarning
from tabular.errors import CellError, FileError
from tabular.numbers import infer_decimal
from tabular.numeric_table import number, refuse
from tabular.words import fold, is_blank, unaccented

HELP = "the status and likely fault of each row of dissolved gases"
READ = (*DISSOLVED, "compartment", "fluid")
AGE_HEADINGS = ("age", "ageyears", "ageyr", "edad", "idade", "alter")
MAX_AGE = 150
COLUMNS = (
    Column("row", "Row", Format.COUNT),
    Column("status", "Status", Format.COUNT),
    Column("fault", "Fault", Format.TEXT),
    Column("findings", "Reasons", Format.TEXT),
)


def add_arguments(parser: CommandParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help=f"columns: {', '.join(DISSOLVED)} in ppm, and perhaps age in years")
    add("--sheet", metavar="NAME", help="of a workbook")
    add("--encoding", metavar="NAME", help="of a text file that is not Unicode, such as gbk")
    add("--decimal", choices=[".", ","], help="the decimal mark, if the file does not show it")


def run(options: dict[str, Any]) -> Answer:
    path = Path(options["file"])
    with file_errors(path):
        given = Options(sheet=options["sheet"], encoding=options["encoding"], decimal=options["decimal"])
        sheet = Sheet.read(FILES["oil"], path.read_bytes(), given, AGE_HEADINGS)
        lines = _gases(sheet)
        every = list(map(lines.line, lines.readable))
        ages, faults = _ages(sheet)
        faults = [*lines.errors, *(error for line in every for error in line.errors), *faults]
        refuse([_described(fault) for fault in sorted(faults, key=lambda fault: fault.row)])
    limits = gas_limits()
    rows = [Row(_judged(line, ages.get(line.index), limits)) for line in every]
    high = sum(row.values["status"] == 3 for row in rows)
    body = Body(Table(COLUMNS, rows), f"Of {counted(len(rows), 'row')}, {high:,} at status 3.", [SCREENING, SOURCE])
    unread = [heading for heading in sheet.skipped() if fold(unaccented(heading)) not in AGE_HEADINGS]
    warnings = [ReportWarning("file-note", note) for note in (*sheet.table.notes, *lines.notes)]
    if unread:
        warnings.append(ReportWarning("columns-not-read", f"Not read: {', '.join(unread)}."))
    stated = [Parameter("file", "File", path.name, path.name)]
    report = Report("dga", "Dissolved gases", timezone.localdate(), stated, body, Table(LEFT_OUT, []), warnings)
    return Answer(as_json.document(report), RENDERERS["table"](report).decode(), warnings)


def _gases(sheet: Sheet) -> Lines:
    """Read the gases as `load oil` would, with a stand-in for the unit and the date."""
    if not any(name in GASES for name in sheet.matched.values()):
        has = ", ".join(sheet.table.header[:30])
        raise FileError(f"There is no column of a gas. The file has: {has}. Name the columns {', '.join(GASES)}.")
    others = {heading: "" for heading, name in sheet.matched.items() if name and name not in READ}
    options = replace(sheet.options, columns=others, constants={"user_id": "any", "sampled": "2000"})
    return read_lines(replace(sheet, options=options, can_ask=True))


def _ages(sheet: Sheet) -> tuple[dict[int, float], list[RowError]]:
    """Return each row's age by its index, and the cells that are not ages."""
    ages = {}
    faults = []
    rows = sheet.table.rows
    for heading, column in zip(sheet.table.header, rows.columns, strict=True):
        if fold(unaccented(heading)) in AGE_HEADINGS:
            decimal = sheet.options.decimal or infer_decimal(column.used())
            for index, text in ((index, text) for index, text in enumerate(column) if not is_blank(text)):
                try:
                    ages[index] = number(0, MAX_AGE)(text, decimal)
                except CellError as error:
                    faults.append(RowError(rows.numbers[index], str(error), heading, text))
    return ages, faults


def _described(error: RowError) -> str:
    remedy = {"": "", "decimal": " Or give --decimal."}.get(error.question, " Convert it to ppm.")
    return f"Row {error.row}, column {error.column}, “{error.value[:40]}”: {error.message}{remedy}"


def _judged(line: Line, age: float | None, limits: Limits) -> dict[str, Any]:
    values = line.values
    is_judged = values.get("compartment") in (None, Compartment.MAIN_TANK)
    is_judged &= values.get("fluid") in (None, Fluid.MINERAL_OIL)
    ppm = {gas: float(values[gas]) for gas in DISSOLVED if values.get(gas) is not None}
    screening = screen([Sample(timezone.localdate(), ppm)], limits, age) if is_judged else None
    missing = [gas for gas in GASES if gas not in ppm]
    words = list(screening.reasons) if screening else []
    if not is_judged:
        words.append("not mineral oil from a main tank")
    elif missing:
        words.append(f"not measured: {', '.join(GASES[gas] for gas in missing)}")
    return {
        "row": line.number,
        "status": screening.status if screening else None,
        "reasons": screening.reasons if screening else [],
        "fault": likely_fault(screening) if screening else None,
        "missing": missing,
        "findings": "; ".join(words) or None,
    }
