from django.db import models

from population.models.ledger import LedgerQuerySet, LedgerRow


class Event(LedgerRow):
    """A Form 2's row in the ledger: when it falls, in which installation, and what keeps it from counting."""

    failure = models.OneToOneField("failures.Failure", models.CASCADE, related_name="event")
    # `clock.UNDATED` and 0 where the date or the reason is kept as text. Such a row is always excluded.
    at = models.BigIntegerField()
    reason = models.PositiveSmallIntegerField()
    outage_days = models.FloatField(null=True)

    objects = LedgerQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["h_kv", "reason", "exclusions", "utility", "transformer", "at"], name="event_scan")
        ]
