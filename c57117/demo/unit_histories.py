"""Generate a synthetic unit's history, year by year: installations, moves, long outages, defects and failures."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from c57117.demo.nameplates import pick
from failures import choices as c
from failures.models import Failure
from population.choices import LtcType
from population.dossier import Dossier
from population.models import Deenergization, Installation
from tabular.partial_date import PartialDate

MAX_AGE_YEARS = 56
# The probability of each event in one year.
MOVE = 0.006
LONG_OUTAGE = 0.005
SCHEDULED = 0.004
DEFECT = 0.005


def forced_outage_hazard(age: float) -> float:
    """Return the hazard on a bathtub curve: higher in the first year, then flat, then rising with age."""
    return 0.0035 + (0.006 if age < 1 else 0) + 0.02 * (age / 50) ** 3.5


@dataclass
class HistoryGenerator:
    dossier: Dossier
    rng: random.Random
    today: date
    stations: Sequence[str]
    modes: Sequence[dict[str, Any]]
    frailty: float
    number: int

    def write(self) -> None:
        rng = self.rng
        unit = self.dossier.unit
        if unit.h_kv is None:
            return
        born = self.today - timedelta(days=rng.randrange(30, MAX_AGE_YEARS * 365))
        self.dossier.put(unit, {"manufactured": self.dated(born - timedelta(days=rng.randrange(60, 500)), month=True)})
        if rng.random() < 0.015:
            self.dossier.put(unit, {"spare": True})
            return
        stress = self.frailty * (0.8 + unit.h_kv / 900)
        if unit.ltc_type != LtcType.NONE:
            stress *= 1.25
        if unit.overloaded:
            stress *= 3
        stress *= 0.6 + 0.2 * (unit.maintenance or 2)
        installation = self.install(born)
        day = born
        while (day := day + timedelta(days=rng.randrange(245, 486))) < self.today:
            age = (day - born).days / 365.25
            chances = [
                forced_outage_hazard(age - 0.6) * stress,
                SCHEDULED * stress,
                DEFECT,
                LONG_OUTAGE,
                MOVE,
                max(0, age - 38) * 0.004,
            ]
            event = rng.choices(
                ["forced", "scheduled", "defect", "outage", "move", "retire", ""], [*chances, 1 - sum(chances)]
            )[0]
            if event in ("forced", "scheduled", "defect"):
                failure = self.fail(day, c.Reason(("forced", "scheduled", "defect").index(event) + 1), age)
                if failure is not None and failure.ends_service:
                    return
                day += timedelta(days=(failure and failure.outage_days) or 0)
            elif event == "outage":
                back = day + timedelta(days=rng.randrange(40, 500))
                ended = self.dated(back) if back < self.today else None
                note = rng.choice(["Station rebuild", "Plant mothballed", "Line reconductoring"])
                self.dossier.add(Deenergization, {"deenergized": self.dated(day), "reenergized": ended, "note": note})
                day = back
            elif event:
                self.dossier.put(installation, {"removed": self.dated(day)})
                day += timedelta(days=rng.randrange(35, 700))
                if event == "retire" or day >= self.today:
                    return
                installation = self.install(day)

    def dated(self, day: date, *, month: bool = False) -> PartialDate:
        """Return the date as it would be recorded. Old records give only the month."""
        return PartialDate(day.year, day.month) if month or self.today.year - day.year > 25 else PartialDate.of(day)

    def install(self, day: date) -> Installation:
        rng = self.rng
        values = {
            "station": rng.choice(self.stations),
            "user_id": f"TX-{self.number + 1001}",
            "in_service": self.dated(day),
            "fluid_processing": rng.choice([1, 2, 2, 3]),
            "field_service": rng.choice([(1,), (1, 3), (2,), (4,)]),
            "field_tests": rng.sample(range(1, 13), rng.randint(2, 4)),
        }
        return self.dossier.add(Installation, values)

    def fail(self, day: date, reason: c.Reason, age: float) -> Failure | None:
        rng = self.rng
        unit = self.dossier.unit
        possible = [
            mode
            for mode in self.modes
            if not (unit.ltc_type == LtcType.NONE and c.Location.LTC in mode["locations"])
            and not (reason == c.Reason.DEFECT and mode["major"])
        ]
        mode = pick(rng, possible)
        values: dict[str, Any] = {
            "failure_date": self.dated(day),
            "reason": reason,
            "discovered": c.Discovered.IN_SERVICE if reason == c.Reason.FORCED_OUTAGE else c.Discovered.MAINTENANCE,
            "locations": mode["locations"],
            "causes": [c.Cause.UNKNOWN] if rng.random() < 0.12 else rng.sample(mode["causes"], rng.choice([1, 1, 2])),
            "results": rng.sample(mode["results"], 1),
            "agreed": rng.choice([1, 1, 2, 3, 3]) if age < 20 else rng.choice([1, 3, 3, 3]),
            "reference": f"WO-{day.year}-{rng.randrange(10_000):04}{len(self.dossier.records)}",
            **_finished(self.repair(reason, mode["major"], age), (self.today - day).days),
        }
        if day < unit.utility.records_from.first_day:
            # Failures before the records window were not recorded. This is why that service must not count.
            return None
        return self.dossier.add(Failure, values)

    def repair(self, reason: c.Reason, major: bool, age: float) -> dict[str, Any]:
        rng = self.rng
        if major and rng.random() < 0.3 + age / 60:
            return {
                "disposition": c.Disposition.SCRAPPED,
                "replace_days": (days := rng.randrange(8, 120)),
                "total_outage_days": days,
            }
        values: dict[str, Any] = {"disposition": c.Disposition.REPAIRED}
        if major:
            by, where = rng.choice([(1, 1), (1, 1), (1, 1), (4, 3), (2, 1)])
            return values | {
                "repaired_by": by,
                "where_repaired": where,
                "repair_days": rng.randrange(120, 330),
                "waiting_days": rng.randrange(10, 90),
            }
        values |= {"repaired_by": rng.choice([3, 3, 4, 1]), "where_repaired": c.WhereRepaired.ON_SITE}
        if reason != c.Reason.DEFECT and rng.random() < 0.93:
            values["total_outage_days"] = min(200, max(1, round(rng.lognormvariate(1.8, 1.3))))
        return values


def _finished(repair: dict[str, Any], days_ago: int) -> dict[str, Any]:
    """Return the repair or replacement, or a quicker one if it would end after today."""
    if sum(repair.get(name, 0) for name in ("total_outage_days", "repair_days", "waiting_days")) <= days_ago:
        return repair
    days = max(1, days_ago * 3 // 4)
    if repair["disposition"] == c.Disposition.SCRAPPED:
        return repair | {"replace_days": days, "total_outage_days": days}
    kept = {name: repair[name] for name in ("disposition", "repaired_by")}
    return kept | {"where_repaired": c.WhereRepaired.ON_SITE, "total_outage_days": days}
