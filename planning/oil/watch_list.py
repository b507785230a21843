"""The watch list: which units' oil needs attention, the worst first. It reads the stored standings, and no samples."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from core.wording import counted
from participants.models import Action as Happening
from participants.models import Change, Organisation, User
from planning.actions.choices import Origin
from planning.actions.models import Action
from planning.condition.choices import Condition
from planning.condition.models import Assessment
from planning.oil.models import ColourDecision, OilStanding
from population import presence
from population.models import Unit
from population.unit_names import UnitName, name_of

# The parts of the list, by their names in a URL.
PARTS = {
    "watch": "To watch",
    "changed": "Latest file",
    "overdue": "Overdue",
    "undecided": "Colours to decide",
    "all": "All units",
}
IN_SERVICE = presence.in_service(OilStanding)
# A unit that has left, and is not kept as a spare, needs no attention.
HELD = presence.held(OilStanding)
SERIOUS = Q(status=3) | Q(colour=Condition.RED)
WORST_FIRST = (
    F("colour").desc(nulls_last=True),
    F("status").desc(nulls_last=True),
    "-worsening",
    "-watched",
    "-times_limit",
    F("dp").asc(nulls_last=True),
    "pk",
)
NAMES = ("unit__manufacturer", "unit__utility", "unit__position__installation")
MAX_LISTED_KEYS = 500


@dataclass(frozen=True)
class UnitSearch:
    """What the reader searched for, and the units that match it."""

    text: str
    units: QuerySet[Unit]


@dataclass
class WatchRow:
    """One unit on the list. A unit that was never sampled has no standing."""

    unit: Unit
    name: UnitName
    standing: Any = None
    actions: list[Action] = field(default_factory=list)

    @property
    def is_in_service(self) -> bool:
        return presence.is_in_service(self.unit)

    @property
    def is_undecided(self) -> bool:
        return bool(self.standing and self.standing.colour and not self.standing.decided and self.is_held)

    @property
    def is_overdue(self) -> bool:
        return self.is_in_service and (self.standing is None or self.standing.due < timezone.localdate())

    @property
    def is_held(self) -> bool:
        return presence.is_held(self.unit)

    @property
    def on_record(self) -> str | None:
        """The colour of its latest assessment."""
        colour = self.standing and self.standing.on_record
        return Condition(colour).name.lower() if colour else None


def is_overdue(today: date) -> Q:
    return IN_SERVICE & Q(due__lt=today)


def _live_decisions() -> QuerySet[ColourDecision]:
    return ColourDecision.objects.filter(assessment__withdrawn=False)


def _is_decided() -> Exists:
    return Exists(_live_decisions().filter(sample=OuterRef("sample"), proposed=OuterRef("colour")))


def _oil_actions(user: User) -> QuerySet[Action]:
    return Action.objects.visible_to(user).open().filter(origin=Origin.OIL)


def _in_hand(user: User) -> Q:
    """Match the standings that have an open action from the oil, and have not got worse since it was opened."""
    actions = _oil_actions(user)
    entered = Change.objects.filter(
        subject=OuterRef("unit__uid"), record=OuterRef("uid"), action=Happening.CREATED
    ).values("when")
    since = actions.filter(unit__oil_standing__worse_at__lte=Subquery(entered[:1]))
    return Q(unit__in=since.values("unit"))


def standings_seen_by(user: User, utility: Organisation | None = None) -> QuerySet[OilStanding]:
    standings = OilStanding.objects.visible_to(user).filter(unit__withdrawn=False)
    return standings.filter(unit__utility=utility) if utility else standings


def with_colour_on_record(standings: QuerySet[OilStanding]) -> QuerySet[Any]:
    """Add `on_record` and `recorded`, the colour and date of each unit's latest condition, and `decided`."""
    tests = Assessment.objects.filter(unit=OuterRef("unit"), withdrawn=False).exclude(condition=None).order_by("-at")
    return standings.annotate(
        on_record=Subquery(tests.values("condition")[:1]),
        recorded=Subquery(tests.values("assessed")[:1]),
        decided=_is_decided(),
    )


def undecided(standings: QuerySet[OilStanding]) -> QuerySet[OilStanding]:
    """Keep the standings whose proposed colour nobody has accepted or overridden."""
    return standings.filter(HELD, ~_is_decided(), colour__isnull=False)


def worsening_units(user: User, utility: Organisation | None = None) -> QuerySet[OilStanding]:
    """Return the standings of the units that have got worse and that nobody has answered, the worst first.

    An open action from the oil, or a decision on the colour, answers for a unit until it gets worse again.
    """
    answered = _live_decisions().filter(sample__unit=OuterRef("unit"), made__gte=OuterRef("worse_at"))
    standings = standings_seen_by(user, utility).filter(HELD, ~_in_hand(user), ~Exists(answered), watched=True)
    return standings.select_related(*NAMES).order_by(*WORST_FIRST)


def new_alarms(user: User) -> QuerySet[OilStanding]:
    """Return those of `worsening_units` that are at status 3, or red for their paper."""
    return worsening_units(user).filter(SERIOUS)


class WatchList:
    """One of the `PARTS` of a utility's list, or of all that the user sees."""

    def __init__(
        self, user: User, utility: Organisation | None, part: str = "watch", search: UnitSearch | None = None
    ) -> None:
        self.user = user
        self.utility = utility
        self.part = part
        self.search = search
        self.today: date = timezone.localdate()
        self.standings = standings_seen_by(user, utility)

    @cached_property
    def latest_file(self) -> dict[str, Any] | None:
        """The `batch`, `filename` and `loaded_at` of the last file of samples."""
        loaded = self.standings.exclude(batch=None).order_by("-loaded_at")
        return loaded.values("batch", "filename", "loaded_at").first()  # type: ignore[return-value]

    @cached_property
    def conditions(self) -> dict[str, Q]:
        in_file = Q(batch=self.latest_file["batch"]) if self.latest_file else Q(pk__isnull=True)
        moved = Q(status__gt=F("status_before")) | Q(status__lt=F("status_before"))
        moved |= Q(colour__gt=F("colour_before")) | Q(colour__lt=F("colour_before"))
        return {
            "watch": HELD & Q(watched=True),
            "changed": in_file & (moved | Q(worse_at__gte=F("loaded_at"))),
            "overdue": is_overdue(self.today),
            "undecided": HELD & Q(~_is_decided(), colour__isnull=False),
            "all": Q(),
            "in_file": in_file,
            "status_3": HELD & Q(status=3),
            "worsening": HELD & Q(worsening=True),
            "status_3_worsening": HELD & Q(status=3, worsening=True),
        }

    @cached_property
    def never_sampled(self) -> QuerySet[Unit]:
        units = Unit.objects.visible_to(self.user)
        units = units.filter(presence.in_service(Unit), out_of_scope=False, oil_standing=None)
        return units.filter(utility=self.utility) if self.utility else units

    @cached_property
    def counts(self) -> dict[str, int]:
        """The number of units that meet each of the `conditions`. `never_sampled` is counted apart."""
        totals = self.standings.aggregate(**{f"n_{key}": Count("pk", filter=q) for key, q in self.conditions.items()})
        counts = {key.removeprefix("n_"): count for key, count in totals.items()}
        counts["never_sampled"] = self.never_sampled.count()
        return counts

    @property
    def summary(self) -> str:
        """What the list holds, counting each unit once."""
        counts = self.counts
        if not counts["all"]:
            return "No unit has an oil sample yet."
        sampled = counted(counts["all"], "sampled unit")
        worst = counts["status_3"]
        both = counts["status_3_worsening"]
        if not counts["watch"]:
            return f"No limit is passed in {sampled}."
        held = f"The watch list holds {counts['watch']:,} of {sampled}"
        others = counts["worsening"] - both
        if not worst:
            return f"{held}: {others:,} worsening." if others else f"{held}."
        text = f"{held}: {worst:,} at status 3"
        if both == worst:
            text += " and worsening"
        elif both:
            text += f" ({both:,} of them worsening)"
        if others:
            text += f", and {others:,} more worsening"
        return f"{text}."

    @cached_property
    def listed(self) -> QuerySet[OilStanding]:
        return self.standings.filter(self.conditions[self.part], self._searched_for)

    @property
    def _searched_for(self) -> Q:
        """Match units, or their standings: a standing has its unit's primary key."""
        if self.search is None:
            return Q()
        return Q(pk__in=self.search.units.order_by().values("pk"))

    @cached_property
    def in_hand(self) -> set[int]:
        return set(self.standings.filter(_in_hand(self.user)).values_list("pk", flat=True))

    @cached_property
    def keys(self) -> list[int]:
        """The primary keys of the listed units, in order."""
        order = ("due", "pk") if self.part == "overdue" else WORST_FIRST
        keys = list(self.listed.order_by(*order).values_list("pk", flat=True))
        if self.part == "watch":
            keys.sort(key=self.in_hand.__contains__)
        if self.part == "overdue":
            unsampled = self.never_sampled.filter(self._searched_for).order_by("pk")
            keys += unsampled.values_list("pk", flat=True)
        return keys

    def rows(self, keys: Sequence[int]) -> list[WatchRow]:
        """Return the rows of these units. Each standing also has `in_hand`, and what `with_colour_on_record` adds."""
        few = len(keys) <= MAX_LISTED_KEYS
        standings = self.standings.filter(unit__in=keys) if few else self.listed
        rows = {}
        for standing in with_colour_on_record(standings).select_related("sample", *NAMES):
            standing.in_hand = standing.pk in self.in_hand
            rows[standing.pk] = self._row(standing.unit, standing)
        if len(rows) < len(keys):
            unsampled = self.never_sampled.filter(pk__in=keys) if few else self.never_sampled
            related = (name.removeprefix("unit__") for name in NAMES)
            rows |= {unit.pk: self._row(unit) for unit in unsampled.select_related(*related)}
        actions = _oil_actions(self.user).filter(Q(unit__in=keys) if few else Q()).select_related("unit")
        for action in actions.order_by("last_day", "pk"):
            if action.unit_id in rows:
                rows[action.unit_id].actions.append(action)
        return [rows[key] for key in keys if key in rows]

    def _row(self, unit: Unit, standing: OilStanding | None = None) -> WatchRow:
        return WatchRow(unit, name_of(unit, self.user), standing)
