"""What the forecast is of until the reader chooses otherwise."""

from population.counting.facts import Exclusion
from reports.forms import INCLUSIONS

EVENT = "forced_outage"
CONFIDENCE = 0.95
# Rebuilt and overloaded units are the likeliest to fail, so the model keeps them.
INCLUDED = Exclusion.UNTANKED | Exclusion.OVERLOADED
# The same choices, as the report's form takes them.
FORM_DEFAULTS = {
    "event": EVENT,
    "confidence": str(round(CONFIDENCE * 100)),
    "model": "fleet",
    **{name: "on" for name, (exclusion, _) in INCLUSIONS.items() if exclusion in INCLUDED},
}
