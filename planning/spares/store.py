"""Counts each group's stock from the units on record, and compares it with a number that was typed."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from django.db.models import Q, QuerySet

from core.wording import counted
from failures.models import UnitReplacement
from failures.spare_units import spares_in_stock
from participants.models import Organisation, User
from planning.spares.fit import Nameplate, fits, home_group
from planning.spares.fleet import LTC_ON_RECORD
from planning.spares.models import Group, Ltc
from population import presence
from population.models import Position
from reports.warnings import Link, ReportWarning

SPARES_DIFFER = "spares-differ"
NO_SPARES_ON_RECORD = ReportWarning(
    "no-spares-on-record",
    "No unit on record is marked as a spare, so the records show none in stock. If you hold spares, add each as a "
    "transformer and mark it “Spare”. Until then, a shortage may be overstated.",
)


@dataclass
class GroupStock:
    """The spares that one group has, before any lending."""

    group: Group
    spares: list[Nameplate] = field(default_factory=list)
    # The spares that fit this group too, each with the group that counts it.
    counted_elsewhere: list[tuple[Nameplate, Group]] = field(default_factory=list)
    # Whether any unit for this group, or for the whole utility, is or was on record as a spare.
    group_records_spares: bool = False
    utility_records_spares: bool = False
    # Whether any of the utility's groups has a typed stock above 0. Otherwise a typed 0 may be only the old default.
    utility_typed_stocks: bool = False

    @property
    def in_stock(self) -> int:
        return len(self.spares)

    @property
    def by_records(self) -> int:
        return self.in_stock + self.group.on_order

    @property
    def disagrees(self) -> bool:
        """Whether a number was typed that the records do not give."""
        return self.group.on_hand not in (None, self.by_records)

    @property
    def unexplained(self) -> int:
        """How many of the typed spares are neither in stock nor on order."""
        return max(0, (self.group.on_hand or 0) - self.by_records)

    @property
    def on_order_with_unexplained(self) -> int:
        return self.group.on_order + self.unexplained

    @property
    def uses_typed(self) -> bool:
        """The typed number stands while the group's spares have never been recorded as units."""
        return bool(self.unexplained) and not self.group_records_spares

    @property
    def on_hand(self) -> int:
        """The stock that the plan uses, with the spares on order."""
        return self.by_records + self.unexplained if self.uses_typed else self.by_records

    @property
    def is_unknown(self) -> bool:
        """Whether nothing says how many are in stock: no number is typed, and no spare was ever recorded."""
        is_typed = self.group.on_hand is not None and self.utility_typed_stocks
        return not (self.utility_records_spares or is_typed)

    @property
    def disagreement(self) -> str:
        typed = f"For “{self.group}”, a stock of {self.group.on_hand} was typed"
        if self.uses_typed:
            return (
                f"{typed}, but no unit of this group is on record as a spare. The plan uses the typed "
                f"{self.on_hand}, which does not fall when a spare is installed."
            )
        recorded = f"{counted(self.in_stock, 'spare')} in stock and {self.group.on_order} on order"
        return f"{typed}, but the records have {recorded}. The plan uses the records’ {self.on_hand}."

    def warnings(self) -> list[ReportWarning]:
        warnings = []
        if self.disagrees:
            link = Link("Settle it", self.group.get_absolute_url())
            warnings.append(ReportWarning(SPARES_DIFFER, self.disagreement, link))
        if self.is_unknown:
            warnings.append(NO_SPARES_ON_RECORD)
        return warnings


class Store:
    """One utility's spares, read once for all its groups."""

    def __init__(self, user: User, utility: Organisation) -> None:
        positions = Position.objects.visible_to(user).filter(unit__utility=utility)
        taken = UnitReplacement.objects.visible_to(user).filter(from_stock=True).values("new_installation__unit")
        ever_spare = positions.filter(Q(unit__spare=True) | Q(unit__in=taken))
        # Mobile units and others that are out of scope are in no plan.
        self.ever_spare = nameplates(ever_spare.filter(presence.planned_for(Position)))
        in_stock = spares_in_stock(positions)
        self.spares = [spare for spare in self.ever_spare if spare.unit.pk in in_stock]

    def stocks(self, groups: Sequence[Group]) -> dict[int, GroupStock]:
        """Count each spare in one of these groups, and return every group's stock by its key."""
        typed = any(group.on_hand for group in groups)
        stocks = {
            group.pk: GroupStock(group, utility_records_spares=bool(self.ever_spare), utility_typed_stocks=typed)
            for group in groups
        }
        for spare in self.ever_spare:
            if home := home_group(spare, groups):
                stocks[home.pk].group_records_spares = True
        for spare in self.spares:
            home = home_group(spare, groups)
            for group in groups:
                if group is home:
                    stocks[group.pk].spares.append(spare)
                elif home and fits(spare, group):
                    stocks[group.pk].counted_elsewhere.append((spare, home))
        return stocks

    def uncounted(self, groups: Sequence[Group]) -> list[Nameplate]:
        """The spares in stock that fit none of these groups."""
        return [spare for spare in self.spares if home_group(spare, groups) is None]


def nameplates(positions: QuerySet[Position]) -> list[Nameplate]:
    rows = positions.annotate(ltc=LTC_ON_RECORD).select_related("unit__manufacturer").order_by("unit__serial_key", "pk")
    return [Nameplate(position.unit, Ltc(position.ltc)) for position in rows]
