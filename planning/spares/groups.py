"""Makes the plan for a saved group, with its report and its warnings."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations

from django.utils import timezone

from core.wording import counted, listed
from lifestats.yearly import UnusableError, Year
from participants.models import User
from planning.spares import fleet, fleet_steps, report_steps
from planning.spares.balances import StockBalance, allocate_spares
from planning.spares.fleet_plan import FleetPlan, FleetPlanner
from planning.spares.models import Basis, Group, Ltc
from planning.spares.plan import Choices, Plan, make_plan
from planning.spares.rate_steps import by_year, ltc_comparison
from planning.spares.stock_steps import pooling
from planning.spares.store import GroupStock, Store
from planning.spares.yearly_table import completed, read_years
from population.counting import clock
from population.scope import months
from reports.left_out import left_out
from reports.result import Body, Parameter, Report, Table
from reports.warnings import ReportWarning, no_records_window

STALE_YEARS = 3


class GroupStudy:
    """The plan for one group, from its present records.

    If no plan can be made, `plan` is None and `obstacle` says why. `kogan` is the plan from the group's own history,
    which is either the plan or a second opinion. Pass one `planner` to all the studies of a utility, and one
    count of its `stocks`.
    """

    def __init__(
        self,
        user: User,
        group: Group,
        planner: FleetPlanner | None = None,
        stocks: Mapping[int, GroupStock] | None = None,
    ) -> None:
        self.planner = planner or FleetPlanner(user, group.utility)
        self.user = user
        self.group = group
        self.stocks = stocks or Store(user, group.utility).stocks([group, *self.others])
        self.stock = self.stocks[group.pk]
        self.today = timezone.localdate()
        self.selection = fleet.select(user, group)
        self.unit_counts = fleet.count_units(user, group)
        self.choices = Choices(
            units=group.units or self.unit_counts.in_service,
            units_in=self.today.year,
            cycle_months=group.evaluation_months + group.rebuild_months + group.transport_months,
            level=round(group.service_level / 100, 12),
            growth=round(group.growth / 100, 12),
            mobile_days=group.mobile_days,
            min_expected=group.min_expected,
            from_year=group.from_year,
            on_hand=self.stock.on_hand,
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
                self.plan = self.planner.plan(group, self.choices)
                self.obstacle = ""
                self.choices = self.plan.choices
            except UnusableError as error:
                self.plan = None
                self.obstacle = str(error)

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
        groups = Group.objects.visible_to(self.user).live().filter(utility=self.group.utility)
        return list(groups.exclude(pk=self.group.pk).select_related("utility"))

    @cached_property
    def _same_voltages(self) -> list["GroupStudy"]:
        alike = (other for other in self.others if other.voltages == self.group.voltages)
        return [GroupStudy(self.user, other, self.planner, self.stocks) for other in alike]

    @cached_property
    def balance(self) -> StockBalance:
        return allocate_spares([self] if self.group.withdrawn else [self, *self._same_voltages])[0]

    def report(self) -> Report:
        group = self.group
        own = bool(self.group.table)
        basis = Basis.FLEET if group.uses_fleet_model else Basis.HISTORY
        parts = " + ".join(
            f"{part:g}" for part in (group.evaluation_months, group.rebuild_months, group.transport_months)
        )
        parameters = [
            Parameter("utility", "Utility", group.utility.name, group.utility.name),
            Parameter("group", "Group", group.ratings, group.ratings),
            Parameter("basis", "Basis", basis.name.lower(), basis.label),
            Parameter("history", "History", "table" if own else "ledger", "Own table" if own else "Forms 1 and 2"),
            *report_steps.stated(self.choices),
            Parameter("cycle_parts", "Evaluation + rebuild + transport", parts, f"{parts} months"),
        ]
        parameters += self._stock_parameters()
        for key, label, word, moves in (
            ("borrowed", "Larger spares set aside", "from", self.balance.borrowed),
            ("lent", "Of those on hand, set aside", "for", self.balance.lent),
        ):
            text = listed([f"{count} {word} {other}" for other, count in moves], None)
            parameters.append(Parameter(key, label, {other.name: count for other, count in moves}, text))
        omitted = Table([], []) if own else left_out(self.selection)
        title = f"Spares plan: {group}"
        warnings = list(self._warnings())
        return Report("spares", title, self.today, parameters, self._body(), omitted, warnings, group.utility.synthetic)

    def _stock_parameters(self) -> list[Parameter]:
        stock = self.stock
        typed = self.group.on_hand
        return [
            Parameter("in_stock", "Spares in stock", stock.in_stock, str(stock.in_stock)),
            Parameter("on_order", "Spares on order", self.group.on_order, str(self.group.on_order)),
            Parameter("typed_on_hand", "Stock as typed", typed, str(typed) if stock.disagrees else ""),
        ]

    def _body(self) -> Body:
        table = [by_year(self.years, self._part_years())] if self.years else []
        if not self.plan:
            return Body(Table([], []), self.obstacle, further=table)
        alike = (study for study in self._same_voltages if study.group.is_like(self.group))
        pooled = pooling(self.plan, {study.group.name: study.plan for study in alike if study.plan})
        by_ltc = []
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
        return 0 if self.group.table else len(fleet.only(self.selection, fleet.UNCLEAR).failures())

    @property
    def model_warnings(self) -> list[ReportWarning]:
        if not isinstance(self.plan, FleetPlan):
            return []
        from planning.forecast.wording import caveats  # It loads SciPy, which most pages do not need.

        return caveats(self.plan.outlook, " that used a spare")

    def _table_warnings(self) -> Iterator[ReportWarning]:
        last = self.years[-1].year
        if last < self.today.year - STALE_YEARS:
            text = f"The table ends in {last}. Add the years since, as the rate may have changed."
            yield ReportWarning("stale-table", text)
        units = self.choices.units
        whole = next((year for year in reversed(self.years) if year.year < self.today.year), None)
        if whole and not units / 2 <= whole.exposure <= units * 2:
            text = (
                f"The plan is for {units:,.0f} units, but the table has {whole.exposure:,.0f} transformer-years in "
                f"{whole.year}. Unless it describes a different fleet, check the number of units."
            )
            yield ReportWarning("table-of-another-size", text)

    def _warnings(self) -> Iterator[ReportWarning]:
        group = self.group
        counts = self.unit_counts
        if isinstance(self.plan, Plan):
            yield from report_steps.plan_warnings(self.plan)
        yield from self.model_warnings
        if group.table and self.plan:
            yield from self._table_warnings()
        if not group.table and not group.utility.records_from:
            yield no_records_window("the stock is")
        if self.unclear:
            yield _unclear_warning(self.unclear)
        if counts.undated and not group.units and not group.uses_fleet_model:
            text = f"The plan leaves out {counted(counts.undated, 'unit')} with no in-service date."
            yield ReportWarning("undated", text)
        yield from self.stock.warnings()
        if overlapping := [f"“{other}”" for other in self.others if other.overlaps(group)]:
            text = f"A unit can belong both to this group and to {listed(overlapping, None)}. Each plan counts it."
            yield ReportWarning("groups-overlap", text)


def shared_warnings(balances: Sequence[StockBalance]) -> list[ReportWarning]:
    """Return the warnings that belong beside a table of several groups."""
    studies = [balance.study for balance in balances]
    of_stocks = [warning for study in studies for warning in study.stock.warnings()]
    of_model = [warning for study in studies for warning in study.model_warnings]
    warnings = list(dict.fromkeys([*of_stocks, *of_model]))
    if unclear := sum(study.unclear for study in studies):
        warnings.append(_unclear_warning(unclear))
    for one, other in combinations([study.group for study in studies], 2):
        if one.overlaps(other):
            text = (
                f"A unit can belong both to “{one}” and to “{other}”, so the totals may count its need twice. "
                "Narrow one."
            )
            warnings.append(ReportWarning("groups-overlap", text))
    return warnings


def _unclear_warning(count: int) -> ReportWarning:
    return ReportWarning(
        "unclear-failures",
        f"For {counted(count, 'failure')}, Form 2 does not say whether the unit was scrapped or where it was repaired. "
        "These count as using no spare, so the stock may be too low.",
    )


def balances_of(user: User, groups: Sequence[Group]) -> list[StockBalance]:
    """Plan all the groups of one utility with one fit, and return their balances."""
    if not groups:
        return []
    planner = FleetPlanner(user, groups[0].utility)
    stocks = Store(user, groups[0].utility).stocks(groups)
    return allocate_spares([GroupStudy(user, group, planner, stocks) for group in groups])
