"""Work out from the history which records a reader should hear of.

The history only points at records. What the reader gets is each record as it is now, through `visible_to`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db.models import Max, Q, QuerySet

from exchange.api.changes.cursor import Cursor, StartAgain
from failures.models import Concurrence, Failure
from participants.commit_order import last_final_id
from participants.models import Action, Change, Organisation, User
from population.models import Unit

UNIT, FAILURE, CONCURRENCE, ORGANISATION = (
    model._meta.label_lower for model in (Unit, Failure, Concurrence, Organisation)
)


@dataclass(frozen=True)
class Mention:
    """A record that may have changed."""

    record_type: str
    uid: UUID
    # Whether the reader may have a copy, and so is told if it can no longer see the record.
    was_known: bool


class Feed:
    def __init__(self, user: User, record_types: Collection[str]) -> None:
        self.user = user
        self.record_types = record_types
        self.final = Change.objects.filter(pk__lte=last_final_id(Change)).order_by("pk")

    def beginning(self) -> Cursor:
        lasts = (rows.aggregate(id=Max("pk", default=0))["id"] for rows in (self._entries(), self._sharing()))
        return Cursor(0, max(lasts))

    def after(self, cursor: Cursor, size: int) -> tuple[list[Mention], Cursor, bool]:
        """Return the records that the next `size` entries mention, the new cursor, and whether more entries wait."""
        if self._sharing().filter(pk__gt=cursor.latest).exists():
            raise StartAgain("An owner of your units has changed whether it shares details.")
        fetched = list(self._entries().filter(pk__gt=cursor.position)[: size + 1])
        entries = fetched[:size]
        known: dict[tuple[str, UUID], bool] = defaultdict(bool)
        for mention in self._mentions(entries, cursor.start):
            known[mention.record_type, mention.uid] |= mention.was_known
        mentions = [Mention(*record, was_known) for record, was_known in known.items()]
        return mentions, Cursor(entries[-1].pk, cursor.start) if entries else cursor, len(fetched) > size

    def _entries(self) -> QuerySet[Change]:
        entries = self.final.filter(record_type__in=[*self.record_types, CONCURRENCE])
        if not self.user.at_maker:
            return entries.visible_to(self.user)
        its_units = Unit.objects.visible_to(self.user).values("uid")
        return entries.filter(Q(subject__in=its_units) | Q(seen_by=self.user.organisation_id))

    def _sharing(self) -> QuerySet[Change]:
        """The entries that change, at one stroke, what a manufacturer sees of all of an owner's records."""
        if not self.user.at_maker:
            return self.final.none()
        owners = Organisation.objects.visible_to(self.user).utilities().values("uid")
        switched = Q(before__has_key="shares_details") | Q(after__has_key="shares_details")
        return self.final.filter(switched, record_type=ORGANISATION, subject__in=owners)

    def _mentions(self, entries: Sequence[Change], start: int) -> Iterator[Mention]:
        answers = [entry.record for entry in entries if entry.record_type == CONCURRENCE]
        failures = dict(Concurrence.objects.filter(uid__in=answers).values_list("uid", "failure__uid"))
        histories = self._histories([entry.subject for entry in entries if _concerns_whole_unit(entry)])
        for entry in entries:
            was_known = entry.pk > start and self._could_see_before(entry)
            if entry.record_type == CONCURRENCE:
                yield Mention(FAILURE, failures[entry.record], False)
            else:
                yield Mention(entry.record_type, entry.record, was_known)
            if _concerns_whole_unit(entry):
                history = histories[entry.subject]
                # Each record's last action before this entry. A manufacturer did not see one that was withdrawn.
                then = {past.record: past.action for past in history if past.pk < entry.pk}
                for past in history:
                    seen = not self.user.at_maker or then.get(past.record, Action.WITHDRAWN) != Action.WITHDRAWN
                    yield Mention(past.record_type, past.record, was_known and seen)

    def _histories(self, units: Sequence[UUID]) -> dict[UUID, list[Any]]:
        """Return each unit's entries in order. They name all its records, even those that an undo has deleted."""
        entries = self.final.filter(subject__in=units, record_type__in=self.record_types)
        histories = defaultdict(list)
        for entry in entries.values_list("pk", "subject", "record_type", "record", "action", named=True):
            histories[entry.subject].append(entry)
        return histories

    def _could_see_before(self, entry: Change) -> bool:
        if self.user.at_maker:
            return entry.seen_by_id == self.user.organisation_id and entry.action != Action.CREATED
        return True


def _concerns_whole_unit(entry: Change) -> bool:
    """Whether the entry changes who sees a unit's records, or the manufacturer and serial that each of them shows."""
    renamed = not {"manufacturer", "serial"}.isdisjoint(entry.before | entry.after)
    return entry.record_type == UNIT and entry.action != Action.CREATED and (renamed or entry.action != Action.CHANGED)
