"""Read a file of Form 2: a return to service gives the length of the outage."""

from collections.abc import Collection
from datetime import datetime, time
from typing import Any, ClassVar

from exchange.importing.kinds.base import Rules, clock_of
from exchange.importing.lines import Line, Lines
from exchange.importing.match_positions import PositionFinder
from exchange.importing.match_units import Target, UnitMatcher, UnknownUnitError
from failures.choices import Reason
from records.extras import KEPT
from records.items import Item
from records.value_types import Date
from tabular.timestamps import days_between

OUTAGE = "total_outage_days"
IF_IT_HAS_GONE = "If it has gone, load the other rows, and it is then offered as an earlier unit."


class FailureRules(Rules):
    extra_columns: ClassVar = {"restored": Item("restored", "", "Returned to service (gives the outage days)", Date())}
    kept_as: ClassVar = {"restored": OUTAGE}

    @property
    def unit_columns(self) -> Collection[str]:
        return (*super().unit_columns, "reference")

    def find_unit(self, matcher: UnitMatcher, values: dict[str, Any]) -> Target:
        if holder := PositionFinder.of(matcher).holder(values, sets_aside_later=False):
            return holder
        try:
            return matcher.target(values)
        except UnknownUnitError as error:
            raise UnknownUnitError(error.column, f"{error} {IF_IT_HAS_GONE}") from None

    def complete(self, line: Line, lines: Lines) -> None:
        super().complete(line, lines)
        if line.values.get("restored"):
            _outage(line, lines)

    def would_be_missed(self, line: Line) -> bool:
        return line.values.get("reason") in (None, Reason.FORCED_OUTAGE)


def _outage(line: Line, lines: Lines) -> None:
    values = line.values
    failed = values.get("failure_date")
    restored = values["restored"]
    if not (failed and failed.day and restored.day):
        lines.keep(line, "restored", "The outage’s length needs the day of the failure and the day of the return.")
        return
    start = values.get(clock_of("failure_date"))
    end = values.get(clock_of("restored"))
    if not start and values.get("failure_time"):
        start = time.fromisoformat(values["failure_time"])
    if not (start and end):
        start = end = time()
    days = days_between(datetime.combine(failed.first_day, start), datetime.combine(restored.first_day, end))
    if days < 0:
        lines.reject(line, "restored", "This is before the failure.")
    elif values.get(OUTAGE) is None and not values.get(KEPT + OUTAGE):
        values[OUTAGE] = days
    elif values.get(OUTAGE) is None or abs(values[OUTAGE] - days) >= 1:
        lines.warn(line, "restored", "This does not agree with the row’s outage time, which is used.")


RULES = FailureRules
