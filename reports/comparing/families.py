"""The family screen. A family is one maker's units that first entered service in the same decade."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from core.arrays import count_distinct
from core.wording import counted, listed
from lifestats.age_for_age import Screened, Standardised, observed_against_expected, screen
from lifestats.comparing import Count
from participants.models import User
from population import presence
from population.counting.facts import Exclusion
from population.models import Stretch, Unit
from population.scope import Scope
from reports.comparing import charts
from reports.dimensions import DIMENSIONS
from reports.engine.age_table import EXPECTED, age_table
from reports.engine.tabulate import Key, tabulate
from reports.result import Body, Column, Format, Row, Table
from reports.selection import Condition, Conditions, Selection
from reports.standard.rates import narrowing
from reports.unknowns import NO_CLEARING, Unknowns

FAMILY = (DIMENSIONS["manufacturer"], DIMENSIONS["first_service"])
SISTERS = {"sisters": "yes"}
IN_SERVICE = Condition(Unit, presence.in_service(Stretch), "In service today")
# These keep a unit's service out of a rate, but the unit can still fail.
STILL_AT_RISK = Exclusion.UNTANKED | Exclusion.OVERLOADED | Exclusion.NOT_OBSERVED | Exclusion.UNMENDED
# A family with more of the service at its ages than this has too few others to be tested against.
MAX_OWN_SHARE = 0.9
ALONE = "Too few to compare"
COLUMNS = [
    Column("group", "Family", Format.TEXT),
    Column("finding", "Finding", Format.TEXT),
    Column("failures", "Forced outages", Format.COUNT, "failures"),
    Column("expected", "Expected", Format.NUMBER, "units"),
    Column("ratio", "Ratio", Format.NUMBER, "failures"),
    Column("q", "q-value", Format.NUMBER),
    Column("in_service", "In service today", Format.COUNT, "units", SISTERS),
]
NOTES = (
    f"A family is one maker’s units that first entered service in the same decade. {EXPECTED}",
    "Each family is tested against all the others at the same ages. The q-value allows for the number of families "
    "tested, and a family is flagged at 0.05 or less. A flag is a reason to look at the sister units. It does not "
    "prove a design fault: one storm or one hard site can raise it too.",
)


@dataclass(frozen=True)
class Sisters:
    """The units of one family that are in service today."""

    key: Key
    count: int
    # The family's forced outages, where it has been screened.
    failures: int = 0

    @property
    def family(self) -> str:
        maker, decade = self.key
        return f"{maker}, {decade}0s"

    @property
    def narrows(self) -> dict[str, str]:
        return narrowing(FAMILY, self.key)

    @property
    def url(self) -> str:
        return f"{reverse('report_records', args=['families'])}?{urlencode(self.narrows | SISTERS)}"


def families(selection: Selection, dimensions: Any, confidence: float) -> Body:
    groups = age_table(selection, FAMILY)
    serving = _count_sisters(selection)
    counts = [*groups.values()]
    rows = []
    for key, standardised, tested in zip(
        groups, observed_against_expected(counts, confidence), screen(counts), strict=True
    ):
        sisters = Sisters(key, serving.get(key, 0))
        values = {"group": sisters.family, "manufacturer": key[0], "decade": key[1] * 10, "in_service": sisters.count}
        values |= {**asdict(standardised), **asdict(tested), "finding": _finding(standardised, tested)}
        rows.append(Row(values, sisters.narrows))
    rows.sort(key=lambda row: row.values["p_value"])
    body = Body(Table(COLUMNS, rows), _summary(rows) + _alone(rows), NOTES, charts.funnel_chart(rows, confidence))
    return replace(body, leading=Unknowns.of_either(selection).warnings(NO_CLEARING))


def flagged_families(user: User, scope: Scope) -> list[Sisters]:
    """Screen all the records that the user may see, and return the sister units of each flagged family."""
    selection = Selection(user, scope)
    groups = age_table(selection, FAMILY)
    flagged = [key for key, tested in zip(groups, screen([*groups.values()]), strict=True) if tested.flagged]
    serving = _count_sisters(selection) if flagged else {}
    return [Sisters(key, serving.get(key, 0), _outages(groups[key])) for key in flagged]


def family_outages(user: User, scope: Scope, sisters: Sisters) -> int:
    """Return the forced outages of one family, as the screen counts them."""
    return _outages(age_table(Selection(user, scope), FAMILY).get(sisters.key, []))


def sisters_of(unit: Unit, user: User) -> Sisters | None:
    """Return the unit's family, as far as the user may see it, or None if its maker or its age is unknown."""
    selection = Selection(user, Scope(windows={}), manufacturer=unit.manufacturer)
    born = selection.stretches().filter(unit=unit).values_list("born_year", flat=True).first()
    if born is None or unit.manufacturer is None:
        return None
    serving = _in_service(selection).service()
    sisters = serving.transformer[serving.born_year // 10 == born // 10]
    return Sisters((unit.manufacturer.name, born // 10), count_distinct(sisters))


def pick(selection: Selection, narrowed: Mapping[str, str]) -> tuple[Selection, list[str]]:
    """Return the selection and label for a link, which may ask for the units that are in service today."""
    if "sisters" in narrowed:
        return _in_service(selection), [IN_SERVICE.words]
    return selection, []


def _in_service(selection: Selection) -> Selection:
    """Select the units in service today, whatever the period."""
    included = selection.scope.included | STILL_AT_RISK
    scope = Scope(mva_over=selection.scope.mva_over, mva_up_to=selection.scope.mva_up_to, included=included, windows={})
    return replace(selection, scope=scope, conditions=selection.conditions + Conditions((IN_SERVICE,)))


def _outages(bands: list[Count]) -> int:
    return sum(failures for failures, _ in bands)


def _count_sisters(selection: Selection) -> dict[Key, int]:
    return {cell.key: cell.units for cell in tabulate(_in_service(selection), FAMILY)}


def _finding(standardised: Standardised, tested: Screened) -> str:
    if tested.flagged:
        return "Flagged"
    if standardised.failures and standardised.own_share > MAX_OWN_SHARE:
        return ALONE
    return ""


def _alone(rows: list[Row]) -> str:
    names = [row.values["group"] for row in rows if row.values["finding"] == ALONE]
    if not names or len(rows) < 2:
        return ""
    return f" The screen can say little about {listed(names)}: few or no other units here have served at those ages."


def _summary(rows: list[Row]) -> str:
    if len(rows) < 2:
        return "There are fewer than two families with counted service, so there is nothing to compare."
    flagged = [
        f"{family['group']} ({counted(family['failures'], 'forced outage')} against "
        f"{family['expected']:,.1f} expected, and {counted(family['in_service'], 'unit')} still in service)"
        for family in (row.values for row in rows)
        if family["flagged"]
    ]
    if not flagged:
        return (
            f"None of the {len(rows):,} families is flagged. That does not clear a family: a small one must fail "
            "several times before it stands out."
        )
    which = "One family fails" if len(flagged) == 1 else f"{len(flagged):,} families fail"
    return f"{which} more often than age and chance explain: {listed(flagged)}."
