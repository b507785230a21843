"""What the forecast is of until the reader chooses otherwise, and that forecast for other pages to quote."""

from typing import TYPE_CHECKING

from participants.models import Organisation, User
from population.counting.facts import Exclusion
from population.scope import Scope
from reports.forms import INCLUSIONS
from reports.life.from_records import ENDINGS
from reports.selection import Selection

if TYPE_CHECKING:
    from planning.forecast.report import FleetForecast

EVENT = "forced_outage"
CONFIDENCE = 0.95
# Rebuilt and overloaded units are the likeliest to fail, so the model keeps them.
INCLUDED = Exclusion.UNTANKED | Exclusion.OVERLOADED
# The same choices, as the report's form takes them.
FORM_DEFAULTS = {
    "event": EVENT,
    "confidence": f"{CONFIDENCE * 100:g}",
    "model": "fleet",
    **{name: "on" for name, (exclusion, _) in INCLUSIONS.items() if exclusion in INCLUDED},
}


def default_forecast(user: User, utility: Organisation | None = None) -> "FleetForecast":
    """Return the forecast as its report opens: of all that the user may see, or of one utility.

    The caveats of the records, such as unreviewed log entries, are left to the caller.
    """
    from planning.forecast.report import fleet_forecast  # It loads SciPy, which most pages do not need.

    ending = ENDINGS[EVENT]
    selection = Selection(user, Scope(included=INCLUDED), utility, reasons=ending.reasons)
    return fleet_forecast(selection, ending, CONFIDENCE)
