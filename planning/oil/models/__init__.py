from planning.oil.models.limits import OilLimits
from planning.oil.models.sample import OilSample
from planning.oil.models.standing import ColourDecision, OilStanding

__all__ = ["ColourDecision", "OilLimits", "OilSample", "OilStanding"]
