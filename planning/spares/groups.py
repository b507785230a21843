"""Makes the plan for a saved group, and shares surplus spares among a utility's groups."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

from django.utils import timezone

from core.wording import counted
from lifestats import stock
from lifestats.yearly import UnusableError, Year
from participants.models import User
from planning.spares import fleet, fleet_steps, report_steps
from planning.spares.fleet_plan import FleetPlan, FleetPlanner
from planning.spares.formatting import percent
from planning.spares.models import Basis, Group, Ltc
from planning.spares.plan import Choices, Plan, make_plan
from planning.spares.rate_steps import by_year, ltc_comparison
from planning.spares.stock_steps import pooling
from planning.spares.yearly_table import completed, read_years
from population.counting import clock
from population.models import State
from population.scope import months
from reports.left_out import left_out
from reports.result import Body, Parameter, Report, Table

STALE_YEARS = 3


class GroupStudy:
    """The plan for one group, from its present records.

    If no plan can be made, `plan` is None and `obstacle` says why. `kogan` is the plan from the group's own history,
    which is either the plan or a second opinion. Pass one `planner` to all the studies of a utility.
    """

    def __init__(self, user: User, group: Group, planner: FleetPlanner | None = None) -> None:
        self.planner = planner or FleetPlanner(user, group.utility)
        self.user, self.group, self.today = user, group, timezone.localdate()
        self.selection, self.states = fleet.select(user, group), fleet.states(user, group)
        self.choices = Choices(
            units=group.units or self.states[State.IN_SERVICE],
            units_in=self.today.year,
            cycle_months=group.evaluation_months + group.rebuild_months + group.transport_months,
            level=round(group.service_level / 100, 12),
            growth=round(group.growth / 100, 12),
            mobile_days=group.mobile_days,
            min_expected=group.min_expected,
            from_year=group.from_year,
            on_hand=group.on_hand,
            evaluation_months=group.evaluation_months,
        )
        self.years: list[Year] = []
        self.kogan: Plan | None = None
        self.kogan_obstacle = ""
        try:
            self.years = self._years()
            self.kogan = make_plan(self.years, self.choices)
        except UnusableError as error:
            self.kogan_obstacle = str(error)
        self.plan: Plan | FleetPlan | None = self.kogan
        self.obstacle = self.kogan_obstacle
        if group.uses_fleet_model:
            try:
                self.plan, self.obstacle = self.planner.plan(group, self.choices), ""
                self.choices = self.plan.choices
            except UnusableError as error:
                self.plan, self.obstacle = None, str(error)

    def _years(self) -> list[Year]:
        choices = self.choices
        if self.group.table:
            if not choices.units:
                raise UnusableError("No unit on record fits this group. Give the number of units in service now.")
            given, _ = read_years(self.group.table.encode(), self.today)
            return completed(given, choices.growth, {choices.units_in: choices.units}, self.today)
        if years := fleet.history(self.selection):
            return years
        raise UnusableError(
            "No service on record fits this group. Check its voltages and MVA range against the nameplates, or give "
            "it a yearly table of your own."
        )

    @cached_property
    def others(self) -> list[Group]:
        found = Group.objects.visible_to(self.user).live().filter(utility=self.group.utility)
        return list(found.exclude(pk=self.group.pk).select_related("utility"))

    @cached_property
    def _same_voltages(self) -> list["GroupStudy"]:
        alike = (each for each in self.others if each.voltages == self.group.voltages)
        return [GroupStudy(self.user, each, self.planner) for each in alike]

    @cached_property
    def balance(self) -> "StockBalance":
        return allocate_spares([self] if self.group.withdrawn else [self, *self._same_voltages])[0]

    def report(self) -> Report:
        group, own = self.group, bool(self.group.table)
        basis = Basis.FLEET if group.uses_fleet_model else Basis.HISTORY
        parts = " + ".join(
            f"{each:g}" for each in (group.evaluation_months, group.rebuild_months, group.transport_months)
        )
        parameters = [
            Parameter("utility", "Utility", group.utility.name, group.utility.name),
            Parameter("group", "Group", group.ratings, group.ratings),
            Parameter("basis", "Basis", basis.name.lower(), basis.label),
            Parameter("history", "History", "table" if own else "ledger", "Own table" if own else "Forms 1 and 2"),
            *report_steps.stated(self.choices),
            Parameter("cycle_parts", "Evaluation + rebuild + transport", parts, f"{parts} months"),
        ]
        for key, label, word, moves in (
            ("borrowed", "Larger spares set aside", "from", self.balance.borrowed),
            ("lent", "Of those on hand, set aside", "for", self.balance.lent),
        ):
            text = ", ".join(f"{count} {word} {other}" for other, count in moves)
            parameters.append(Parameter(key, label, {other.name: count for other, count in moves}, text))
        omitted = Table([], []) if own else left_out(self.selection)
        title, warnings = f"Spares plan: {group}", self._warnings()
        return Report("spares", title, self.today, parameters, self._body(), omitted, warnings, group.utility.synthetic)

    def _body(self) -> Body:
        table = [by_year(self.years, self._part_years())] if self.years else []
        if not self.plan:
            return Body(Table([], []), self.obstacle, further=table)
        alike = (each for each in self._same_voltages if each.group.is_like(self.group))
        pooled, by_ltc = pooling(self.plan, {each.group.name: each.plan for each in alike if each.plan}), []
        if not self.group.table:
            kinds = (fleet.history(fleet.select(self.user, self.group, ltc)) for ltc in (Ltc.WITH, Ltc.WITHOUT))
            by_ltc = ltc_comparison(*kinds)
        if isinstance(self.plan, FleetPlan):
            second = self.kogan or self.kogan_obstacle
            return fleet_steps.answer(self.plan, self.today, pooled, second, [*by_ltc, *table])
        return report_steps.answer(self.plan, [*pooled, *by_ltc], self._part_years())

    def _part_years(self) -> list[int]:
        edges = () if self.group.table else months(self.group.utility.records_from, self.group.utility.records_to)
        return [self.today.year, *(edge // clock.YEAR for edge in edges if edge % clock.YEAR)]

    @cached_property
    def unclear(self) -> int:
        """Count the failures whose Form 2 does not show whether a spare was used."""
        return 0 if self.group.table else fleet.only(self.selection, fleet.UNCLEAR).failures().count()

    @property
    def model_warnings(self) -> list[str]:
        if not isinstance(self.plan, FleetPlan):
            return []
        from planning.forecast.wording import caveats

        return caveats(self.plan.outlook, " that used a spare")

    def _table_warnings(self) -> Iterator[str]:
        last, units = self.years[-1].year, self.choices.units
        if last < self.today.year - STALE_YEARS:
            yield f"The table ends in {last}. Add the years since, as the rate may have changed."
        whole = next((each for each in reversed(self.years) if each.year < self.today.year), None)
        if whole and not units / 2 <= whole.exposure <= units * 2:
            yield (
                f"The plan is for {units:,.0f} units, but the table has {whole.exposure:,.0f} transformer-years in "
                f"{whole.year}. Unless it describes a different fleet, check the number of units."
            )

    def _warnings(self) -> list[str]:
        group, found = self.group, report_steps.plan_warnings(self.plan) if isinstance(self.plan, Plan) else []
        found += self.model_warnings
        if group.table and self.plan:
            found += self._table_warnings()
        if not group.table and not group.utility.records_from:
            found.append(
                "No records window is set, so all past service counts. The stock is too low if failures were not being "
                "recorded all that time."
            )
        found += _unclear_warning(self.unclear)
        if not group.units and not group.uses_fleet_model and (undated := self.states[State.UNDATED]):
            found.append(f"The plan leaves out {counted(undated, 'unit')} with no in-service date.")
        if (marked := self.states[State.SPARE]) and marked != group.on_hand:
            found.append(
                f"The records mark {counted(marked, 'such unit')} as spare, but the group has {group.on_hand} on hand."
            )
        if twins := [f"“{other}”" for other in self.others if other.overlaps(group)]:
            found.append(f"A unit can belong both to this group and to {' and '.join(twins)}. Each plan counts it.")
        return found


@dataclass
class StockBalance:
    """The spares that a group needs, has, borrows and lends. It is one line of the overview."""

    study: GroupStudy
    borrowed: list[tuple[Group, int]] = field(default_factory=list)
    lent: list[tuple[Group, int]] = field(default_factory=list)

    @property
    def needed(self) -> int | None:
        return self.study.plan.recommended if self.study.plan else None

    @property
    def available(self) -> int:
        """The spares on hand, plus those borrowed, minus those lent."""
        return self.study.group.on_hand + sum(n for _, n in self.borrowed) - sum(n for _, n in self.lent)

    @property
    def short(self) -> int:
        return 0 if self.needed is None else max(0, self.needed - self.available)

    @property
    def surplus(self) -> int:
        return 0 if self.needed is None else max(0, self.available - self.needed)

    @property
    def probability(self) -> float | None:
        """The probability that a failure finds a spare."""
        return stock.chance(self.available, self.study.plan.demand) if self.study.plan else None

    @property
    def chance(self) -> str:
        return "–" if (probability := self.probability) is None else percent(probability)

    @property
    def in_words(self) -> str:
        state = (
            f"is {self.short} short"
            if self.short
            else f"has {self.surplus} in surplus"
            if self.surplus
            else "is covered"
        )
        chance = f", and the chance is {self.chance}" if self.available else ""
        return f"With {self.available or 'none'} available, the group {state}{chance}."


def shared_warnings(lines: Sequence[StockBalance]) -> list[str]:
    """Return the warnings that belong beside a table of several groups."""
    studies = [line.study for line in lines]
    overlaps = (
        f"A unit can belong both to “{one}” and to “{other}”, so the totals may count its need twice. Narrow one."
        for one, other in combinations([each.group for each in studies], 2)
        if one.overlaps(other)
    )
    return [
        *dict.fromkeys(warning for each in studies for warning in each.model_warnings),
        *_unclear_warning(sum(each.unclear for each in studies)),
        *overlaps,
    ]


def _unclear_warning(count: int) -> list[str]:
    warning = (
        f"For {counted(count, 'failure')}, Form 2 does not say whether the unit was scrapped or where it was repaired. "
        "These count as using no spare, so the stock may be too low."
    )
    return [warning] if count else []


def balances_of(user: User, groups: Sequence[Group]) -> list[StockBalance]:
    """Plan all the groups of one utility with one fit, and return their balances."""
    if not groups:
        return []
    planner = FleetPlanner(user, groups[0].utility)
    return allocate_spares([GroupStudy(user, group, planner) for group in groups])


def allocate_spares(studies: Sequence[GroupStudy]) -> list[StockBalance]:
    """Set each group's surplus aside for smaller groups that are short, and return every group's balance.

    Each spare serves only one group. The groups that need the largest spares choose first, and they take the smallest
    spares that fit.
    """
    lines = [StockBalance(study) for study in studies]
    by_size = sorted(
        lines, key=lambda line: (line.study.group.mva_over or 0, line.study.group.ltc, line.study.group.pk)
    )
    for small in reversed(by_size):
        for large in by_size:
            if large.study.group.stands_in_for(small.study.group) and (count := min(large.surplus, small.short)):
                small.borrowed.append((large.study.group, count))
                large.lent.append((small.study.group, count))
    return lines
