"""The review's section on the utility's newest replacement plan."""

from dataclasses import replace

from core.wording import counted, listed
from planning.replacement.models import Plan
from planning.review.section import Section
from planning.review.sources import Sources
from reports.result import Body
from reports.warnings import Link

TITLE = "Replacement plan"


def section(sources: Sources) -> Section:
    # These load SciPy, which most pages do not need.
    from planning.replacement.report import PlanReport, limits, money
    from planning.replacement.study import PlanStudy

    plans = list(Plan.objects.visible_to(sources.user).live().filter(utility=sources.utility).order_by("-pk"))
    if not plans:
        summary = "There is no replacement plan. Give a yearly budget under Replacement plans to see what it would buy."
        return Section("replacement", TITLE, summary, Link("Replacement plans", sources.url("replacements")))
    study = PlanStudy(sources.user, plans[0])
    link = Link("The whole plan", study.plan.get_absolute_url())
    if study.obstacle:
        return Section("replacement", TITLE, study.obstacle, link)
    report = PlanReport(study, rounded=True).build()
    body = report.body
    limit = limits(study.plan, study.costs.currency)
    planned, oldest, nothing = (row.values for row in body.table.rows)
    first = [row.values["label"] for row in body.further[0].table.rows if row.values["year"] == study.years[0]]
    columns = [replace(column, width=0) for column in body.table.columns if column.key != "present_value"]
    price = f", for {money(planned['spending'], study.costs.currency)}" if planned["spending"] else ""
    notes = list(body.notes)
    if len(plans) > 1:
        notes.append(f"This is the newest of {len(plans)} plans.")
    finding = (
        f"At {limit}, the plan renews {counted(planned['replaced'], 'unit')} in ten years{price}. That leaves "
        f"{planned['failures']:,.1f} forced outages to expect, against {oldest['failures']:,.1f} for oldest first and "
        f"{nothing['failures']:,.1f} for doing nothing."
    )
    if planned["spending"]:
        finding += (
            f" With the failures, it costs {money(planned['total_cost'], study.costs.currency)} in those years, "
            f"against {nothing['total_cost']:,.0f} for doing nothing."
        )
    if study.costs.published:
        finding += " The prices are published ones of 2006, not your own."
    return Section(
        "replacement",
        TITLE,
        f"The plan “{study.plan}” allows {limit}. {body.summary}",
        link,
        finding,
        [
            Body(
                replace(body.table, columns=columns),
                f"In {study.years[0]} it replaces {listed(first)}." if first else "",
                key="replacement",
            )
        ],
        report.warnings,
        [" ".join(notes)],
    )
