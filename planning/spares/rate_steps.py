"""Builds the parts of a plan's report that lead from the yearly table to a rate."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from core.digits import level_text, p_text, rate_text
from core.wording import counted
from lifestats import yearly
from lifestats.yearly import Span, Year
from planning.spares import charts
from planning.spares.formatting import STOCK, marked
from planning.spares.plan import Plan
from reports.result import Body, Column, Format, Row, Table

FROM = Column("from_year", "From", Format.TEXT)
USED = Column("failures", "Failures that used a spare", Format.COUNT, "failures", {"only": "spares"})
EXPOSURE = Column("exposure", "Exposure (unit-years)", Format.YEARS, "units")
RATE = Column("rate", "Rate (% a year)", Format.PERCENT)


def which_rate(plan: Plan) -> Body:
    suggestion = plan.suggestion
    basis = plan.basis
    whole = yearly.added(plan.years)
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
    method = (
        "The suggestion drops any years before a break, and groups the rest. It takes the highest estimate "
        f"(formula 4) from the start of a group. A later start must keep {yearly.ENOUGH_FAILURES} failures and "
        f"{level_text(yearly.ENOUGH_EXPOSURE)} of the exposure."
    )
    if not suggestion.change:
        method += " No break was found."
    return Body(
        Table([replace(FROM, key="label"), USED, EXPOSURE, RATE, STOCK], rows),
        f"The rate is {rate_text(basis.rate)} a year: {counted(basis.failures, 'failure')} in "
        f"{basis.exposure:,.0f} unit-years since {basis.from_year}. {_why_this_start(plan)}",
        [method],
        charts.rate_chart(plan),
        "Which rate, and how much it matters",
        "candidates",
    )


def _why_this_start(plan: Plan) -> str:
    suggestion = plan.suggestion
    if plan.basis != suggestion.estimate:
        return f"It was chosen in place of the suggested start, {suggestion.estimate.from_year}."
    if len(suggestion.candidates) > 1:
        return "It is the highest of the estimates that rest on enough data."
    return "No later start rests on enough data."


def constant_fit(plan: Plan) -> Body:
    least = plan.choices.min_expected
    fits = {fit.from_year: fit for fit in yearly.fits(plan.years, least)}
    rows = [
        Row(
            {"years": _years(span), **asdict(span)}
            | {name: getattr(fits.get(span.from_year), name, None) for name in ("q", "df", "p")},
            {"since": str(span.from_year), "until": str(span.to_year)},
        )
        for span in yearly.grouped(plan.years, least)
    ]
    statistics = [Column("q", "Q", Format.NUMBER), Column("df", "df", Format.COUNT), Column("p", "p", Format.NUMBER)]
    return Body(
        Table([Column("years", "Years", Format.TEXT), USED, EXPOSURE, *statistics], rows),
        _fit_summary(plan),
        [
            f"Years are grouped to expect at least {least:g} failures each (Appendix B). A row’s chi-square Q tests "
            "one rate for its group and all later ones (formulas 5 and 7). A p under 0.05 speaks against it."
        ],
        title="Does one rate fit?",
        key="groups",
    )


def _fit_summary(plan: Plan) -> str:
    """Test the years that give the rate. If they are too few, test the longer history that they were chosen from."""
    earliest = min(plan.basis.from_year, plan.suggestion.candidates[0].from_year)
    for first in (plan.basis.from_year, earliest):
        if fits := yearly.fits(yearly.since(plan.years, first), plan.choices.min_expected):
            fit = fits[0]
            verdict = "fits" if fit.p >= yearly.SIGNIFICANCE else "does not fit"
            return (
                f"One constant rate {verdict} the years from {fit.from_year}: Q = {fit.q:.2f} on "
                f"{counted(fit.df, 'degree')} of freedom, {p_text(fit.p)}."
            )
    return f"The years from {earliest} hold too few failures to test the fit, which takes three groups."


def ltc_comparison(with_ltc: Sequence[Year], without: Sequence[Year]) -> list[Body]:
    """Compare the rates with and without an LTC, over the years when both kinds were in service (Section IV)."""
    shared = {year.year for year in with_ltc if year.exposure} & {year.year for year in without if year.exposure}
    if not shared:
        return []
    rows: list[dict[str, Any]] = []
    for first in sorted(shared)[:: math.ceil(len(shared) / 5)]:
        one, other = (
            yearly.added([year for year in years if year.year >= first and year.year in shared])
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
    could = "is unlikely to" if whole["p"] < yearly.SIGNIFICANCE else "could"
    summary = (
        f"Since {whole['from_year']}, units with an LTC used spares at {rate_text(whole['ltc.rate'])} a year, and "
        f"those without at {rate_text(whole['no_ltc.rate'])}. Chance {could} explain that ({p_text(whole['p'])})."
    )
    table = Table([*columns, Column("p", "p", Format.NUMBER)], [*map(Row, rows)])
    note = "Units of the same voltages and size. p is from the exact two-sided test that the two rates are equal."
    return [Body(table, summary, [note], title="LTC against no LTC", key="ltc")]


def by_year(years: Sequence[Year], part_years: Sequence[int] = ()) -> Body:
    rates = {span.from_year: span.rate for span in yearly.estimates(years)}
    rows = [
        Row(
            {
                "label": f"{year.year} (part)" if year.year in part_years else str(year.year),
                "from_year": year.year,
                **asdict(year),
                "rate": rates.get(year.year),
            },
            {"in_year": str(year.year)},
        )
        for year in years
    ]
    columns = [Column("label", "Year", Format.TEXT), USED]
    if any(year.all_failures is not None for year in years):
        columns.append(Column("all_failures", "All failures", Format.COUNT, "failures"))
    whole = yearly.added(years)
    every = [year.all_failures for year in years]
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
