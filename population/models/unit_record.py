from collections.abc import Iterator
from typing import TYPE_CHECKING, Self, TypeVar

from django.db import models

from participants.models import User
from participants.visibility import VisibleQuerySet
from population.counting.facts import Fact
from population.models.unit import Unit
from records.exceptions import Problem
from records.models import Record
from records.storage import Edit

if TYPE_CHECKING:
    from population.dossier import Dossier
    from population.models.ledger import LedgerRow

Row = TypeVar("Row", bound=models.Model)


class OfUnitQuerySet(VisibleQuerySet[Row]):
    """Rows that are seen by whoever sees their unit."""

    utility_path = "unit__utility"
    maker_path = "unit__manufacturer"

    def shown_to_makers(self) -> models.Q:
        return models.Q(unit__withdrawn=False, unit__pending_transfer=False)


class UnitRecordQuerySet(OfUnitQuerySet[Row]):
    def shown_to_makers(self) -> models.Q:
        return super().shown_to_makers() & models.Q(withdrawn=False)

    def for_list(self, user: User) -> Self:
        """The records that this user sees, with what a list shows of each. The newest comes first."""
        return self.visible_to(user).select_related("unit__manufacturer", "unit__utility").order_by("-pk")

    def live(self) -> Self:
        return self.filter(withdrawn=False, unit__withdrawn=False)


class UnitRecord(Record):
    """A dated record of one unit. Any subclass, in any app, is part of the unit's dossier.

    This is how Form 2 reaches the ledger with no import from here to `failures`.
    """

    unit: Unit
    unit_id: int

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return f"{self.unit.get_absolute_url()}#r-{self.uid}"

    def fact(self) -> Fact | None:
        """What the ledger needs to know of this record."""
        return None

    def may_be_saved_by(self, user: User) -> bool:
        return self.unit.may_be_saved_by(user)

    def apply_implied_edits(self, dossier: "Dossier") -> None:
        """Make the further edits that the dossier's edits imply."""

    def after_save(self, edit: Edit) -> None:
        """Tell whoever should know. This runs inside the transaction."""

    def withdrawal_notice(self, dossier: "Dossier") -> str | None:
        """What withdrawing this record does not undo, if the user may expect it to."""
        return None

    def read_only_items(self, dossier: "Dossier") -> dict[str, str]:
        """Items that follow from another record and cannot be set, each with the reason."""
        return {}

    def conflicts(self, dossier: "Dossier") -> Iterator[Problem]:
        """What is wrong with this record beside the unit's others."""
        return iter(())

    def warnings(self, dossier: "Dossier") -> Iterator[Problem]:
        """What is allowed but worth a second look."""
        return iter(())

    def ledger_rows(self, dossier: "Dossier") -> Iterator["LedgerRow"]:
        return iter(())

    def before_manufacture(self, item: str) -> Iterator[Problem]:
        when, made = getattr(self, item), self.unit.manufactured
        if when and made and when.is_before(made):
            label = self.layout[item].label.lower()
            yield Problem(self, item, f"The {label}, {when}, is before the unit was manufactured, {made}.")
