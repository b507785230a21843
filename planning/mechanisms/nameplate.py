"""Finds the equipment that a nameplate rules out. The names are those of `needs` in the fixtures."""

from django.db.models import QuerySet

from population.choices import Cooling, Core, Preservation
from reports.dimensions import DIMENSIONS
from reports.engine.grouping import keyed
from reports.selection import Selection


def ruled_out(selection: Selection, positions: QuerySet) -> set[str]:
    """Return the equipment that none of these units has. An empty nameplate item rules out nothing."""
    rows, taps = keyed(positions, [DIMENSIONS["ltc"], DIMENSIONS["detc"]], selection)
    nameplates = rows.values_list(*taps, "unit__cooling", "unit__preservation", "unit__core").distinct()
    lacking = [_lacks(*nameplate) for nameplate in nameplates]
    return set.intersection(*lacking) if lacking else set()


def _lacks(ltc: str | None, detc: str | None, cooling: int | None, sealing: int | None, core: int | None) -> set[str]:
    by_water = cooling in (Cooling.OW, Cooling.FOW)
    lacks = {
        "core": core == Core.CORELESS,
        "ltc": ltc == "No LTC",
        "detc": detc == "No DETC",
        "air_coolers": by_water,
        "fans": by_water or cooling == Cooling.OA,
        "fans_or_water": cooling == Cooling.OA,
        "pumps": cooling in (Cooling.OA, Cooling.OA_FA, Cooling.OA_FA_FA, Cooling.OW),
        "gas_blanket": sealing in (Preservation.SEALED_TANK, Preservation.CONSERVATOR, Preservation.DIAPHRAGM),
        # An LTC's compartment may breathe even where the main tank does not.
        "breather": sealing in (Preservation.SEALED_TANK, Preservation.INERT_GAS) and ltc == "No LTC",
    }
    return {name for name, lacking in lacks.items() if lacking}
