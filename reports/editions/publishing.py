"""Preview and publish an edition. The page and the command both use this."""

import hashlib
import json
from dataclasses import dataclass

from django.db import transaction

from participants.mail import notify
from participants.models import Organisation, User
from reports.editions.build import TOTAL
from reports.models import Edition


@dataclass(frozen=True)
class Preview:
    edition: Edition
    warnings: list[str]
    overdue: list[Organisation]

    @property
    def obstacle(self) -> str | None:
        if TOTAL in self.edition.contributions["withheld"] or not self.edition.tables["example1"]["total"]["units"]:
            return (
                "There is nothing to publish: it takes confirmed service from three utilities and three manufacturers."
            )
        return None

    @property
    def digest(self) -> str:
        """Return a hash of the preview, used to check that the published figures are the ones previewed."""
        return hashlib.sha256(json.dumps([self.edition.tables, self.warnings], sort_keys=True).encode()).hexdigest()

    def twin(self) -> Edition | None:
        """Return an identical published edition, if any.

        This happens when cron runs again or a button is pressed twice.
        """
        same = {name: getattr(self.edition, name) for name in ("first", "last", "confidence", "max_age")}
        return next(
            (each for each in Edition.objects.filter(withdrawn=False, **same) if each.tables == self.edition.tables),
            None,
        )

    @transaction.atomic
    def publish(self, user: User) -> Edition:
        list(Organisation.objects.order_by("pk").select_for_update()[:1])  # Lock: one publisher at a time.
        if twin := self.twin():
            return twin
        self.edition.published_by_id = user.pk
        self.edition.save()
        notify(
            User.objects.all(),
            str(self.edition),
            "The pool has published a new edition.",
            self.edition.get_absolute_url(),
        )
        return self.edition
