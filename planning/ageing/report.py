"""Builds one report of a unit's ageing. The page shows its parts in three sections."""

from dataclasses import asdict, replace

from core.digits import chance_text
from lifestats.ageing import Ageing
from lifestats.stochastic_life import RUNS, Lifetime, spread
from planning.ageing import charts
from planning.ageing.choices import Part
from planning.ageing.thermal_report import PUBLISHED, TOTALS, thermal, total_values
from planning.ageing.unit_ageing import UnitAgeing
from population.unit_names import name_of
from reports.result import Body, Column, Format, Parameter, Report, Row, Table
from reports.warnings import ReportWarning

YOURS = "the readings, the paper, and every stress, remedy and distribution"
HORIZONS = (1, 5, 10)
# The keys of each section's parts.
SECTIONS = {
    "paper": ("bands", "series", "longest_gaps"),
    "equivalent": ("factors",),
    "lifetime": ("lifetimes", "terms"),
}
NOT_ASSESSED = dict.fromkeys(("loss_of_life_hours", "equivalent_life_years", "median_lifetime_years"))


def unit_report(study: UnitAgeing) -> Report:
    parts = []
    if study.ageing:
        parts += _paper(study, study.ageing)
    parts += _equivalent(study)
    if study.lifetime:
        parts += _lifetime(study, study.lifetime)
    columns = [Column(key, key.capitalize(), Format.TEXT) for key in ("figure", "value", "remark")]
    rows = [
        Row({"figure": name, "value": value or "Not assessed", "remark": remark})
        for name, value, remark in study.headlines()
    ]
    extra = NOT_ASSESSED | {key: value for part in parts for key, value in part.extra.items()}
    parameters = [
        Parameter("unit", "Transformer", str(study.unit.uid), name_of(study.unit, study.user).full),
        PUBLISHED,
        Parameter("yours", "Yours", YOURS, YOURS),
        Parameter("seed", "Seed", study.seed, str(study.seed) if study.lifetime else ""),
    ]
    warnings = list(study.warnings())
    for series in study.series:
        warnings += [ReportWarning("readings", f"{series.name}: {note}") for note in series.findings]
    body = Body(Table(columns, rows), "", further=parts, extra=extra)
    synthetic = study.unit.utility.synthetic
    return Report("ageing", "Ageing and lifetime", study.today, parameters, body, Table([], []), warnings, synthetic)


def _paper(study: UnitAgeing, ageing: Ageing) -> list[Body]:
    main = thermal(ageing, dated=True)
    rows = [
        Row({**total_values(series.name, ageing.total(ageing.source == place)), "paper": series.paper_key})
        for place, series in enumerate(study.series)
    ]
    columns = [Column("group", "Series", Format.TEXT), Column("paper", "Paper", Format.TEXT), *TOTALS]
    by_series = Body(
        Table(columns, rows), "", chart=charts.loss_chart(ageing), title="Life lost over time", key="series"
    )
    return [replace(main, title="Ageing by hot spot", key="bands", further=()), by_series, *main.further]


def _equivalent(study: UnitAgeing) -> list[Body]:
    if not (life := study.equivalent):
        return []
    lines = [
        ("Age since first in service", life.age),
        *(
            (f"{factor.name}, {factor.happened}" if factor.happened else factor.name, factor.signed_years)
            for factor in study.factors
        ),
    ]
    table = Table(
        [Column("group", "Part", Format.TEXT), Column("years", "Years", Format.YEARS)],
        [Row({"group": name, "years": years}) for name, years in lines],
        Row({"group": "Equivalent life", "years": life.years}),
    )
    summary = f"At {life.age:.1f} years, the unit is as worn as one of {life.years:.1f} with no such history."
    notes = [
        "Published: the sum, from the KTH report, 4.2. Yours: the age, and every stress and remedy.",
        "The paper’s loss of life is not added. If heat has aged the unit beyond its years, enter that as a stress.",
    ]
    return [
        Body(
            table,
            summary,
            notes,
            title="Equivalent life today",
            key="factors",
            extra={"equivalent_life_years": life.years},
        )
    ]


def _lifetime(study: UnitAgeing, life: Lifetime) -> list[Body]:
    age = study.age
    whole = spread(life.lives)
    left = None if age is None else life.remaining(age)
    spreads = {"Design life alone": spread(life.design), "Lifetime from new": whole}
    summary = f"From new, the median life is {whole.median:.0f} years. "
    chances = None
    if left is not None:
        spreads[f"Left at {age:.1f} years"] = spread(left)
        chances = {str(years): float((left <= years).mean()) for years in HORIZONS}
        one, five, ten = map(chance_text, chances.values())
        summary += f"Of those that reach this unit’s age, {one} end within a year, {five} within 5 and {ten} within 10."
    elif age is None:
        summary += "The remaining life is not assessed: the unit has no in-service date."
    else:
        summary += f"The remaining life is not assessed: at {age:.1f} years the unit has outlived nearly every run."
    notes = [
        "Published: the sum, from the KTH report, 4.3.1. Yours: every distribution. Terms are taken as independent.",
        f"{RUNS:,} runs with seed {study.seed}. The mean’s standard error is {whole.standard_error:.2f} years.",
    ]
    if spent := int((life.lives == 0).sum()):
        notes.append(f"In {spent:,} runs the faults take the whole life, which then counts as zero.")
    headings = {"mean": "Mean", "p5": "5th percentile", "median": "Median", "p95": "95th percentile"}
    columns = [
        Column("group", "Life", Format.TEXT),
        *(Column(key, f"{words} (years)", Format.YEARS) for key, words in headings.items()),
    ]
    table = Table(columns, [Row({"group": name, **asdict(figures)}) for name, figures in spreads.items()])
    extra = {"median_lifetime_years": whole.median, "chance_of_ending_within": chances, "runs": RUNS}
    chart = charts.lifetime_chart(life, age)
    return [Body(table, summary, notes, chart, "Simulated lifetime", "lifetimes", extra=extra), _terms(study, life)]


def _terms(study: UnitAgeing, life: Lifetime) -> Body:
    terms = [term for part in Part for term in study.terms[part]]
    means = [float(life.design.mean()), *(-years for years in life.taken), *life.added]
    columns = [
        Column("group", "Term", Format.TEXT),
        Column("distribution", "Your distribution", Format.TEXT),
        Column("mean", "Mean effect (years)", Format.YEARS),
    ]
    rows = [
        Row({"group": term.title, "distribution": term.description, "mean": mean + 0.0})
        for term, mean in zip(terms, means, strict=True)
    ]
    return Body(Table(columns, rows), "", title="What each term adds or takes", key="terms")
