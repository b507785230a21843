"""The list of checks, and the common scale that ranks their findings. docs/quality.md gives the methods."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from django.db.models import TextChoices

from core import digits
from core.wording import listed
from outage_log.models.missed_row import MissedRowQuerySet
from reports.quality import dates, kept, outages, positions, units, years
from reports.quality.fleet import CheckedFleet, Suspect

# A finding that can move the rate is serious from this share of the failures or the service.
SERIOUS = 0.2
EARLIER_UNITS = ("See the earlier units on offer", "earlier_units")


class Bias(TextChoices):
    LOW = "low", "Rate too low"
    HIGH = "high", "Rate too high"
    EITHER = "either", "Rate off either way"
    BREAKDOWNS = "breakdowns", "Skews breakdowns, not the overall rate"


@dataclass(frozen=True)
class Check:
    name: str
    title: str
    find: Callable[[CheckedFleet], Iterable[Suspect]]
    # The name of what it counts, in the singular.
    noun: str
    bias: Bias
    why: str
    remedy: str
    # The assumption used to estimate the effect. Empty if the effect is measured.
    estimate: str = ""
    # True if the affected failures or service are missing from the counted totals, not included in them.
    missing: bool = False
    # The route of a page that lists its records better than the usual one.
    page: str = ""
    # The label and route of a page that mends many of its records at once.
    shortcut: tuple[str, str] | None = None
    # For a check that lists a file's rows, which no form can correct: finds those rows, so that they can be dismissed.
    rows: Callable[[CheckedFleet], MissedRowQuerySet] | None = None

    @property
    def of_rows(self) -> bool:
        return self.rows is not None


# fmt: off
CHECKS = {check.name: check for check in (
    Check("no-window", "No records window", years.no_window, "window", Bias.LOW,
          "Service from before failures were written down counts as years without a failure.",
          "A manager sets the month in which the failure records begin.",
          estimate="the service before the year of the first Form 2"),
    Check("quiet-years", "Years with implausibly few failures", years.quiet_years, "period", Bias.LOW,
          "Their service counts, but their failures seem not to have been entered.",
          "Enter the missing reports, or narrow the records window to the years that are complete.",
          estimate="the shortfall from the rate of the utility’s other years", missing=True),
    Check("no-in-service-date", "No in-service date", dates.undated, "unit", Bias.EITHER,
          "With no date there is no service and no failure to count, so the rate describes only the other units.",
          "Give the date, even if only the year, or mark the unit as a spare.",
          estimate="the average unit’s service for each", missing=True),
    Check("units-not-loaded", "Rows of the register that were not loaded", units.not_loaded, "row", Bias.EITHER,
          "An import refused these rows. Their units may be missing from every rate, forecast and plan.",
          "Correct the file and load it again. Dismiss a row that is no transformer, or whose unit is on record.",
          estimate="the average unit’s service for each", missing=True, rows=units.refused_rows),
    Check("unmended", "Unreadable cells that keep units out of rates", kept.deciding, "cell", Bias.EITHER,
          "A date, a reason or another cell that decides counting was kept as text, so its whole unit is left out.",
          "Say what each wording means. That mends every row that has it.",
          estimate="the time in the records window, and the reports, of these units", missing=True, page="mend"),
    Check("kept-text", "Other unreadable cells", kept.others, "cell", Bias.BREAKDOWNS,
          "These items are empty, with the file’s text kept beside them, so they fall under “Not stated”.",
          "Say what each wording means. That mends every row that has it.", page="mend"),
    Check("year-only", "Dates that are only a year", dates.year_only, "record", Bias.EITHER,
          "A year is read as 1 January. An early start adds service and lowers the rate; an early end raises it.",
          "Add the month where it is known.",
          estimate="half a year for each date"),
    Check("new-year", "Dates heaped on 1 January", dates.new_year, "record", Bias.EITHER,
          "Far more fall on 1 January than chance gives, so most are probably years with an invented day.",
          "Give the real date, or else only the year.",
          estimate="half a year for each date that starts or ends service"),
    Check("shared-date", "One in-service date on suspiciously many units", dates.shared_dates, "installation",
          Bias.EITHER,
          "It may stand in for “unknown”. If it is too early the rate is too low, and if too late, too high.",
          "Give each unit its own date. The right year is better than a wrong day."),
    Check("outside-installation", "Forced outages outside any installation", outages.outside_installations, "report",
          Bias.LOW,
          "The unit was not in service on that date, by its Form 1, so the failure is left out.",
          "If another unit stood there then, add it as an earlier unit. Otherwise correct the failure date, or add or "
          "correct the installation.", missing=True, shortcut=EARLIER_UNITS),
    Check("rows-not-loaded", "Possible forced outages that were not loaded", outages.not_loaded, "row", Bias.LOW,
          "An import refused these rows, or found no unit for them. They are not planned outages, and may be failures.",
          "Correct the file or the register, and load the file again. Dismiss a row that is no failure of a "
          "transformer, or that you have entered by hand.",
          estimate="one forced outage for each row", missing=True, rows=outages.refused_rows),
    Check("duplicate-failures", "Forced outages that may be counted twice", outages.repeats, "report", Bias.HIGH,
          "The unit has another forced outage of the same date, or was still out from an earlier one.",
          "Withdraw one report. If they are two failures, give each its day and time, or correct the outage days."),
    Check("while-deenergized", "Forced outages inside a long de-energization", outages.while_deenergized, "report",
          Bias.HIGH,
          "The failure counts, but the time around it does not. A unit that is off cannot be forced out.",
          "Correct the failure’s date or reason, or end the time off when the unit came back."),
    Check("outage-overrun", "Outage days that run past a re-entry", outages.overruns, "report", Bias.HIGH,
          "The outage is still deducted after the unit is back in service.",
          "Shorten the outage days, or correct the later in-service date.", missing=True),
    Check("no-time-away", "Off-site repairs with no days or removal", outages.no_time_away, "report", Bias.LOW,
          "The time at the factory or shop counts as service.",
          "Give the outage days, or record the unit’s removal.",
          estimate="the length of a typical off-site repair for each"),
    Check("out-of-scope", "Units that look out of scope", units.out_of_scope, "unit", Bias.EITHER,
          "The standard leaves out mobile, dry-type, furnace, rectifier and distribution units: they fail differently.",
          "Mark the unit as out of scope, or correct its rating."),
    Check("duplicate-units", "Likely duplicate units", units.duplicate_units, "unit", Bias.LOW,
          "A unit entered twice gives its service twice, and usually its failures once.",
          "Correct the serial, or enter its failures on the other record and withdraw this one."),
    Check("shared-position", "Two units at one position at the same time", positions.shared_positions,
          "installation", Bias.LOW,
          "A replaced unit that was never removed goes on earning service beside its successor, and cannot fail.",
          "Give the older unit its removal date, or correct a station or user ID. If the units are a bank, give each "
          "one’s number of phases as single-phase."),
    Check("assumed-removal", "Removal dates that are assumed", positions.assumed_removals, "installation", Bias.LOW,
          "The unit had left by that date, perhaps long before. If it left because it failed, that may be missing too.",
          "Give the real date and untick “Removal date is assumed”. If the unit failed, report that.",
          estimate="half a year for each date"),
    Check("duplicate-makers", "Likely duplicate manufacturers", units.duplicate_makers, "unit", Bias.BREAKDOWNS,
          "One manufacturer’s failures and service are split between two rows.",
          "Correct the name on each unit. An admin can merge the two names in one step."),
    Check("no-kv", "No voltage rating", units.without_kv, "unit", Bias.BREAKDOWNS,
          "These units fall under “Not stated” in Example 1, and are missing from their own class.",
          "Give the H winding’s line-to-line kV."),
    Check("provisional", "Provisional units", units.provisional, "unit", Bias.BREAKDOWNS,
          "They count, but may be missing from their manufacturer’s rate, and a duplicate is hard to spot. An earlier "
          "unit, which stood at a position before any unit on record, also has no age.",
          "Give the manufacturer and serial number from the nameplate. For an earlier unit, look in an older register, "
          "and give its in-service date too."),
)}
# fmt: on


class Finding:
    """One check's result for one fleet."""

    def __init__(self, check: Check, fleet: CheckedFleet) -> None:
        self.check = check
        self.fleet = fleet
        self.suspects = list(check.find(fleet))
        self.failures = sum(suspect.failures for suspect in self.suspects)
        self.years = sum(suspect.years for suspect in self.suspects)

    @cached_property
    def share(self) -> float:
        """Return the affected share of the forced outages or of the service years, whichever is greater."""
        if self.check.missing and self.suspects and not self.fleet.total_years:
            return 1
        return max(
            self._share_of(self.failures, self.fleet.failures.total()),
            self._share_of(self.years, self.fleet.total_years),
        )

    def _share_of(self, affected: float, counted: float) -> float:
        if not affected:
            return 0
        whole = counted + affected if self.check.missing else counted
        return affected / max(affected, whole)

    @property
    def is_serious(self) -> bool:
        return self.check.bias != Bias.BREAKDOWNS and bool(self.suspects) and self.share >= SERIOUS

    @property
    def estimate(self) -> str:
        """The assumptions behind the effect. Empty if it is measured."""
        used = dict.fromkeys(suspect.estimate or self.check.estimate for suspect in self.suspects)
        return ", or ".join(used) if any(used) else self.check.estimate

    @property
    def percent(self) -> str:
        return f"{digits.share(self.share)} %"

    @property
    def count(self) -> str:
        return _counted(len(self.suspects), self.check.noun)

    @property
    def at_stake(self) -> str:
        amounts = (self.failures, "forced outage"), (self.years, "service year")
        return listed([_counted(amount, noun) for amount, noun in amounts if amount]) or "nothing that counts yet"

    def largest_first(self) -> list[Suspect]:
        return sorted(self.suspects, key=lambda suspect: (-suspect.failures, -suspect.years, suspect.pk, suspect.note))


def run_checks(fleet: CheckedFleet) -> list[Finding]:
    """Run every check. Return the findings with the greatest effect first, and the passed checks last."""
    findings = [Finding(check, fleet) for check in CHECKS.values()]
    return sorted(findings, key=lambda finding: (not finding.suspects, -finding.share))


def _counted(amount: float, noun: str) -> str:
    """Write an estimated amount, which need not be whole, with its noun."""
    if amount >= 100:
        figure = f"{amount:,.0f}"
    elif amount >= 10:
        figure = f"{amount:.3g}"
    else:
        figure = f"{amount:.2g}"
    if figure == "1":
        return f"1 {noun}"
    return f"{figure} {noun}s"
