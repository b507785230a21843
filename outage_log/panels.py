"""The outage log's part of a Form 2's page, and of a unit's."""

from typing import Any

from failures.failure_panels import FailurePanel
from failures.models import Failure
from outage_log.earlier_units.offers import offers
from outage_log.models import LoggedOutage
from population.counting.belonging import is_outside
from population.unit_panels import UnitPage, UnitPanel


def _assumptions(page: UnitPage) -> dict[str, Any]:
    ledger = page.dossier.ledger
    return {
        "age_is_unknown": bool(ledger.stays) and ledger.born is None,
        "has_earlier_offer": page.shows_private_panels and _has_offer(page),
    }


def _has_offer(page: UnitPage) -> bool:
    """Finding the offers reads the whole fleet, so first see if the page shows any record that could be a trace."""
    stays = page.dossier.ledger.stays
    shown = (kind for kind in page.kinds.values() if kind.kind.model in (Failure, LoggedOutage))
    dates = [date for kind in shown for record in kind.shown if (date := getattr(record, record.date_item))]
    if not any(stays and (date.is_before(stays[0].in_service) or is_outside(date, stays)) for date in dates):
        return False
    waiting = offers(page.user, page.unit.utility)
    return any(trace.unit_id == page.unit.pk for offer in waiting for trace in offer.traces)


FAILURE_PANELS = [FailurePanel(after_report="outage_log/of_failure.html")]
UNIT_PANELS = [UnitPanel(weight=0, context=_assumptions, private=False, notice="earlier_units/of_unit.html")]
