"""The forecast report: the expected failures of the units that are in service at the end of the period."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from django.db.models import Max, Min

from lifestats import forecast as mathematics
from lifestats.estimates import NoEstimate
from lifestats.lifetimes import Lifetimes
from participants.visibility import if_shared
from population.counting import clock
from population.models import Installation, Unit
from reports.dimensions import Dimension
from reports.life import charts
from reports.life.analysis import fit_document, fit_warnings
from reports.life.from_records import BORN, ENDINGS, Ending, born, in_service, lives, on_record
from reports.result import Body, Column, Format, Row, Table, counted
from reports.selection import Selection

YEARS = 10
MAX_LIKELIEST = 20
# Plot a year's observed failures only if at most this share of the units has left observation.
MAX_LOST = 0.1


class UnitInService(NamedTuple):
    transformer: int
    unit: int
    installation: int
    age: float


def forecast(selection: Selection, dimensions: Sequence[Dimension], confidence: float, event: str) -> Body:
    scope, ending = selection.scope, ENDINGS[event]
    now = min(scope.period[1], clock.tick(scope.today))
    fleet, data = _fleet(selection, now), lives(selection, ending, repeats=True).data
    as_of = clock.day_of(now - 1 if now == scope.period[1] else now).isoformat()
    extra = {"as_of": as_of, "units": len(fleet), "failures": data.failures, "weibull": None, "likeliest": []}
    level = f"{confidence * 100:g} %"
    columns = [
        Column("group", "Year", Format.TEXT),
        Column("expected", "Expected failures", Format.YEARS),
        Column("lower", f"{level} lower limit", Format.COUNT),
        Column("upper", f"{level} upper limit", Format.COUNT),
        Column("cumulative", "Expected so far", Format.YEARS),
    ]
    result = (
        mathematics.forecast(data, [each.age for each in fleet], YEARS, confidence)
        if fleet
        else NoEstimate(f"No selected unit was in service on {as_of}. An earlier “To” gives the forecast as of then.")
    )
    if isinstance(result, NoEstimate):
        summary = f"There is no forecast. {result.reason}"
        return Body(Table(columns, []), summary, extra=extra | {"no_estimate": result.reason})

    outcomes = _outcomes(selection, ending, fleet, now)
    rows = [
        {**_dates(now + place * clock.YEAR), **asdict(year), **outcome}
        for place, (year, outcome) in enumerate(zip(result.years, outcomes, strict=True))
    ]
    last = result.years[-1]
    total = dict.fromkeys(rows[0]) | {"group": f"All {YEARS} years", "expected": last.cumulative}
    total |= {"lower": last.cumulative_lower, "upper": last.cumulative_upper}
    known = {place: values for place, values in enumerate(rows) if values["observed"] is not None}
    if known:
        columns += [Column("observed", "Observed failures", Format.COUNT), Column("lost", "Out of sight", Format.COUNT)]
    drawn = {place: values["observed"] for place, values in known.items() if values["lost"] <= MAX_LOST * len(fleet)}
    first = result.years[0]
    return Body(
        Table(columns, list(map(Row, rows)), Row(total)),
        f"Of the {counted(len(fleet), 'transformer')} in service on {as_of}, expect {first.expected:,.1f} to fail "
        f"within a year ({first.lower:,} to {first.upper:,}, with {level} probability) and {last.cumulative:,.1f} "
        f"within {YEARS} years ({last.cumulative_lower:,} to {last.cumulative_upper:,}).",
        list(_notes(selection, ending, data, result, bool(known))),
        charts.forecast_chart(rows, drawn, level),
        further=[_likeliest(selection, ending, fleet, result, now)],
        warnings=list(fit_warnings(data, result.fit)),
        extra={"as_of": as_of, "units": len(fleet), "failures": data.failures}
        | {"weibull": fit_document(result.fit), "no_estimate": None},
    )


def _fleet(selection: Selection, now: int) -> list[UnitInService]:
    rows = in_service(selection).order_by("transformer", "start")
    found = {
        transformer: UnitInService(transformer, unit, installation, clock.years(now - born(*birth)))
        for transformer, unit, installation, *birth in rows.values_list("transformer", "unit", "installation", *BORN)
    }
    return list(found.values())


def _dates(start: int) -> dict[str, str]:
    first, last = clock.day_of(start), clock.day_of(start + clock.YEAR - 1)
    name = str(first.year) if first.year == last.year else f"To {last}"
    return {"group": name, "from": first.isoformat(), "to": last.isoformat()}


def _outcomes(
    selection: Selection, ending: Ending, fleet: Sequence[UnitInService], now: int
) -> Iterator[dict[str, Any]]:
    """Yield for each forecast year how many units failed, and how many left observation.

    None for a year not yet over.
    """
    over = min((clock.tick(selection.scope.today) - now) // clock.YEAR, YEARS)
    if over:
        since = replace(selection, scope=replace(selection.scope, period=(now, clock.FOREVER), max_age=None))
        failed = dict(since.failures().filter(ending.where).values_list("transformer").annotate(first=Min("at")))
        seen = dict(since.service().values_list("transformer").annotate(last=Max("high")))
        for end in range(now + clock.YEAR, now + (over + 1) * clock.YEAR, clock.YEAR):
            fates = [(failed.get(each.transformer, clock.FOREVER), seen.get(each.transformer, now)) for each in fleet]
            observed = sum(end - clock.YEAR <= at < end for at, _ in fates)
            watched = observed or any(at >= end and last > end - clock.YEAR for at, last in fates)
            yield {"observed": observed if watched else None, "lost": sum(at >= end > last for at, last in fates)}
    yield from [{"observed": None, "lost": None}] * (YEARS - over)


def _notes(
    selection: Selection, ending: Ending, data: Lifetimes, result: mathematics.Forecast, past: bool
) -> Iterator[str]:
    shape, scale = (Format.NUMBER.show(each.value) for each in (result.fit.shape, result.fit.scale))
    yield (
        f"The hazard is a Weibull curve (shape {shape}, scale {scale} years) fitted to all {ending.plural} in the "
        f"period, first or not: {data.failures:,} in {data.exposure:,.1f} years. The limits allow for chance and for "
        f"the fit’s uncertainty, and assume that the curve is right, also past the {data.oldest:,.0f} years observed."
    )
    yield (
        "Rebuilt, overloaded and old units stay in, and one that has failed before is taken to be like others of its "
        "age. Each unit’s next failure counts. Its later ones, new units and planned retirements do not."
    )
    if not selection.user.at_maker:
        yield "It knows nothing of condition. Condition and risk, under Planning, does, and gives other chances."
    if selection.scope.max_age:
        yield "The age cut-off narrows only the data that the curve is fitted to."
    if selection.conditions.pick_failures:
        yield "Only failures that meet the conditions are forecast, as if no other kind took units out of service."
    if past:
        yield (
            "“Out of sight” counts the units that had left observation without failing by the year’s end. The "
            "forecast still holds them, so observed failures fall short of it as they grow."
        )


def _likeliest(
    selection: Selection, ending: Ending, fleet: Sequence[UnitInService], result: mathematics.Forecast, now: int
) -> Body:
    places = (-result.chances[:, 0]).argsort(kind="stable")[:MAX_LIKELIEST].tolist()
    user, chosen = selection.user, [fleet[place] for place in places]
    units = Unit.objects.for_list(user).in_bulk([each.unit for each in chosen])
    # Show where each unit was on the forecast's date. It may have moved since.
    installations = Installation.objects.visible_to(user).filter(pk__in=[each.installation for each in chosen])
    private = (if_shared(user, column, "unit__utility") for column in ("station", "user_id"))
    sites = {pk: site for pk, *site in installations.values_list("pk", *private)}
    earlier = on_record(selection, ending).filter(transformer__in=[each.transformer for each in chosen])
    before = list(earlier.filter(at__lt=now + (now < selection.scope.period[1])).values_list("transformer", flat=True))
    rows = []
    for place, each in zip(places, chosen, strict=True):
        unit, (station, user_id) = units[each.unit], sites[each.installation]
        values = {
            "group": (unit.serial or user_id or "Provisional")
            + (f" ({unit.manufacturer})" if unit.manufacturer else ""),
            "unit": str(unit.uid),
            "manufacturer": unit.manufacturer and unit.manufacturer.name,
            "serial": unit.serial or None,
            "utility": unit.utility.name,
            "station": station or None,
            "user_id": user_id or None,
            "age": each.age,
            "earlier_failures": before.count(each.transformer),
            "within_1_year": float(result.chances[place, 0]),
            "within_10_years": float(result.chances[place, -1]),
        }
        rows.append(Row(values, url=unit.get_absolute_url()))
    columns = [
        Column("group", "Transformer", Format.TEXT),
        *([] if user.at_utility or selection.utility else [Column("utility", "Utility", Format.TEXT)]),
        Column("station", "Station", Format.TEXT),
        Column("age", "Age (years)", Format.YEARS),
        Column("earlier_failures", "Earlier failures", Format.COUNT),
        Column("within_1_year", "Within a year (%)", Format.SHARE),
        Column("within_10_years", f"Within {YEARS} years (%)", Format.SHARE),
    ]
    shape = result.fit.shape
    summary = f"The fitted hazard {'rises' if shape.value > 1 else 'falls'} with age, so the "
    summary += f"{'oldest' if shape.value > 1 else 'youngest'} come first."
    if (shape.lower or 0) <= 1 and not (shape.upper and shape.upper < 1):
        summary += " The data also fit a constant hazard, under which no unit is likelier than another."
    note = "The order follows from age alone. It knows nothing of a unit’s condition, loading or maker."
    return Body(Table(columns, rows), summary, [note], title="Most likely to fail", key="likeliest")
