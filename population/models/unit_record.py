"""The base of every record that belongs to a unit, and who sees such records."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

from django.db import models

from participants.models import Change, User
from participants.visibility import VisibleQuerySet
from population.counting.facts import Fact
from population.models.unit import Unit
from records.exceptions import Problem
from records.extras import KEPT, RecordWithExtras
from records.storage import MOVED, Edit

if TYPE_CHECKING:
    from population.dossier import Dossier
    from population.models.ledger import LedgerRow

Row = TypeVar("Row", bound=models.Model)
# The items of one row of a file, and a test of whether a stored record is the one that the row means.
Values = Mapping[str, Any]
MatchTest = Callable[[Any], bool]


class UnitRecordQuerySet(VisibleQuerySet[Row]):
    """Records that only the unit's utility and the pool's staff see. This is the default for a kind of record."""

    utility_path = "unit__utility"

    def for_list(self, user: User) -> Self:
        """The records that this user sees, with what a list shows of each. The newest comes first."""
        rows = self.visible_to(user).select_related("unit__manufacturer", "unit__utility")
        date_item = getattr(self.model, "date_item", "")
        return rows.order_by(f"-{date_item}", "pk") if date_item else rows.order_by("-pk")

    def live(self) -> Self:
        """Leave out withdrawn records, and those of withdrawn units."""
        return self.filter(withdrawn=False, unit__withdrawn=False)


class SharedRecordQuerySet(UnitRecordQuerySet[Row]):
    """Records that the unit's manufacturer sees too, without their private items."""

    maker_path = "unit__manufacturer"

    def shown_to_makers(self) -> models.Q:
        return models.Q(withdrawn=False, unit__withdrawn=False, unit__pending_transfer=False)


class UnitRecord(RecordWithExtras):
    """A record of one unit. Any subclass, in any app, is part of the unit's dossier.

    `population.writing.save` calls the hooks below. So Form 2 reaches the ledger with no import from here to
    `failures`.
    """

    # The item that dates the record. Lists sort by it, and a file's rows find their records by it.
    date_item: ClassVar[str] = ""
    # The item, if any, whose time of day tells two records of one day apart.
    time_item: ClassVar[str] = ""
    # True if a unit may have thousands. A dossier then reads only those that it is asked for, and `stored_facts`.
    numerous: ClassVar[bool] = False
    # A condition for the records of this kind whose `fact` may end an installation, if any can (counting rule 2).
    may_end_service: ClassVar[models.Q | None] = None

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="+")

    objects: ClassVar[Any] = UnitRecordQuerySet.as_manager()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        name = f"the {self._meta.verbose_name}"
        if not self.date_item:
            return name
        return f"{name} of {when}" if (when := getattr(self, self.date_item)) else f"{name} with no date"

    def get_absolute_url(self) -> str:
        return f"{self.unit.get_absolute_url()}#r-{self.uid}"

    @classmethod
    def differences(cls, texts: Mapping[str, tuple[str, str]]) -> list[tuple[str, str, str]]:
        rows = super().differences(texts)
        if MOVED in texts:
            rows.append(("Belongs to", "Another unit of this position", "The unit that stood there on its date"))
        return rows

    @classmethod
    def needed_by_every_save(cls) -> bool:
        """Whether a dossier always loads this kind: true if it feeds the ledger or follows other records' edits."""
        hooks = ("fact", "ledger_rows", "searched_texts", "apply_implied_edits")
        return not cls.numerous and any(getattr(cls, hook) is not getattr(UnitRecord, hook) for hook in hooks)

    @classmethod
    def stored_facts(cls, unit_ids: Collection[int]) -> Iterable[tuple[int, int, Fact]]:
        """For a numerous kind: the unit, primary key and fact of each live record that can affect the ledger."""
        return ()

    @classmethod
    def follow_edits(cls, dossier: "Dossier") -> None:
        """For a numerous kind: `apply_implied_edits` for all of the unit's records at once, read or not."""

    @classmethod
    def conflicts_among(cls, dossier: "Dossier") -> Iterable[Problem]:
        """For a numerous kind: `conflicts` for all of the unit's records at once."""
        return ()

    @classmethod
    def match_tests(cls, values: Values, siblings: Sequence[Values]) -> list[MatchTest]:
        """Tests that find the stored record which a file's row updates: the exact one first, then looser ones.

        `siblings` are all the file's rows for this unit. By default the dates must agree, at the coarser precision.
        Dates that could not be read agree if their kept text does, even after that has been mended.
        """
        when = values.get(cls.date_item)
        text = (values.get(KEPT + cls.date_item) or "").strip()

        def same_date(record: UnitRecord) -> bool:
            stored = getattr(record, cls.date_item)
            if stored and when:
                return stored.matches(when) and record.may_be_at(values.get(cls.time_item) or "")
            if stored and text:
                return text in record.mended_dates
            return stored == when and record.kept.get(cls.date_item, "") == text

        return [same_date]

    @cached_property
    def mended_dates(self) -> set[str]:
        """The texts that its date has had kept, so that a file which still has one does not add the record again."""
        if self.version == 1:
            return set()
        before = Change.objects.filter(subject=self.unit.uid, record=self.uid).values_list("before", flat=True)
        return {texts[name] for texts in before if (name := KEPT + self.date_item) in texts}

    @property
    def time_of_day(self) -> str:
        return getattr(self, self.time_item) if self.time_item else ""

    def may_be_at(self, time_of_day: str) -> bool:
        """Whether this time agrees with the record's, as far as both are known."""
        return self.time_of_day.startswith(time_of_day) or time_of_day.startswith(self.time_of_day)

    def may_be_saved_by(self, user: User) -> bool:
        return self.unit.may_be_saved_by(user)

    def shows_details_to(self, user: User) -> bool:
        """Whether a user who sees this record also sees its private items. Queries use the queryset's `if_shared`."""
        return self.unit.shows_details_to(user)

    def read_only_items(self, dossier: "Dossier") -> dict[str, str]:
        """Items that follow from another record and cannot be set, each with the reason."""
        return {}

    def apply_implied_edits(self, dossier: "Dossier") -> None:
        """Make the further edits that follow from the dossier's edits."""

    def conflicts(self, dossier: "Dossier") -> Iterator[Problem]:
        """Find what is wrong with this record beside the unit's others. A conflict refuses the save.

        By default, no two records of one kind may share a date, because a file could not tell them apart.
        """
        if self.date_item and self.uid in dossier.edits:
            when = {self.date_item: getattr(self, self.date_item), self.time_item: self.time_of_day}
            same_date = self.match_tests(when | self.extras(), [])[0]
            for other in filter(same_date, dossier.others(self)):
                yield Problem(self, self.date_item, self.same_date_message(other), other)

    def same_date_message(self, other: Self) -> str:
        return f"The unit already has {other}. If these are two, give days."

    def warnings(self, dossier: "Dossier") -> Iterator[Problem]:
        """Find what is allowed but may be a mistake. A page asks about it, and a load prints it."""
        return iter(())

    def fact(self) -> Fact | None:
        """What the counting rules need to know of this record."""
        return None

    def ledger_rows(self, dossier: "Dossier") -> Iterator["LedgerRow"]:
        """The rows that this record puts in the stored ledger."""
        return iter(())

    def searched_texts(self) -> Sequence[str]:
        """The texts of this record that a search of units or of failures reads. They go into the search index."""
        return ()

    def after_save(self, edit: Edit) -> None:
        """Notify whoever should know. This runs inside the transaction."""

    def withdrawal_notice(self, dossier: "Dossier") -> str | None:
        """A message about what withdrawing this record does not undo, if there is any such thing."""
        return None

    def why_restore_unit(self) -> str | None:
        """The reason, if there is one, why this record's withdrawn unit must be restored and not entered anew."""
        return None

    def before_manufacture(self, item: str) -> Iterator[Problem]:
        """Yield a problem if this date item is before the unit was manufactured."""
        when = getattr(self, item)
        made = self.unit.manufactured
        if when and made and when.is_before(made):
            label = self.layout[item].label.lower()
            yield Problem(self, item, f"The {label}, {when}, is before the unit was manufactured, {made}.")
