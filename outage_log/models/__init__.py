from outage_log.models.declined_offer import DeclinedOffer
from outage_log.models.entry import LoggedOutage
from outage_log.models.missed_row import MissedRow
from outage_log.models.rule import Rule

__all__ = ["DeclinedOffer", "LoggedOutage", "MissedRow", "Rule"]
