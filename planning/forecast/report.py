"""The forecast report from the fleet model: the failures to expect, the check on the past, and the likeliest units."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.fingerprint import call_once
from lifestats.fleet_forecast import yearly_totals
from planning.forecast import wording
from planning.forecast.backtest import Backtest, run_backtest
from planning.forecast.choice import Choice
from planning.forecast.outlook import Outlook, outlooks
from planning.forecast.unit_table import ForecastUnits
from planning.forecast.weibull import weibull_document
from planning.forecast.year_table import no_forecast, yearly
from population.counting import clock
from reports.life.from_records import Ending
from reports.result import Body
from reports.selection import Selection
from reports.warnings import ReportWarning

FAMILY_FACTOR = (
    "A family’s factor is fitted together with age and calendar year. The family screen allows for age alone, so its "
    "ratio can differ."
)


@dataclass(frozen=True)
class FleetForecast:
    """The report's body, and the parts of it that other pages quote."""

    # Its table has no rows if no unit is in service.
    body: Body
    backtest: Backtest
    # The warnings that the fit rests on few failures. The body has these, and then the back-test's.
    caveats: Sequence[ReportWarning] = ()


class Chosen(NamedTuple):
    """A fit, and the places in it of the units that the filters choose."""

    fit: Outlook
    places: NDArray


def fleet_forecast(selection: Selection, ending: Ending, confidence: float) -> FleetForecast:
    choice = Choice(selection)
    all_fits = outlooks(selection, ending)
    chosen = [Chosen(fit, np.flatnonzero(choice.among(fit))) for fit in all_fits]
    chosen = [part for part in chosen if part.places.size]
    fits = [part.fit for part in chosen]
    backtest = run_backtest(fits, choice, confidence)
    check = backtest.body
    extra = {
        "units": sum(part.places.size for part in chosen),
        "failures": sum(fit.model.failures for fit in fits or all_fits),
        "fleet": [_document(fit, confidence) for fit in fits],
        "weibull": lambda: weibull_document(selection, ending, confidence) if chosen else None,
        "backtest": check.extra,
    }
    if not chosen:
        empty = no_forecast(selection, confidence)
        return FleetForecast(replace(empty, extra={**empty.extra, **extra}), backtest)

    years = call_once(yearly_totals, [fit.prediction[places] for fit, places in chosen], confidence)
    units = _units(selection, chosen)
    body = yearly(selection, ending, years, units.units, _past_transformers(chosen), confidence)
    which_units = []
    if fits[0].is_today:
        which_units = wording.which_units(selection, int(np.isnan(units.ages).sum()))
    caveats = _caveats(fits)
    part_of_total = wording.only_the_total(*fits) if choice.narrows else []
    body = replace(
        body,
        notes=[*which_units, *_notes(selection, fits, choice), *body.notes],
        further=[check, _likeliest(units, ending, chosen)],
        warnings=[*caveats, *check.warnings, *part_of_total],
        extra={**body.extra, **extra, "chances": units.every_chance},
        first_counted=None if choice.narrows else _first_counted(all_fits),
    )
    return FleetForecast(body, backtest, caveats)


def _units(selection: Selection, chosen: Sequence[Chosen]) -> ForecastUnits:
    return ForecastUnits(
        selection,
        units=np.concatenate([fit.ids[places] for fit, places in chosen]),
        installations=np.concatenate([fit.standing.installation[places] for fit, places in chosen]),
        ages=np.concatenate([fit.recorded_ages[places] for fit, places in chosen]),
        chances=np.concatenate([fit.prediction.chances[places] for fit, places in chosen]),
    )


def _past_transformers(chosen: Sequence[Chosen]) -> list[int]:
    """Return the chosen units' `transformer` keys. A forecast as of today needs none, since nothing has followed it."""
    keys = []
    for fit, places in chosen:
        if not fit.is_today:
            keys += fit.history.running(fit.now).transformer[places].tolist()
    return keys


def _likeliest(units: ForecastUnits, ending: Ending, chosen: Sequence[Chosen]) -> Body:
    part_of_unit = np.repeat(range(len(chosen)), [part.places.size for part in chosen])
    place_in_fit = np.concatenate([part.places for part in chosen])
    reasons = [wording.besides_age(chosen[part_of_unit[unit]].fit, place_in_fit[unit]) for unit in units.likeliest]
    known = "age and family" if units.selection.user.at_maker else "age, family, condition, stress and equivalent age"
    summary = f"A unit’s chance follows from its {known}. The chances of all the units add up to the forecast."
    notes = [FAMILY_FACTOR, *map(str, wording.only_the_total(*(part.fit for part in chosen)))]
    return Body(units.table(ending, reasons), summary, notes, title="Most likely to fail", key="likeliest")


def _document(outlook: Outlook, confidence: float) -> dict[str, Any]:
    model = outlook.model
    by_age = outlook.known_age_model
    return {
        "failures": model.failures,
        "service_years": float(model.cells.exposure.sum()),
        "few_failures": model.few_failures,
        "own_share": model.own_share,
        "failures_of_unknown_age": outlook.of_unknown_age.failed_at.size,
        "shape": None if by_age.few_failures else asdict(by_age.shape(confidence)),
        "drift": None if model.few_failures else model.drift,
    }


def _first_counted(fits: Sequence[Outlook]) -> date | None:
    starts = []
    for fit in fits:
        stretches = fit.history.stretches
        starts.append(stretches.low[stretches.low < np.minimum(stretches.high, fit.now)])
    ticks = np.concatenate(starts)
    return clock.day_of(int(ticks.min())) if ticks.size else None


def _caveats(fits: Sequence[Outlook]) -> list[ReportWarning]:
    if len(fits) == 1:
        return wording.caveats(fits[0])
    rough = sum(bool(wording.caveats(fit)) for fit in fits)
    if not rough:
        return []
    text = (
        f"For {rough} of the {len(fits)} utilities this is a rough guide, from under {wording.MIN_FAILURES} "
        "failures. Choose one utility to see what its figures rest on."
    )
    return [ReportWarning(wording.ROUGH_GUIDE, text)]


def _notes(selection: Selection, fits: Sequence[Outlook], choice: Choice) -> Iterator[str]:
    if len(fits) == 1:
        yield wording.basis(fits[0])
    else:
        yield f"Each of the {len(fits)} utilities is fitted to its own records, and they are added up as independent."
    yield (
        "Each unit’s next failure counts. Its later ones, new units and planned retirements do not. Rebuilt, "
        "overloaded and old units stay in."
    )
    if choice.narrows:
        yield "The filters choose which units are added up. The fit still uses the whole fleet."
    if selection.scope.max_age or selection.scope.period[0] != clock.ALWAYS:
        yield "“From” and the age cut-off narrow the records that are fitted, so they change every chance."
    if selection.conditions.pick_failures:
        yield "Only failures that meet the conditions are forecast, as if no other kind took units out of service."
