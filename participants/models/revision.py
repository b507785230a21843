"""Marks that tell a process whether what it remembers is still true. `participants.remembering` reads them."""

import uuid

from django.db import models, transaction

from core.snapshot import current_snapshot


class Revision(models.Model):
    """A random mark, which a transaction adds when it changes a utility's records.

    It appears with the commit and goes with a rollback, so it follows commits in whatever order they come. A row's id
    does not: on PostgreSQL, a slow import commits lower ids after a quick save has committed higher ones.
    """

    mark = models.UUIDField(primary_key=True, default=uuid.uuid4)
    # Empty for what all utilities share: manufacturers' names, editions, and the list of utilities.
    utility = models.ForeignKey("participants.Organisation", models.CASCADE, null=True, related_name="revisions")


@transaction.atomic(savepoint=False)
def revise(*utility_ids: int | None) -> None:
    """Mark these utilities' records as changed, or with None what they share. Call it after the change is written."""
    changed = set(utility_ids)
    if not changed:
        return
    whose = models.Q(utility__in=changed - {None})
    if None in changed:
        whose |= models.Q(utility=None)
    # Skip the marks that another transaction is replacing, so that no save waits for an import. The next save takes
    # away the extra one.
    older = Revision.objects.filter(whose).select_for_update(skip_locked=True)
    Revision.objects.filter(pk__in=older.values("pk")).delete()
    Revision.objects.bulk_create(Revision(utility_id=utility_id) for utility_id in changed)
    if snapshot := current_snapshot.get():
        snapshot.notes.clear()
