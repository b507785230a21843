"""Declares the forecast report, and gives its default form to the pages that quote it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from participants.models import Organisation, User
from planning.forecast.defaults import CONFIDENCE, EVENT, FORM_DEFAULTS, INCLUDED
from planning.forecast.weibull import weibull_forecast
from population.scope import Scope
from reports.dimensions import Dimension
from reports.forms import model_field
from reports.life.definitions import LIFE
from reports.life.from_records import ENDINGS
from reports.result import Body
from reports.selection import Selection

if TYPE_CHECKING:
    from planning.forecast.report import FleetForecast


def forecast(selection: Selection, dimensions: Sequence[Dimension], confidence: float, event: str, model: str) -> Body:
    if model == "weibull":
        return weibull_forecast(selection, ENDINGS[event], confidence)
    from planning.forecast.report import fleet_forecast  # It loads SciPy, which most pages do not need.

    return fleet_forecast(selection, ENDINGS[event], confidence).body


def _records_fitted(selection: Selection, event: str, model: str) -> Selection:
    """One Weibull curve needs every unit's age. The fleet model counts the units of unknown age too."""
    if model == "weibull":
        selection = selection.of_known_age()
    return replace(selection, reasons=ENDINGS[event].reasons)


def default_forecast(user: User, utility: Organisation | None = None) -> "FleetForecast":
    """Return the forecast as its report opens: of all that the user may see, or of one utility.

    The caveats of the records, such as unreviewed log entries, are left to the caller.
    """
    from planning.forecast.report import fleet_forecast  # It loads SciPy, which most pages do not need.

    ending = ENDINGS[EVENT]
    selection = Selection(user, Scope(included=INCLUDED), utility, reasons=ending.reasons)
    return fleet_forecast(selection, ending, CONFIDENCE)


DEFINITIONS = [
    replace(
        LIFE,
        name="forecast",
        title="Forecast of failures",
        build=forecast,
        adjust=_records_fitted,
        see_also={},
        options={**LIFE.options, "model": model_field(weibull="One Weibull curve")},
        defaults=FORM_DEFAULTS,
    )
]
