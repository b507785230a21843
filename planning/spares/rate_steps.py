"""Builds the parts of a plan's report that lead from the yearly table to a rate."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from core.wording import counted
from lifestats import yearly
from lifestats.yearly import Span, Year
from planning.spares import charts
from planning.spares.formatting import STOCK, marked, p_value
from planning.spares.plan import Plan
from reports.result import Body, Column, Format, Row, Table

FROM = Column("from_year", "From", Format.TEXT)
USED = Column("failures", "Failures that used a spare", Format.COUNT, "failures", {"only": "spares"})
EXPOSURE = Column("exposure", "Exposure (unit-years)", Format.YEARS, "units")
RATE = Column("rate", "Rate (% a year)", Format.PERCENT)


def which_rate(plan: Plan) -> Body:
    suggestion, basis, whole = plan.suggestion, plan.basis, yearly.added(plan.years)
    rows = [
        Row(
            {
                "label": marked(span.from_year, {"used": span == basis, "suggested": span == suggestion.estimate}),
                **asdict(span),
                "rate": span.rate,
                "stock": plan.stock_for(plan.demand_at(span)),
            },
            {"since": str(span.from_year)},
        )
        for span in sorted({whole, basis, *suggestion.candidates}, key=lambda span: span.from_year)
    ]
    why = (
        f"It was chosen in place of the suggested start, {suggestion.estimate.from_year}."
        if basis != suggestion.estimate
        else "It is the highest of the estimates that rest on enough data."
        if len(suggestion.candidates) > 1
        else "No later start rests on enough data."
    )
    return Body(
        Table([replace(FROM, key="label"), USED, EXPOSURE, RATE, STOCK], rows),
        f"The rate is {Format.PERCENT.show(basis.rate)} % a year: {counted(basis.failures, 'failure')} in "
        f"{basis.exposure:,.0f} unit-years since {basis.from_year}. {why}",
        [
            "The suggestion drops any years before a break, and groups the rest. It takes the highest estimate "
            f"(formula 4) from the start of a group. A later start must keep {yearly.ENOUGH_FAILURES} failures and "
            f"{yearly.ENOUGH_EXPOSURE * 100:g} % of the exposure.{'' if suggestion.change else ' No break was found.'}"
        ],
        charts.rate_chart(plan),
        "Which rate, and how much it matters",
        "candidates",
    )


def constant_fit(plan: Plan) -> Body:
    least = plan.choices.min_expected
    fits = {each.from_year: each for each in yearly.fits(plan.years, least)}
    rows = [
        Row(
            {"years": _years(span), **asdict(span)}
            | {name: getattr(fits.get(span.from_year), name, None) for name in ("q", "df", "p")},
            {"since": str(span.from_year), "until": str(span.to_year)},
        )
        for span in yearly.grouped(plan.years, least)
    ]
    # Test the years that give the rate. If they are too few, test the longer history that they were chosen from.
    tested = (plan.basis.from_year, min(plan.basis.from_year, plan.suggestion.candidates[0].from_year))
    fit = next((each for first in tested for each in yearly.fits(yearly.since(plan.years, first), least)), None)
    summary = (
        f"One constant rate {'fits' if fit.p >= yearly.SIGNIFICANCE else 'does not fit'} the years from "
        f"{fit.from_year}: Q = {fit.q:.2f} on {counted(fit.df, 'degree')} of freedom, {p_value(fit.p)}."
        if fit
        else f"The years from {tested[1]} hold too few failures to test the fit, which takes three groups."
    )
    statistics = [Column("q", "Q", Format.NUMBER), Column("df", "df", Format.COUNT), Column("p", "p", Format.NUMBER)]
    return Body(
        Table([Column("years", "Years", Format.TEXT), USED, EXPOSURE, *statistics], rows),
        summary,
        [
            f"Years are grouped to expect at least {least:g} failures each (Appendix B). A row’s chi-square Q tests "
            "one rate for its group and all later ones (formulas 5 and 7). A p under 0.05 speaks against it."
        ],
        title="Does one rate fit?",
        key="groups",
    )


def ltc_comparison(with_ltc: Sequence[Year], without: Sequence[Year]) -> list[Body]:
    """Compare the rates with and without an LTC, over the years when both kinds were in service (Section IV)."""
    shared = {each.year for each in with_ltc if each.exposure} & {each.year for each in without if each.exposure}
    if not shared:
        return []
    rows: list[dict[str, Any]] = []
    for first in sorted(shared)[:: math.ceil(len(shared) / 5)]:
        one, other = (
            yearly.added([each for each in years if each.year >= first and each.year in shared])
            for years in (with_ltc, without)
        )
        rows.append(
            {"from_year": first, "p": yearly.same_rate(one, other)}
            | {"ltc.failures": one.failures, "ltc.rate": one.rate}
            | {"no_ltc.failures": other.failures, "no_ltc.rate": other.rate}
        )
    columns = [FROM]
    for key, kind in (("ltc", "LTC"), ("no_ltc", "No LTC")):
        columns += [
            Column(f"{key}.failures", f"{kind}: failures", Format.COUNT),
            Column(f"{key}.rate", f"{kind}: rate (%)", Format.PERCENT),
        ]
    whole = rows[0]
    summary = (
        f"Since {whole['from_year']}, units with an LTC used spares at {whole['ltc.rate'] * 100:.2f} % a year, and "
        f"those without at {whole['no_ltc.rate'] * 100:.2f} %. Chance "
        f"{'is unlikely to' if whole['p'] < yearly.SIGNIFICANCE else 'could'} explain that ({p_value(whole['p'])})."
    )
    table = Table([*columns, Column("p", "p", Format.NUMBER)], [*map(Row, rows)])
    note = "Units of the same voltages and size. p is from the exact two-sided test that the two rates are equal."
    return [Body(table, summary, [note], title="LTC against no LTC", key="ltc")]


def by_year(years: Sequence[Year], part_years: Sequence[int] = ()) -> Body:
    rates = {each.from_year: each.rate for each in yearly.estimates(years)}
    rows = [
        Row(
            {
                "label": f"{each.year} (part)" if each.year in part_years else str(each.year),
                "from_year": each.year,
                **asdict(each),
                "rate": rates.get(each.year),
            },
            {"in_year": str(each.year)},
        )
        for each in years
    ]
    columns = [Column("label", "Year", Format.TEXT), USED]
    if any(each.all_failures is not None for each in years):
        columns.append(Column("all_failures", "All failures", Format.COUNT, "failures"))
    whole, every = yearly.added(years), [each.all_failures for each in years]
    total = {"label": "All", **asdict(whole), "all_failures": None if None in every else sum(filter(None, every))}
    return Body(
        Table(
            [*columns, EXPOSURE, replace(RATE, heading="Rate from this year on (%)")], rows, Row(total | {"rate": None})
        ),
        "",
        [
            "A failure uses a spare if the unit is scrapped, or repaired at a factory or shop. Scheduled outages count "
            "as well as forced ones, so these rates are not C57.117 failure rates.",
            "The method, and the formulas cited by number, are those of Kogan, Roeger and Tipton, IEEE 96 WM 251-9 "
            "PWRS. The chance of finding a spare, the test for a break and the rule that suggests a rate are ours.",
        ],
        title="Yearly table",
        key="estimates",
    )


def _years(span: Span) -> str:
    return str(span.from_year) if span.from_year == span.to_year else f"{span.from_year}–{span.to_year}"
