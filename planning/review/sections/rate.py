"""The review's section on the recent failure rate and its trend."""

from dataclasses import replace

from core.digits import rate_text
from core.wording import counted
from planning.review import charts
from planning.review.section import NO_SERVICE, Section
from planning.review.sources import Sources
from reports.caveats import Caveats
from reports.missing_units import DOUBLED, NOT_ADDED, limit_holds
from reports.recent import count_on_record, recent_years
from reports.result import Body, Row, Table
from reports.selection import Selection
from reports.warnings import Link

TITLE = "Failure rate and trend"
TRENDS = {
    "rising": "Over the years, the rate is rising.",
    "falling": "Over the years, the rate is falling.",
    "none_shown": "The records give no sign of a trend.",
    "too_few": "There are too few failures to tell whether it is changing.",
}
AGE_FOR_AGE = {
    "rising": "The fleet’s ageing does not explain all of that.",
    "none_shown": "The fleet’s ageing could explain that: at equal ages, there is no sign of a trend.",
    "falling": "That is because the fleet is older: at equal ages, the rate is falling.",
}


def section(sources: Sources) -> Section:
    link = Link("The rate by year", sources.url("report", "example3"))
    yearly = sources.rate_by_year()
    years = recent_years(sources.selection.scope.today)
    lately = sources.rate_in(years)
    assert yearly.table.total and lately.table.total
    ever = yearly.table.total.values
    recent = lately.table.total.values
    if ever["rate"] is None:
        return Section("rate", TITLE, NO_SERVICE, link)
    since = f"since {yearly.first_counted.year}" if yearly.first_counted else "on record"
    period = years.counted_in(sources.selection.window)
    if recent["rate"] is None:
        finding = f"No service is counted in {years}. The rate {since} is {rate_text(ever['rate'])} a year."
    elif not recent["failures"] and not limit_holds(years.of(sources.selection), recent):
        finding = f"No forced outage is counted for {period}, but only because the earlier units are not yet added."
    elif not recent["failures"]:
        finding = _none_counted(years.of(sources.selection), period, rate_text(recent["upper_limit"]))
    else:
        preposition = "From" if " to " in period else "In"
        finding = (
            f"{preposition} {period} the fleet had {counted(recent['failures'], 'forced outage')}: "
            f"{rate_text(recent['rate'])} of units a year, against {rate_text(ever['rate'])} for all years {since}."
        )
    periods = [Row({**recent, "group": period}, years.parameters), Row({**ever, "group": f"All years {since}"})]
    columns = [replace(lately.table.columns[0], heading="Period"), *lately.table.columns[1:]]
    trend = yearly.extra["trend"]
    age_adjusted = yearly.extra["age_adjusted_trend"]
    explained = AGE_FOR_AGE.get(age_adjusted["verdict"], "") if trend["verdict"] == "rising" else ""
    caveats = Caveats.of(years.of(sources.selection), recent)
    remarks = [*caveats.remarks, *map(str, caveats.waiting)]
    return Section(
        "rate",
        TITLE,
        f"{finding} {trend['summary']} {age_adjusted['summary']}",
        link,
        f"{finding} {TRENDS[trend['verdict']]} {explained}".strip(),
        [
            Body(yearly.table, "", chart=charts.trend_chart(yearly.table, ever["rate"]), key="years"),
            Body(Table(columns, periods), "", key="periods"),
        ],
        warnings=[gap for gap in caveats.gaps if gap.code in (DOUBLED, NOT_ADDED)],
        notes=[f"{period}: {remark}".replace(" in this period", "") for remark in remarks],
        report="example3",
        figures={"recent": {**recent, "group": period}, "trend": trend, "age_adjusted_trend": age_adjusted},
    )


def _none_counted(selection: Selection, period: str, limit: str) -> str:
    if on_record := count_on_record(selection):
        return (
            f"No forced outage is counted for {period}, but the rate leaves out {on_record:,} on record. See the "
            f"caveats on the data. For the service that counts, the rate is under {limit} a year."
        )
    return f"No forced outage is on record for {period}. If none was missed, the rate is under {limit} a year."
