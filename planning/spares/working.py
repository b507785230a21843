"""A plan as the parts of a report: the answer, then each step that leads to it."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from lifestats import stock, yearly
from lifestats.yearly import Span, Year
from planning.spares import charts
from planning.spares.plan import Choices, Plan
from reports.result import Body, Column, Format, Parameter, Row, Table, counted

COMING_YEARS = 5
# The most stock levels, and counts of failures, that a table shows in a run.
LEVELS, COUNTS = 10, 5
FROM = Column("from_year", "From", Format.TEXT)
USED = Column("failures", "Failures that used a spare", Format.COUNT, "failures", {"only": "spares"})
EXPOSURE = Column("exposure", "Exposure (unit-years)", Format.YEARS, "units")
RATE = Column("rate", "Rate (% a year)", Format.PERCENT)
STOCK = Column("stock", "Stock needed", Format.COUNT)
CHANCE = Column("chance", "Finds a spare (%)", Format.SHARE)
SAVED = Column("saved", "Spares saved", Format.COUNT)


def percent(chance: float) -> str:
    """Never rounded up to certainty."""
    return "over 99.9 %" if chance >= 0.9995 else f"{Format.SHARE.show(chance)} %"


def stated(choices: Choices) -> list[Parameter]:
    months, units = round(choices.cycle_months, 9), f"{round(choices.units, 1):,g} in {choices.units_in}"
    return [
        Parameter("units", "Units in service", choices.units, units),
        Parameter("growth", "Growth", choices.growth, f"{choices.growth * 100:g} % a year"),
        Parameter("cycle_months", "Cycle", months, f"{months:g} months"),
        Parameter("service_level", "Service level", choices.level, f"{choices.level * 100:g} %"),
        Parameter("min_expected", "Least expected failures", choices.min_expected, ""),
    ]


def cautions(plan: Plan) -> list[str]:
    found, chosen = [], plan.choices.from_year
    if chosen and chosen != plan.basis.from_year:
        found.append(f"The history gives no rate from {chosen}, so the suggested start is used.")
    if plan.basis.failures < yearly.ENOUGH_FAILURES:
        found.append(
            f"The rate rests on only {counted(plan.basis.failures, 'failure')}. One more could change the stock."
        )
    if change := plan.suggestion.change:
        year, before, after = change.after.from_year, change.before.rate, change.after.rate
        found.append(
            f"The history breaks at {year}: the rate {'fell' if after < before else 'rose'} from {before * 100:.2f} to "
            f"{after * 100:.2f} % a year ({_p(change.p)}). The plan "
            f"{'leaves out' if plan.basis.from_year >= year else 'still counts'} the years before it. Look for the "
            "cause, such as a design fault, ageing, or a change in what was written down."
        )
    if surge := yearly.find_surge(yearly.since(plan.years, plan.basis.from_year)):
        found.append(
            f"Failures have surged: {surge.after.failures:,} from {surge.after.from_year} on, or "
            f"{surge.after.rate * 100:.2f} % a year against {surge.before.rate * 100:.2f} % before ({_p(surge.p)}). "
            "The plan averages the two. If the cause is still at work, start from that year."
        )
    return found


def answer(plan: Plan, more: Sequence[Body] = (), part_years: Sequence[int] = ()) -> Body:
    """`more` goes before the yearly table."""
    choices, demand, mobile = plan.choices, plan.demand, plan.mobile_demand
    figures = {
        "recommended_stock": ("Recommended stock", plan.recommended),
        "on_hand": ("On hand", choices.on_hand),
        "minimum_stock": ("Minimum, for average demand", stock.minimum_stock(demand)),
        "mobile_units": ("Mobile units", mobile and plan.stock_for(mobile)),
    }
    rows = [Row({"figure": label, "number": number}) for label, number in figures.values() if number is not None]
    summary = (
        f"Keep {counted(plan.recommended, 'spare')} for {choices.year}: a failure then finds one on hand "
        f"{percent(stock.chance(plan.recommended, demand))} of the time, against a target of {choices.level * 100:g} %."
    )
    change = plan.suggestion.change
    extra = {key: number for key, (_, number) in figures.items()} | {
        "year": choices.year,
        "rate": plan.basis.rate,
        "from_year": plan.basis.from_year,
        "suggested_from_year": plan.suggestion.estimate.from_year,
        "mean_demand": demand.mean,
        "break": change and {"year": change.after.from_year, **asdict(change)},
        "fits": [asdict(each) for each in yearly.fits(plan.years, choices.min_expected)],
    }
    parts = [_stocks(plan), _rate(plan), _fit(plan), _coming(plan), _cycles(plan), *_mobiles(plan), *more]
    return Body(
        Table([Column("figure", "In brief", Format.TEXT), Column("number", "Units", Format.COUNT)], rows),
        summary,
        further=[*parts, by_year(plan.years, part_years)],
        extra=extra,
    )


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


def pooling(plan: Plan, others: Mapping[str, Plan]) -> list[Body]:
    rows: list[dict[str, Any]] = []
    for name, other in others.items():
        apart = plan.recommended + other.recommended
        shared = stock.stock_for(max(plan.choices.level, other.choices.level), plan.demand, other.demand)
        rows.append({"group": name, "apart": apart, "stock": shared, "saved": apart - shared})
    if not rows:
        return []
    best = max(rows, key=lambda row: row["saved"])
    columns = [
        Column("group", "Pooled with", Format.TEXT),
        Column("apart", "Two stocks", Format.COUNT),
        replace(STOCK, heading="One shared stock"),
        SAVED,
    ]
    summary = f"One stock shared with “{best['group']}” would save {counted(best['saved'], 'spare')}."
    note = (
        "Every shared spare must suit both groups: the larger rating, and an LTC if either needs one. Each group keeps "
        "its own rate and cycle, and the higher service level applies."
    )
    summary = summary if best["saved"] > 0 else "Sharing a stock would save no spare."
    return [Body(Table(columns, [*map(Row, rows)]), summary, [note], title="Pooling with another group", key="pooling")]


def ltc_comparison(with_ltc: Sequence[Year], without: Sequence[Year]) -> list[Body]:
    """Section IV: the two estimates side by side, over the years that both kinds were in service."""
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
        f"{'is unlikely to' if whole['p'] < yearly.SIGNIFICANCE else 'could'} explain that ({_p(whole['p'])})."
    )
    table = Table([*columns, Column("p", "p", Format.NUMBER)], [*map(Row, rows)])
    note = "Units of the same voltages and size. p is from the exact two-sided test that the two rates are equal."
    return [Body(table, summary, [note], title="LTC against no LTC", key="ltc")]


def _stocks(plan: Plan) -> Body:
    choices, demand, least = plan.choices, plan.demand, stock.minimum_stock(plan.demand)
    marks = {"recommended": plan.recommended, "on hand": choices.on_hand, "minimum": least}
    top = plan.recommended + 1
    levels = {*range(max(1, top - LEVELS + 1), top + 1), least, choices.on_hand or least}
    rows = [
        Row(
            {
                "label": _label(level, {mark: level == at for mark, at in marks.items()}),
                "stock": level,
                "chance": stock.chance(level, demand),
                "chance_at_rate": stock.chance_at_rate(level, demand),
            }
        )
        for level in sorted(levels)
    ]
    exact = Column("chance_at_rate", "If the rate is exact (%)", Format.SHARE)
    return Body(
        Table([Column("label", "Stock", Format.TEXT), CHANCE, exact], rows),
        f"{demand.units:,.1f} units × {plan.basis.rate * 100:.3f} % a year × {demand.cycle:.3g} years is a demand of "
        f"{demand.mean:.2f} spares in an average cycle. The minimum of {least} (formula 12) covers only that average: "
        f"a failure would find a spare {percent(stock.chance(least, demand))} of the time.",
        [
            "A failure finds a spare if fewer replacements are under way than the stock holds. The first chance allows "
            f"for the rate being estimated from {counted(demand.failures, 'failure')}, and decides the recommendation.",
            "Failures are taken to be independent. A storm or a shared design fault could take several units at once.",
        ],
        charts.stock_chart(plan, rows),
        "The chance of finding a spare",
        "stocks",
    )


def _rate(plan: Plan) -> Body:
    suggestion, basis, whole = plan.suggestion, plan.basis, yearly.added(plan.years)
    rows = [
        Row(
            {
                "label": _label(span.from_year, {"used": span == basis, "suggested": span == suggestion.estimate}),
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
        f"The rate is {basis.rate * 100:.3f} % a year: {counted(basis.failures, 'failure')} in {basis.exposure:,.0f} "
        f"unit-years since {basis.from_year}. {why}",
        [
            "The suggestion drops any years before a break, and groups the rest. It takes the highest estimate "
            f"(formula 4) from the start of a group. A later start must keep {yearly.ENOUGH_FAILURES} failures and "
            f"{yearly.ENOUGH_EXPOSURE * 100:g} % of the exposure.{'' if suggestion.change else ' No break was found.'}"
        ],
        charts.rate_chart(plan),
        "Which rate, and how much it matters",
        "candidates",
    )


def _fit(plan: Plan) -> Body:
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
    # The years that are used or, if they are too few to test, the longer history that they were chosen from.
    tested = (plan.basis.from_year, min(plan.basis.from_year, plan.suggestion.candidates[0].from_year))
    fit = next((each for first in tested for each in yearly.fits(yearly.since(plan.years, first), least)), None)
    summary = (
        f"One constant rate {'fits' if fit.p >= yearly.SIGNIFICANCE else 'does not fit'} the years from "
        f"{fit.from_year}: Q = {fit.q:.2f} on {counted(fit.df, 'degree')} of freedom, {_p(fit.p)}."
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


def _coming(plan: Plan) -> Body:
    choices, rate = plan.choices, plan.basis.rate
    units = {year: choices.units_for(year) for year in range(choices.year, choices.year + COMING_YEARS)}
    most = stock.most_failures(rate * max(units.values()), choices.level)
    top = max(most + 1, COUNTS - 1)
    counts = range(top - COUNTS + 1, top + 1)
    rows = [
        Row(
            {"year": year, "exposure": exposure, "stock": plan.stock_for(replace(plan.demand, units=exposure))}
            | {f"at_most.{count}": stock.at_most(count, rate * exposure) for count in counts}
        )
        for year, exposure in units.items()
    ]
    chances = [Column(f"at_most.{count}", f"At most {count} (%)", Format.SHARE) for count in counts]
    return Body(
        Table([Column("year", "Year", Format.TEXT), Column("exposure", "Units", Format.YEARS), *chances, STOCK], rows),
        f"In each of these years, there is at least a {choices.level * 100:g} % chance that no more than "
        f"{counted(most, 'failure')} will need a spare.",
        ["The chance of at most so many failures in the year, if the rate is exact (formulas 9 to 11)."],
        title="The coming years",
        key="coming_years",
    )


def _cycles(plan: Plan) -> Body:
    now, evaluation = plan.choices.cycle_months, plan.choices.evaluation_months

    def needed(months: float) -> int:
        return plan.stock_for(replace(plan.demand, cycle=months / 12))

    cycles = {"As now": now, "A quarter shorter": now * 0.75, "Half as long": now / 2}
    if evaluation:
        cycles["Evaluation in half the time"] = now - evaluation / 2
    tenths = bisect_left(range(1, math.ceil(now * 10)), plan.recommended, key=lambda tenths: needed(tenths / 10))
    summary = "No shorter cycle would save a spare."
    if tenths:
        cycles["The longest that saves a spare"] = tenths / 10
        summary = f"Cutting the cycle from {now:g} to {tenths / 10:g} months would save a spare."
    rows = [
        Row({"cycle": name, "months": months, "stock": needed(months), "saved": plan.recommended - needed(months)})
        for name, months in sorted(cycles.items(), key=lambda pair: -pair[1])
    ]
    columns = [Column("cycle", "Cycle", Format.TEXT), Column("months", "Months", Format.YEARS), STOCK, SAVED]
    note = (
        "The cycle runs from a failure until the stock is whole again: evaluation, rebuild or purchase, and transport."
    )
    return Body(Table(columns, rows), summary, [note], title="A shorter cycle", key="cycles")


def _mobiles(plan: Plan) -> list[Body]:
    if not (demand := plan.mobile_demand):
        return []
    needed, choices = plan.stock_for(demand), plan.choices
    a_year = replace(demand, cycle=1).mean
    levels = range(max(1, needed - 2), needed + 2)
    rows = [
        Row(
            {
                "label": _label(level, {"recommended": level == needed}),
                "mobile_units": level,
                "chance": stock.chance(level, demand),
            }
        )
        for level in levels
    ]
    return [
        Body(
            Table(
                [Column("label", "Mobile units", Format.TEXT), replace(CHANCE, heading="Finds one free (%)")],
                rows,
            ),
            f"Counting site repairs too, expect {a_year:.2f} failures in {choices.year}, and at most "
            f"{stock.most_failures(a_year, choices.level)} at the service level. If each holds a mobile for "
            f"{choices.mobile_days:g} days, keep {counted(needed, 'mobile unit')}.",
            [f"From all {demand.failures:,} failures since {plan.basis.from_year}. Mobiles for maintenance are extra."],
            title="Mobile units",
            key="mobiles",
        )
    ]


def _label(value: int, marks: Mapping[str, bool]) -> str:
    words = ", ".join(mark for mark, applies in marks.items() if applies)
    return f"{value} ({words})" if words else str(value)


def _years(span: Span) -> str:
    return str(span.from_year) if span.from_year == span.to_year else f"{span.from_year}–{span.to_year}"


def _p(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
