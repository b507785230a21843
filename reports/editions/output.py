"""Convert an edition to reports and files. This reads only the edition, never the records."""

from core.digits import level_text, rate_text
from reports import charts
from reports.catalogue import CATALOGUE
from reports.editions.contributions import count_contributors
from reports.editions.findings import findings
from reports.models import Edition
from reports.render import RENDERERS, as_json
from reports.result import Body, FrontPage, Parameter, Report, Row, Table
from reports.standard import downtime
from reports.standard.rates import rate_columns, summary

EXAMPLES = ("example1", "example2", "example3")
FORMATS = ("pdf", "xlsx", "json")
COUNTED = "Each utility’s service counts only as far as it had confirmed its records to be complete."
WITHHELD = (
    "A row is withheld if it could reveal one utility’s or manufacturer’s figures, or if it would let such a row be "
    "found by subtraction. The total includes withheld rows."
)
ABOUT = (
    "The figures follow IEEE C57.117. A rate is the number of failures with a forced outage, divided by the years that "
    "the transformers were in service. Scheduled outages and defects are not part of any rate.",
    COUNTED,
    "Example 1 gives the rate by voltage class, Example 2 the outages of large units by location and down time, and "
    "Example 3 the rate by year. The edition names no contributor, and its figures never change.",
)


def front_page(edition: Edition, *, is_preview: bool = False) -> FrontPage:
    total = edition.tables["example1"]["total"]
    utilities, makers = count_contributors(edition)
    state = "A preview, not published" if is_preview else f"Published {edition.published}"
    subtitle = [str(edition), state]
    if edition.synthetic:
        subtitle.append("Synthetic data")
    sentences = findings(edition)
    if edition.max_age:
        sentences.append(f"Only service and failures under the age of {edition.max_age} years count.")
    return FrontPage(
        edition.pool_name,
        "Power transformer reliability",
        " · ".join(subtitle),
        [
            (f"{utilities:,}", "contributing utilities"),
            (f"{makers:,}", "manufacturers"),
            (f"{total['units']:,}", "transformers"),
            (f"{total['service_years']:,.0f}", "service years"),
            (rate_text(total["rate"]), "failure rate, a year"),
        ],
        sentences,
        ABOUT,
    )


def frozen_report(edition: Edition, name: str, *, alone: bool = True) -> Report:
    """Return one example. If it is not `alone`, it leaves out the note that the front page gives."""
    stored = edition.tables[name]
    level = edition.confidence / 100
    rows = [Row(values) for values in stored["rows"]]
    total = Row(stored["total"])
    notes = []
    if alone:
        notes.append(COUNTED)
    if any(row.values["withheld"] for row in (*rows, total)):
        notes.append(WITHHELD)
    if name == "example2":
        body = downtime.downtime_body(Table(downtime.COLUMNS, rows, total))
        body = Body(body.table, body.summary, [*body.notes, *notes], body.chart)
    else:
        table = Table(rate_columns("Year" if name == "example3" else "Voltage class (kV)", level), rows, total)
        body = Body(table, summary(total.values, level), notes, charts.rate_chart(table, level, name == "example3"))
    rated = name != "example2"
    mva = downtime.MVA_OVER if name == "example2" else None
    parameters = [
        Parameter("edition", "Edition", edition.period, f"Industry, {edition.period}"),
        Parameter("from", "From", str(edition.first), str(edition.first)),
        Parameter("to", "To", str(edition.last), str(edition.last)),
        Parameter("mva_over", "MVA", mva, f"Over {mva}" if mva else "All ratings"),
        Parameter("max_age", "Age cut-off", edition.max_age, f"{edition.max_age} years" if edition.max_age else "None"),
        Parameter("confidence", "Confidence", edition.confidence, f"{level_text(level)}, one-sided" if rated else ""),
    ]
    return Report(
        name, CATALOGUE[name].title, edition.published, parameters, body, Table([], []), synthetic=edition.synthetic
    )


def as_file(edition: Edition, file_format: str, *, is_preview: bool = False) -> bytes:
    reports = [frozen_report(edition, name, alone=file_format not in ("pdf", "xlsx")) for name in EXAMPLES]
    if file_format == "pdf":
        from reports.render import pdf  # ReportLab is slow to load.

        return pdf.document(str(edition), reports, front_page(edition, is_preview=is_preview))
    if file_format == "xlsx":
        from reports.render import workbook  # XlsxWriter and Matplotlib are slow to load.

        return workbook.workbook(
            {f"Example {report.name[-1]}": report for report in reports}, front_page(edition, is_preview=is_preview)
        )
    if file_format == "json":
        return as_json.encode({report.name: as_json.document(report) for report in reports})
    return b"\n".join(RENDERERS["table"](report) for report in reports)
