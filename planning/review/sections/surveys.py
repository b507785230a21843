"""The review's section that sets the utility's major failures beside the published surveys."""

from dataclasses import replace

from core.wording import listed
from planning.review.section import NO_SERVICE, Section
from planning.review.sources import Sources
from reports.comparing.survey_report import APPROXIMATION
from reports.result import Body
from reports.warnings import Link

TITLE = "Beside the published surveys"
MAJOR = "“Major” includes long scheduled outages, so the count can be above that of forced outages."


def section(sources: Sources) -> Section:
    link = Link("The benchmark", sources.url("report", "benchmark"))
    body = sources.beside_surveys()
    if not body.chart:
        return Section("benchmark", TITLE, NO_SERVICE, link)
    figures = body.extra
    count = f"{figures['major_failures']:,}"
    if figures["undecided"]:
        count += f" to {figures['major_failures'] + figures['undecided']:,}"
    expected = listed([f"{survey['expected']:,.1f}" for survey in figures["surveys"]])
    finding = (
        f"{figures['verdict']} By our approximation of “major” the count is {count}, where the surveys’ rates would "
        f"give {expected}. {MAJOR}"
    )
    table = replace(body.table, columns=[column for column in body.table.columns if column.key != "service_years"])
    papers = listed([survey["source"] for survey in figures["surveys"]])
    return Section(
        "benchmark",
        TITLE,
        f"{body.summary} {MAJOR}",
        link,
        finding,
        [Body(table, "", chart=replace(body.chart, height=1.8), key="surveys")],
        notes=[
            APPROXIMATION,
            f"The rates are from {papers}, as abstracts and secondary reports give them. Neither allows for age.",
            *map(str, body.warnings),
        ],
        report="benchmark",
    )
