"""Read from the history where each stored value came from: a person, a file, or a deduction."""

from collections.abc import Collection
from enum import Enum, auto
from uuid import UUID

from exchange.importing.reconciling import memory
from exchange.models import Import, Stage
from outage_log.earlier_units import adding
from participants.models import Change
from population.models import BulkEdit


class Author(Enum):
    # A form, a replacement, a bulk edit, the API, or anything else that is not named below.
    PERSON = auto()
    FILE = auto()
    # A complete register, or the adding of earlier units. Both work out values that are in no cell.
    DEDUCTION = auto()


class Authorship:
    """The history of some units. A change that was undone, and its undoing, count for nothing."""

    def __init__(self, units: Collection[UUID]) -> None:
        history = Change.objects.filter(subject__in=units)
        batches = history.exclude(batch=None).order_by().values("batch")
        imports = Import.objects.filter(uid__in=batches)
        self.files = set(imports.exclude(kind=Import.EARLIER).values_list("uid", flat=True))
        self.registers = set(imports.filter(outcome__has_key=memory.KEY).values_list("uid", flat=True))
        undone = {
            *imports.filter(stage=Stage.UNDONE).values_list("uid", flat=True),
            *BulkEdit.objects.filter(uid__in=batches, undone=True).values_list("uid", flat=True),
            # A replacement that is taken back leaves only its history.
            *batches.filter(source__startswith="undoing ").values_list("batch", flat=True),
        }
        self.authors: dict[tuple[UUID, str], Author] = {}
        # The units that have been marked as spares at some time.
        self.former_spares: set[UUID] = set()
        changes = history.order_by("pk").values_list("record", "batch", "source", "after")
        for record, batch, source, after in changes.iterator():
            if batch in undone:
                continue
            author = self._author(batch, source)
            self.authors |= {(record, name.casefold()): author for name in after}
            if after.get("spare"):
                self.former_spares.add(record)

    def of(self, record: UUID, name: str) -> Author | None:
        """Return who last gave this item a value."""
        return self.authors.get((record, name.casefold()))

    def _author(self, batch: UUID | None, source: str) -> Author:
        if batch in self.registers:
            return Author.DEDUCTION
        if batch in self.files:
            return Author.FILE
        if source == adding.SOURCE:
            return Author.DEDUCTION
        return Author.PERSON
