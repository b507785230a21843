"""Build the life report's tables and sentences, from the ledger or from an uploaded table."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

from core.digits import level_text
from core.wording import counted, listed
from lifestats.estimates import Estimate, NoEstimate
from lifestats.exponential import Exponential, fit_exponential
from lifestats.hazard import Band, hazard_by_age
from lifestats.kaplan_meier import THIN, KaplanMeier, kaplan_meier
from lifestats.lifetimes import Lifetimes
from lifestats.lognormal import Lognormal, fit_lognormal
from lifestats.misfit import worst_misfit
from lifestats.weibull import Weibull, fit_weibull
from reports.life import charts
from reports.result import Body, Column, Format, RecordKeys, Row, Table
from reports.warnings import ReportWarning

Fit = Exponential | Weibull | Lognormal
# Called with a label, the rows of the life data that were at risk, and those that failed.
Records = Callable[[str, Any, Any], RecordKeys]
PARAMETERS = {
    "rate": "rate (a year)",
    "shape": "shape",
    "scale": "scale (years)",
    "median": "median (years)",
    "sigma": "sigma",
}
# The parameters that say how long a life is.
LENGTHS = ("rate", "scale", "median")
NO_LENGTHS = "No B10 life or scale is shown, since they would be too long. The lower the AIC, the better the fit."
MAX_BANDS = 16
FEW_FAILURES = 20
# A difference in AIC smaller than this does not show that one fit is better.
CLEAR_AIC = 2


def analysis(
    data: Lifetimes,
    units: int,
    confidence: float,
    notes: Sequence[str] = (),
    records: Records | None = None,
    *,
    overstated: bool = False,
) -> Body:
    """Analyse life data. With `records`, the counts link to the units and failures behind them.

    If the lives are known to be `overstated`, the tables give no length of life.
    """
    attempts: dict[str, Fit | NoEstimate] = {
        "weibull": fit_weibull(data, confidence),
        "lognormal": fit_lognormal(data, confidence),
        "exponential": fit_exponential(data, confidence),
    }
    fits = {name: fit for name, fit in attempts.items() if not isinstance(fit, NoEstimate)}
    refusals = {name: fit.reason for name, fit in attempts.items() if isinstance(fit, NoEstimate)}
    curve = kaplan_meier(data, confidence)
    ages = _round_ages(data.oldest)
    edges = {0, *ages}
    if ages and 1 < ages[0] <= 10:
        # Give the first year its own band. Otherwise early failures would be averaged with the next years.
        edges.add(1)
    bands = tuple(band for band in hazard_by_age(data, sorted(edges), confidence) if band.exposure)
    level = level_text(confidence)
    further = [
        _fits(fits, refusals, data.oldest, level, overstated=overstated),
        _parameters(fits, level, overstated=overstated),
        _hazard(data, bands, fits, level, records),
    ]
    return Body(
        _survival(data, curve, ages, level, records),
        _summary(data, units, fits.get("weibull"), level),
        [*notes, "Survival is the Kaplan–Meier estimate, with log-log limits. A unit is at risk only while observed."],
        charts.survival_chart(data, curve, fits, level) if data.failures else None,
        further=[part for part in further if part.table.rows],
        warnings=[*_few_at_risk_warnings(curve), *fit_warnings(data, fits.get("weibull"))],
        extra={
            "units": units,
            "failures": data.failures,
            "years_at_risk": data.exposure,
            **{name: fit_document(fits[name]) if name in fits else None for name in attempts},
            "no_estimate": refusals,
            "kaplan_meier": [vars(step) for step in curve.steps],
            "thin_until": curve.thin_until,
            "hazard": [asdict(band) for band in bands],
            **{part.key: [] for part in further if not part.table.rows},
        },
    )


def fit_document(fit: Fit) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for name, estimate in vars(fit).items():
        if isinstance(estimate, Estimate):
            document |= {name: estimate.value, f"{name}_lower": estimate.lower, f"{name}_upper": estimate.upper}
    return document | {"log_likelihood": fit.log_likelihood, "aic": fit.aic}


def fit_warnings(data: Lifetimes, weibull: Fit | None) -> Iterator[ReportWarning]:
    if 0 < data.failures < FEW_FAILURES:
        yield ReportWarning(
            "few-failures",
            f"With only {counted(data.failures, 'failure')}, the fitted curves and their limits are a rough guide.",
        )
    if isinstance(weibull, Weibull) and (worst := worst_misfit(data, weibull)):
        yield ReportWarning(
            "weibull-misfit",
            f"One Weibull curve does not follow these data: at ages {worst.from_age:,.0f} to {worst.to_age:,.0f} it "
            f"expects {worst.expected:,.1f} failures, and there were {worst.observed:,}. Figures that rest on it may "
            "be off by more than their limits. Try a narrower selection.",
        )


def _round_ages(oldest: float) -> list[float]:
    """Return evenly spaced round ages, up to the first that reaches `oldest`."""
    if not oldest:
        return []
    power = math.floor(math.log10(oldest / MAX_BANDS))
    width = next(multiple * 10.0**power for multiple in (1, 2, 5, 10) if multiple * 10.0**power * MAX_BANDS >= oldest)
    ages = [float(f"{width * step:.6g}") for step in range(1, MAX_BANDS + 2)]
    return ages[: sum(age < oldest for age in ages) + 1]


def _limits(level: str, unit: str, kind: Format, prefix: str = "") -> list[Column]:
    return [Column(f"{prefix}{end}", f"{level} {end} limit{unit}", kind) for end in ("lower", "upper")]


def _survival(data: Lifetimes, curve: KaplanMeier, ages: Sequence[float], level: str, records: Records | None) -> Table:
    rows = []
    for age, at_risk in zip(ages, data.at_risk(ages).tolist(), strict=True):
        if data.entry.min() < age <= data.oldest:
            step = curve.at(age)
            values = {
                "group": f"{age:,.12g}",
                "age": age,
                "at_risk": at_risk,
                "failures": int(data.event[data.time <= age].sum()),
                "survival": step.survival if step else 1.0,
                "lower": step and step.lower,
                "upper": step and step.upper,
            }
            label = f"At risk at age {values['group']}, and failures up to that age"
            marks = (data.entry < age) & (data.time >= age), data.event & (data.time <= age)
            rows.append(Row(values, {"figure": f"age {age:.12g}"}, records=records and partial(records, label, *marks)))
    columns = [
        Column("group", "Age (years)", Format.TEXT),
        Column("at_risk", "At risk", Format.COUNT, "units"),
        Column("failures", "Failures so far", Format.COUNT, "failures"),
        Column("survival", "Surviving (%)", Format.SHARE, "units"),
        *_limits(level, " (%)", Format.SHARE),
    ]
    return Table(columns, rows)


def _fits(fits: Mapping[str, Fit], refusals: Mapping[str, str], oldest: float, level: str, *, overstated: bool) -> Body:
    ranked = sorted(fits, key=lambda name: fits[name].aic)
    columns = [
        Column("group", "Distribution", Format.TEXT),
        Column("aic", "AIC", Format.YEARS),
        Column("b10", "B10 life (years)", Format.NUMBER),
        *_limits(level, " (years)", Format.NUMBER, "b10_"),
    ]
    rows = [Row({"group": name.capitalize(), **fit_document(fits[name])}) for name in ranked]
    close = [name.capitalize() for name in ranked if fits[name].aic - fits[ranked[0]].aic < CLEAR_AIC]
    sentences = [f"No {name.capitalize()} fit: {why[0].lower()}{why[1:]}" for name, why in refusals.items()]
    if len(close) > 1:
        sentences.insert(0, f"{listed(close)} fit about equally well.")
    elif len(fits) > 1:
        sentences.insert(0, f"{close[0]} fits best of these. Check it against the charts.")
    notes = ["B10 life is the age by which one unit in ten has failed. The lower the AIC, the better the fit."]
    if any(fit.b10.value > oldest for fit in fits.values()):
        notes.append(f"No unit was observed past {oldest:,.1f} years, so a longer B10 life is an extrapolation.")
    if overstated:
        columns = columns[:2]
        notes = [NO_LENGTHS]
    return Body(Table(columns, rows), " ".join(sentences), notes, title="Fitted distributions", key="fits")


def _parameters(fits: Mapping[str, Fit], level: str, *, overstated: bool) -> Body:
    columns = [
        Column("group", "Parameter", Format.TEXT),
        Column("value", "Estimate", Format.NUMBER),
        *_limits(level, "", Format.NUMBER),
    ]
    rows = [
        Row({"group": f"{name.capitalize()} {PARAMETERS[key]}", **asdict(estimate)})
        for name, fit in fits.items()
        for key, estimate in vars(fit).items()
        if key in PARAMETERS and not (overstated and key in LENGTHS)
    ]
    note = (
        "The exponential’s limits are exact. The others come from the profile likelihood. A dash is a limit that the "
        "data do not bound."
    )
    return Body(Table(columns, rows), "", [note], title="Parameters of the fits", key="fit_parameters")


def _hazard(
    data: Lifetimes, bands: Sequence[Band], fits: Mapping[str, Fit], level: str, records: Records | None
) -> Body:
    def row(band: Band) -> Row:
        ages = f"{band.from_age:,.12g} to {band.to_age:,.12g}"
        at_risk = (data.entry < band.to_age) & (data.time > band.from_age)
        failed = at_risk & data.event & (data.time <= band.to_age)
        behind = records and partial(records, f"Ages {ages}", at_risk, failed)
        return Row({"group": ages, **asdict(band)}, {"figure": f"ages {ages}"}, records=behind)

    columns = [
        Column("group", "Age (years)", Format.TEXT),
        Column("exposure", "Years at risk", Format.YEARS, "units"),
        Column("failures", "Failures", Format.COUNT, "failures"),
        Column("hazard", "Hazard (% a year)", Format.PERCENT, "failures"),
        *_limits(level, " (% a year)", Format.PERCENT),
    ]
    return Body(
        Table(columns, list(map(row, bands))),
        "",
        ["The hazard is failures over years at risk, with exact limits. A band includes its upper age."],
        charts.hazard_chart(bands, fits, data.oldest, level) if bands else None,
        title="Hazard by age",
        key="hazard",
    )


def _summary(data: Lifetimes, units: int, weibull: Fit | None, level: str) -> str:
    if not units:
        return "There is no time at risk in this selection. Widen it, or load units with their in-service dates."
    among = f"among {counted(units, 'transformer')} in {data.exposure:,.1f} years at risk"
    if not data.failures:
        return f"No failures {among}, so no distribution can be fitted. The hazard’s upper limits still hold."
    opening = f"{counted(data.failures, 'failure')} {among}."
    if not isinstance(weibull, Weibull):
        return f"{opening} They give no Weibull fit, for the reason below."
    if data.failures <= 2:
        return f"{opening} That is too few to show whether the hazard rises or falls with age."
    shape = weibull.shape
    trend = "They do not show whether the hazard rises or falls with age"
    if (shape.lower or 0) > 1:
        trend = "Taken over all ages, the hazard rises with age"
    elif (shape.upper or math.inf) < 1:
        trend = "Taken over all ages, the hazard falls with age"
    value, lower, upper = map(Format.NUMBER.show, (shape.value, shape.lower or 0, shape.upper or "infinity"))
    return f"{opening} {trend}: the Weibull shape is {value}, with {level} limits of {lower} and {upper}."


def _few_at_risk_warnings(curve: KaplanMeier) -> Iterator[ReportWarning]:
    if curve.steps and curve.thin_until:
        yield ReportWarning(
            "few-at-risk",
            f"Fewer than {THIN} units were at risk at some ages up to {curve.thin_until:.3g} years, so the "
            "Kaplan–Meier curve and its limits are unreliable: a failure there weighs on every later figure, and "
            "failures before observation began are missing. The hazard by age does not carry this forward.",
        )
