"""Preview and publish an edition. The page and the command both use this."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property

from django.db import transaction

from participants.mail import notify
from participants.models import Organisation, User, revise
from reports.editions.build import Draft
from reports.editions.disclosure_risk import Exposure, exposures
from reports.editions.rows import TOTAL
from reports.editions.suggestion import Suggestion, suggest_bands
from reports.models import Edition


@dataclass(frozen=True)
class Preview:
    edition: Edition
    draft: Draft
    # The rows that the analyst asked to withhold.
    requested: list[str]
    overdue: list[Organisation]

    @cached_property
    def exposures(self) -> list[Exposure]:
        return exposures(self.edition, self.draft, self._earlier)

    @property
    def warnings(self) -> list[str]:
        return [exposure.text for exposure in self.exposures]

    @cached_property
    def suggestion(self) -> Suggestion | None:
        return suggest_bands(self.edition, self.draft, self.requested, self._earlier)

    @cached_property
    def _earlier(self) -> list[Edition]:
        return list(Edition.objects.all())

    @property
    def obstacle(self) -> str | None:
        if TOTAL not in self.edition.contributions["withheld"] and self.edition.tables["example1"]["total"]["units"]:
            return None
        text = (
            "There is nothing to publish: it takes confirmed service from three utilities and three manufacturers, "
            "and the two largest must not dominate it."
        )
        if self.requested:
            text += " A row that you withhold must not be the whole of the total either."
        return text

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
            (
                edition
                for edition in Edition.objects.filter(withdrawn=False, **same)
                if edition.tables == self.edition.tables
            ),
            None,
        )

    @transaction.atomic
    def publish(self, user: User) -> Edition:
        list(Organisation.objects.order_by("pk").select_for_update()[:1])  # Lock: one publisher at a time.
        if twin := self.twin():
            return twin
        self.edition.published_by_id = user.pk
        self.edition.save()
        revise(None)
        notify(
            User.objects.all(),
            str(self.edition),
            "The pool has published a new edition.",
            self.edition.get_absolute_url(),
        )
        return self.edition
