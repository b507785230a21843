"""The review's sections on the record so far: ages, the rate, the comparisons, and where and why units fail."""

from dataclasses import replace

import numpy as np

from core.digits import rate_text
from core.wording import counted, listed
from planning.forecast.wording import which_units
from planning.review import charts
from planning.review.section import NO_UNITS, Section
from planning.review.sources import Sources
from reports.caveats import Caveats
from reports.comparing.survey_report import APPROXIMATION
from reports.editions import industry_comparison as editions
from reports.models import Edition
from reports.recent import count_on_record, recent_years
from reports.result import Body, Column, Format, Row, Table
from reports.selection import Selection

BAND_YEARS, OLD_YEARS = 10, 40
MAX_TIED = 2
NO_SERVICE = "No service is counted yet. Import the register, with in-service dates, and then the outage log."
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
MAJOR = "“Major” includes long scheduled outages, so the count can be above that of forced outages."
UNINFORMATIVE = ("Not stated", "Unknown", "Other")


def ages(sources: Sources) -> Section:
    title, every = "The fleet’s age", sources.risk.fleet.figures["age"]
    known, in_service = every[~np.isnan(every)], every.size
    if not known.size:
        summary = "No unit in service today has an in-service date. A register with those dates would fill this."
        link = ("Transformers", sources.url("units"))
        return Section("ages", title, summary if every.size else NO_UNITS, link, figures={"in_service": in_service})
    counts = np.bincount((known // BAND_YEARS).astype(int)).tolist()
    table = Table(
        [Column("group", "Age (years)", Format.TEXT), Column("units", "Transformers", Format.COUNT)],
        [
            Row({"group": f"{n * BAND_YEARS}–{(n + 1) * BAND_YEARS - 1}", "units": units})
            for n, units in enumerate(counts)
        ],
        Row({"group": "All with an in-service date", "units": known.size}),
    )
    median, old = float(np.median(known)), int((known >= OLD_YEARS).sum())
    undated = every.size - known.size
    percentage = f"{old / known.size * 100:.0f} %" + " of those with a date" * bool(undated)
    share = f"{counted(old, 'unit')} ({percentage}) {'is' if old == 1 else 'are'}"
    finding = (
        f"The median age is {counted(int(median), 'year')}, and {share if old else 'no unit is'} {OLD_YEARS} or older."
    )
    left_out = f" These ages and the chart leave out {counted(undated, 'unit')} with no in-service date."
    return Section(
        "ages",
        title,
        f"{finding} The oldest has served for {counted(int(known.max()), 'year')}.{left_out if undated else ''}",
        ("Each unit’s age", sources.url("risk")),
        finding,
        [Body(table, "", chart=charts.age_chart(table), key="ages")],
        notes=which_units(sources.selection, undated),
        figures={"in_service": in_service, "median_age": median},
    )


def rate(sources: Sources) -> Section:
    title, link = "Failure rate and trend", ("The rate by year", sources.url("report", "example3"))
    yearly, years = sources.body("example3"), recent_years(sources.selection.scope.today)
    lately = sources.body("example1", **years.parameters)
    assert yearly.table.total and lately.table.total
    ever, recent = yearly.table.total.values, lately.table.total.values
    if ever["rate"] is None:
        return Section("rate", title, NO_SERVICE, link)
    since = f"since {yearly.first_counted.year}" if yearly.first_counted else "on record"
    period = years.counted_in(sources.selection.window)
    periods = [Row({**recent, "group": period}, years.parameters), Row({**ever, "group": f"All years {since}"})]
    columns = [replace(lately.table.columns[0], heading="Period"), *lately.table.columns[1:]]
    trend, fair = yearly.extra["trend"], yearly.extra["age_adjusted_trend"]
    finding = f"No service is counted in {years}. The rate {since} is {rate_text(ever['rate'])} a year."
    if recent["rate"] is not None:
        finding = (
            f"{'From' if ' to ' in period else 'In'} {period} the fleet had "
            f"{counted(recent['failures'], 'forced outage')}: {rate_text(recent['rate'])} of units a year, against "
            f"{rate_text(ever['rate'])} for all years {since}."
        )
        if not recent["failures"]:
            finding = _none_counted(years.of(sources.selection), period, rate_text(recent["upper_limit"]))
    explained = AGE_FOR_AGE.get(fair["verdict"], "") if trend["verdict"] == "rising" else ""
    return Section(
        "rate",
        title,
        f"{finding} {trend['summary']} {fair['summary']}",
        link,
        f"{finding} {TRENDS[trend['verdict']]} {explained}".strip(),
        [
            Body(yearly.table, "", chart=charts.trend_chart(yearly.table, ever["rate"]), key="years"),
            Body(Table(columns, periods), "", key="periods"),
        ],
        notes=[
            f"{period}: {waiting}".replace(" in this period", "")
            for waiting in Caveats.of(years.of(sources.selection), recent).waiting
        ],
        report="example3",
        figures={"recent": {**recent, "group": period}, "trend": trend, "age_adjusted_trend": fair},
    )


def _none_counted(selection: Selection, period: str, limit: str) -> str:
    if on_record := count_on_record(selection):
        return (
            f"No forced outage is counted for {period}, but the rate leaves out {on_record:,} on record. See the "
            f"caveats on the data. For the service that counts, the rate is under {limit} a year."
        )
    return f"No forced outage is on record for {period}. If none was missed, the rate is under {limit} a year."


def benchmark(sources: Sources) -> Section:
    title, link = "Beside the published surveys", ("The benchmark", sources.url("report", "benchmark"))
    body = sources.body("benchmark")
    if not body.chart:
        return Section("benchmark", title, NO_SERVICE, link)
    found = body.extra
    most = f" to {found['major_failures'] + found['undecided']:,}" if found["undecided"] else ""
    expected = listed([f"{each['expected']:,.1f}" for each in found["surveys"]])
    finding = (
        f"{found['verdict']} By our approximation of “major” the count is {found['major_failures']:,}{most}, where the "
        f"surveys’ rates would give {expected}. {MAJOR}"
    )
    table = replace(body.table, columns=[each for each in body.table.columns if each.key != "service_years"])
    return Section(
        "benchmark",
        title,
        f"{body.summary} {MAJOR}",
        link,
        finding,
        [Body(table, "", chart=replace(body.chart, height=1.8), key="surveys")],
        notes=[
            APPROXIMATION,
            f"The rates are from {listed([each['source'] for each in found['surveys']])}, as abstracts and secondary "
            "reports give them. Neither allows for age.",
            *body.warnings,
        ],
        report="benchmark",
    )


def industry(sources: Sources) -> Section:
    title, edition = "Beside the industry", Edition.objects.filter(withdrawn=False).first()
    if edition is None:
        summary = (
            "No industry edition has been published here. Once the pool publishes one, this section compares each "
            "voltage class with it."
        )
        return Section("industry", title, summary, ("About editions", sources.url("manual_page", "editions")))
    table = editions.industry_table(edition, sources.user, "example1", sources.utility)
    link = (f"The edition for {edition.period}", edition.get_absolute_url())
    if not table.total:
        summary = (
            f"You have no confirmed service in the rows that the edition for {edition.period} shows. A manager’s "
            "return, which confirms the records, would fill this."
        )
        return Section("industry", title, summary, link)
    finding = f"The pool’s edition covers {edition.period}. {editions.verdict(table, edition, sources.utility)}"
    cut_off = [f"Only ages under {edition.max_age} years count, as in the edition."] if edition.max_age else []
    notes = [*editions.caveats(edition, sources.user, sources.utility), *cut_off]
    if any(row.values["expected"] is None for row in table.rows):
        notes.append("A dash means that the edition has no figure. Such a row is not in the total.")
    return Section(
        "industry",
        title,
        finding,
        link,
        f"{finding} {editions.NOT_FOR_AGE}",
        [Body(table, "", key="industry")],
        notes=[" ".join(notes)],
    )


def causes(sources: Sources) -> Section:
    title, link = "Where and why units fail", ("Rates by location", sources.url("report", "rates", by="location"))
    tables = {by: _commonest_first(sources.body("rates", by=by).table, by) for by in ("location", "cause")}
    total = tables["location"].total
    if not (total and total.values["failures"]):
        summary = "No forced outage is counted yet. Each Form 2 with a location and a presumed cause adds to this."
        return Section("causes", title, summary, link)
    leaders = {by: _leader(table, by) for by, table in tables.items()}
    said = [text for text in leaders.values() if text]
    outages, families = counted(total.values["failures"], "forced outage"), sources.body("families")
    found = [f"Of {outages} counted, {', and '.join(said)}."] if said else []
    lacking = " or ".join(by for by, text in leaders.items() if not text)
    gap = [f"No Form 2 of a forced outage names a known {lacking}. Items 9 and 10 would fill this."] if lacking else []
    flagged = [families.summary] if any(row.values["flagged"] for row in families.table.rows) else []
    return Section(
        "causes",
        title,
        " ".join([*found, *gap, families.summary]),
        link,
        " ".join([*found, *flagged]),
        [
            Body(table, "", chart=charts.commonest_chart(table), key=f"{by}s")
            for by, table in tables.items()
            if leaders[by]
        ],
        notes=[
            "A forced outage with several locations or causes is counted under each. A family is one maker’s units "
            "that first entered service in the same decade."
        ],
        report="rates",
    )


def _commonest_first(table: Table, by: str) -> Table:
    rows = [replace(row, narrows={**row.narrows, "by": by}) for row in table.rows if row.values["failures"]]
    return replace(table, rows=sorted(rows, key=lambda row: -row.values["failures"]))


def _leader(table: Table, noun: str) -> str:
    """Name the commonest known location or cause, or the two that tie for it. One failure makes no leader."""
    known = [row.values for row in table.rows if row.values["group"] not in UNINFORMATIVE]
    names = [f"“{values['group']}”" for values in known if values["failures"] == known[0]["failures"]]
    if known and known[0]["failures"] == 1:
        return f"no known {noun} occurs more than once"
    if len(names) > MAX_TIED:
        return f"no {noun} stands out, as {len(names)} of them have {known[0]['failures']:,} each"
    if len(names) > 1:
        return f"the commonest known {noun}s are {listed(names)} ({known[0]['failures']:,} each)"
    return f"the commonest known {noun} is {names[0]} ({known[0]['failures']:,})" if names else ""
