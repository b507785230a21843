"""Duval's Triangle 1, which names a type of fault from the shares of methane, ethylene and acetylene."""

from lifestats.dissolved_gas import DECIMALS, Screening

TRIANGLE_GASES = ("ch4", "c2h4", "c2h2")
FAULTS = {
    "PD": "partial discharges",
    "T1": "thermal fault below 300 °C",
    "T2": "thermal fault of 300 to 700 °C",
    "T3": "thermal fault above 700 °C",
    "D1": "discharges of low energy",
    "D2": "discharges of high energy",
    "DT": "thermal and electrical faults together",
}


def shares(ch4: float, c2h4: float, c2h2: float) -> tuple[float, float, float] | None:
    """Return each gas as a percentage of the three, or None if all are zero."""
    if not (total := ch4 + c2h4 + c2h2):
        return None
    methane, ethylene, acetylene = (round(100 * ppm / total, DECIMALS) for ppm in (ch4, c2h4, c2h2))
    return methane, ethylene, acetylene


def zone(ch4: float, c2h4: float, c2h2: float) -> str | None:
    """Return the key in `FAULTS` of the zone for these concentrations, or None if all are zero.

    The triangle has no zone for a healthy unit. Use `likely_fault` for a unit that may have no fault.
    """
    if (percentages := shares(ch4, c2h4, c2h2)) is None:
        return None
    methane, ethylene, acetylene = percentages
    if methane >= 98:
        return "PD"
    if acetylene < 4 and ethylene < 50:
        return "T1" if ethylene < 20 else "T2"
    if acetylene < 15 and ethylene >= 50:
        return "T3"
    if acetylene >= 13 and ethylene < 23:
        return "D1"
    return "D2" if acetylene >= 29 or (acetylene >= 13 and ethylene < 40) else "DT"


def likely_fault(screening: Screening) -> str | None:
    """Return the sample's zone if all three gases were measured and one of them is above a limit, or else None."""
    ppm = screening.sample.ppm
    is_measured = all(gas in ppm for gas in TRIANGLE_GASES)
    if is_measured and any(finding.gas in TRIANGLE_GASES for finding in screening.exceeded):
        return zone(*(ppm[gas] for gas in TRIANGLE_GASES))
    return None
