"""The two groups that a comparison compares. Each restricts the report's selection by conditions, a period or both."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from django import forms
from django.db.models import Case, Q, When
from django.db.models.lookups import Exact

from core.fields import MonthField
from population.counting import clock
from population.counting.deenergized import Interval
from population.models import Unit
from population.scope import months
from reports.selection import NO_CONDITIONS, Condition, Conditions, Selection
from reports.where import ConditionsField
from tabular.partial_date import PartialDate

NAMES = ("first", "second")
ALL_TIME = (clock.ALWAYS, clock.FOREVER)
RECENT_YEARS = 10
NOT_EARLIER = Condition(Unit, Q(unit__assumed=False) | Q(unit__manufacturer__isnull=False), "")


class ComparisonGroupField(ConditionsField):
    def clean(self, value: Any) -> Conditions:
        conditions = super().clean(value)
        if conditions.pick_failures:
            raise forms.ValidationError(
                "Choose units here, by Form 1 items. To compare one kind of failure, put its Form 2 condition under "
                "“Only where”, which applies to both selections."
            )
        return conditions


def _fields(name: str, help_text: str) -> dict[str, forms.Field]:
    title = name.capitalize()
    month = forms.TextInput({"placeholder": "YYYY[-MM]"})
    return {
        name: ComparisonGroupField(label=f"{title} selection", help_text=help_text),
        f"{name}_from": MonthField(label=f"{title}: from", future=True, widget=month),
        f"{name}_to": MonthField(label=f"{title}: to", future=True, last=True, widget=month),
    }


OPTIONS = {
    **_fields("first", "Which units. For before and after, give only the periods."),
    **_fields("second", "If left empty, all the other units."),
}


@dataclass(frozen=True)
class ComparisonGroup:
    conditions: Conditions = NO_CONDITIONS
    period: Interval = ALL_TIME

    def __str__(self) -> str:
        start, end = self.period
        since = f" from {_month(start)}" if start != clock.ALWAYS else ""
        until = f" to {_month(end - 1)}" if end != clock.FOREVER else ""
        return ",".join(filter(None, (str(self.conditions) or "All units", since + until)))

    def of(self, selection: Selection) -> Selection:
        return replace(selection.within(*self.period), conditions=selection.conditions + self.conditions)


def comparison_groups(selection: Selection, options: Mapping[str, Any]) -> tuple[ComparisonGroup, ComparisonGroup]:
    """Return both groups. An empty one defaults to the other's complement: the other units, or else the other years."""
    first, second = (
        ComparisonGroup(options[name], months(options[f"{name}_from"], options[f"{name}_to"])) for name in NAMES
    )
    if not any(options.values()):
        first = ComparisonGroup(period=_recent(selection))
    groups = _completed(first, second), _completed(second, first)
    if first.conditions.name_a_maker or second.conditions.name_a_maker:
        return _without_earlier_units(groups[0]), _without_earlier_units(groups[1])
    return groups


def pick(selection: Selection, narrowed: Mapping[str, str], **options: Any) -> tuple[Selection, list[str]]:
    """Return the selection and label of the group that a figure's link names."""
    if "side" not in narrowed:
        return selection, []
    side = comparison_groups(selection, options)[NAMES.index(narrowed["side"])]
    return side.of(selection), [str(side)]


def _without_earlier_units(side: ComparisonGroup) -> ComparisonGroup:
    """Failing put the earlier units on record, so they are never compared with a maker's."""
    return replace(side, conditions=side.conditions + Conditions((NOT_EARLIER,)))


def _completed(side: ComparisonGroup, other: ComparisonGroup) -> ComparisonGroup:
    if side.conditions:
        return side
    if other.conditions:
        # Use CASE, because SQL's NOT would drop the units for which an item is blank.
        unmet = Q(Exact(Case(When(other.conditions.of_service(), then=1), default=0), 0))
        return replace(side, conditions=Conditions((Condition(Unit, unmet, "All other units"),)))
    if side.period != ALL_TIME:
        return side
    start, end = other.period
    if end == clock.FOREVER:
        return ComparisonGroup(period=(clock.ALWAYS, start))
    return ComparisonGroup(period=(end, clock.FOREVER))


def _recent(selection: Selection) -> Interval:
    """Return the last ten calendar years with service, or the later half of a shorter record."""
    service = selection.service()
    first = last = selection.scope.today.year
    if len(service):
        first = int(service.low.min()) // clock.YEAR
        last = (int(service.high.max()) - 1) // clock.YEAR
    return months(PartialDate(max(last + 1 - RECENT_YEARS, (first + last + 1) // 2), 1), None)


def _month(tick: int) -> str:
    year, month = divmod(tick * 12 // clock.YEAR, 12)
    return f"{year}-{month + 1:02}"
