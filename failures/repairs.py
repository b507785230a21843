"""What became of a failed unit, as conditions on the ledger's events."""

from django.db.models import Q

from failures.choices import Disposition, WhereRepaired

OFF_SITE = Q(failure__where_repaired__in=(WhereRepaired.FACTORY, WhereRepaired.REPAIR_SHOP))
SCRAPPED_OR_OFF_SITE = Q(failure__disposition=Disposition.SCRAPPED) | OFF_SITE
